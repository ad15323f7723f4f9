import { describe, expect, it } from "vitest";
import { buildFlow } from "../../src/flow/flow.js";
import { nameOf, referenceOf } from "../../src/flow/reference.js";
import { relianceOf, showsPresent } from "../../src/flow/reliance.js";
import { bodiesOf, walk } from "../../src/flow/syntax.js";
import { ts } from "../../src/project/compiler.js";

const parse = (code) => ts.createSourceFile("file.ts", code, ts.ScriptTarget.Latest, true);
const flowOf = (code) => buildFlow(bodiesOf(parse(`async function f(o, list) { ${code} }`))[1]);

/** Whether `o.x.use` always comes after a check of `o.x`, and the calls and awaits that can run in between. */
function reliance(code) {
  const { points } = flowOf(code);
  const use = points.find(({ event }) => event.kind === "read" && event.node.parent.getText() === "o.x.use");
  const { always, between } = relianceOf(use, (event) => showsPresent(event, use.event.reference));
  const running = between.filter(({ event }) => event.kind === "call" || event.kind === "suspend");
  return always ? [...new Set(running.map(({ event }) => event.node.getText()))].join(" ") : "unchecked";
}

describe("what runs between a check and its use", () => {
  it.each([
    ["a(); if (o.x) { b(); o.x.use; c(); }", "b()"],
    ["if (!o.x) { a(); return; } b(); o.x.use;", "b()"],
    ["if (o.x) a(); o.x.use;", "unchecked"],
    ["o.x && a() && o.x.use;", "a()"],
    ["!o.x || a() || o.x.use;", "a()"],
    ["o.x ? a(o.x.use, b()) : c();", ""],
    ["if (o.x) a(await b(), o.x.use);", "b() await b()"],
    ["if (o.x) { if (list) { await a; return; } o.x.use; }", ""],
    ["if (o.x) for (const item of list) { o.x.use; a(); }", "a()"],
    ["if (o.x) for (const item of list) { o.x.use; a(); break; }", ""],
    ["while (o.x) { o.x.use; a(); }", ""],
    ["if (o.x) outer: for (;;) { for (;;) { o.x.use; if (list) continue outer; a(); } }", "a()"],
    ["if (o.x) switch (list) { case 1: a(); case 2: o.x.use; break; default: b(); }", "a()"],
    ["if (o.x) try { await a; return; } catch { o.x.use; }", "await a"],
    ["if (o.x) try { return a(); } finally { o.x.use; }", "a()"],
    ["if (o.x?.ready) { a(); o.x.use; }", "a()"],
    ["const ok = o.x != null; a(); if (ok) o.x.use;", "unchecked"],
  ])("%s", (code, expected) => expect(reliance(code)).toBe(expected));
});

it("references are compared by declaration, whatever their spelling", () => {
  const found = [];
  walk(parse("function f(a) { a.b; a!['b']; (a as any)?.b; { let a; a.b; } }"), (node) => {
    if (ts.isExpressionStatement(node)) found.push(referenceOf(node.expression));
    return true;
  });
  expect(found.map(nameOf)).toEqual(["a.b", "a.b", "a.b", "a.b"]);
  expect(found.map((reference) => reference === found[0])).toEqual([true, true, true, false]);
});
