import { describe, expect, it } from "vitest";
import { Conditions } from "../../src/interpreter/conditions.js";
import { Interpreter } from "../../src/interpreter/index.js";
import {
  allBut,
  ANY,
  join,
  meet,
  NULL,
  NULLISH,
  ofConstant,
  ofKinds,
  ofTruth,
  PRESENT,
  TRUTHY,
  UNDEFINED,
} from "../../src/interpreter/value.js";
import { START, valueAt, write } from "../../src/interpreter/world.js";
import { layersOf } from "./support.js";

const CONSTANTS = [null, undefined, 0, "", 1, "a", "b"];
const VALUES = [
  ANY,
  ofKinds(NULLISH),
  ofKinds(PRESENT),
  ofTruth(true),
  ofTruth(false),
  ...CONSTANTS.map(ofConstant),
  ...CONSTANTS.map(allBut),
];
const PAIRS = VALUES.flatMap((a) => VALUES.map((b) => [a, b]));

/** The constants that an abstract value stands for, worked out without `meet`. */
const meaningOf = (value) =>
  CONSTANTS.filter((one) => {
    if (value === undefined || (value.kinds & ofConstant(one).kinds) === 0) return false;
    return one === null || one === undefined || ((value.among?.includes(one) ?? true) && !value.except?.includes(one));
  });

describe("values", () => {
  it("meet in exactly what both allow", () => {
    for (const [a, b] of PAIRS)
      expect(meaningOf(meet(a, b))).toEqual(meaningOf(a).filter((one) => meaningOf(b).includes(one)));
  });

  it("join without losing what either allows, in either order", () => {
    for (const [a, b] of PAIRS) {
      expect(meaningOf(join(a, b))).toEqual(expect.arrayContaining([...meaningOf(a), ...meaningOf(b)]));
      expect(meaningOf(join(a, b))).toEqual(meaningOf(join(b, a)));
    }
  });

  it("absorb", () => {
    for (const [a, b] of PAIRS) expect(meaningOf(meet(a, join(a, b)))).toEqual(meaningOf(a));
  });

  it("stay the same object when nothing is added, which is how a loop ends", () => {
    for (const value of VALUES) {
      expect(join(value, { ...value })).toBe(value);
      expect(meet(value, { ...value })).toBe(value);
    }
  });
});

/** Runs a body in which only assignments have an effect, and gives the kinds that `x` can have where it returns. */
function kindsAfter(body) {
  const { aliasing, fn } = layersOf(`function f(x, y) { ${body} }`);
  const conditions = new Conditions(aliasing);
  const pass = (_, worlds) => worlds;
  const assign = ({ target, value }, worlds) =>
    worlds.map((world) => write(world, conditions.pathOf(target), conditions.valueOf(value, world)));
  const interpreter = new Interpreter({ conditions, assign, read: pass, call: pass, iterate: pass, suspend: pass });
  const x = aliasing.paths.ofVariable(fn("f").parameters[0]);
  return interpreter.run(fn("f"), [START]).returns.reduce((kinds, world) => kinds | valueAt(world, x).kinds, 0);
}

describe("what x is where a condition holds", () => {
  it.each([
    ["x", TRUTHY],
    ["x != null", PRESENT],
    ["x !== null", PRESENT | UNDEFINED],
    ["x === null || x === undefined", NULLISH],
    ["typeof x === 'undefined'", UNDEFINED],
    ["x instanceof Date", TRUTHY],
    ["x && !x", 0],
  ])("%s", (condition, expected) => expect(kindsAfter(`if (${condition}) return; throw 0;`)).toBe(expected));
});

describe("what x is after control flow", () => {
  it.each([
    ["x = 1; while (y()) x = null;", TRUTHY | NULL],
    ["x = null; do { x = 1; } while (y());", TRUTHY],
    ["try { x = 1; return; } finally { x = null; }", NULL],
    ["x = 1; switch (y) { case 0: x = undefined; case 1: x = null; }", TRUTHY | NULL],
  ])("%s", (body, expected) => expect(kindsAfter(body)).toBe(expected));
});
