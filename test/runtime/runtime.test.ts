import path from "node:path";
import ts from "typescript";
import { describe, expect, it, vi } from "vitest";
import * as runtime from "../../src/runtime/index.js";

const { safeLet, ifLet, letChain, allNotNull, whenAnyNotNull, coalesce, takeIf, takeUnless, also } = runtime;
const { isNotNull, requireNotNull, requireAllNotNull } = runtime;

describe.each([0, "", false, NaN, 0n])("%s is present", (value) => {
  it("for every function", () => {
    expect(isNotNull(value)).toBe(true);
    expect(safeLet(value, 1, (a, b) => [a, b])).toEqual([value, 1]);
    expect(ifLet([value], (a) => [a])).toEqual([value]);
    expect(letChain(value, Array.of, Array.of)).toEqual([value, [value]]);
    expect(allNotNull([value])).toEqual([value]);
    expect(whenAnyNotNull([null, value], (present) => present)).toEqual([value]);
    expect(coalesce(null, undefined, value, 1)).toBe(value);
    expect(takeIf(value, () => true)).toBe(value);
    expect(takeUnless(value, () => false)).toBe(value);
    expect(requireNotNull(value)).toBe(value);
    expect(requireAllNotNull({ value })).toEqual({ value });
    const block = vi.fn();
    expect(also(value, block)).toBe(value);
    expect(block.mock.calls).toEqual([[value]]);
  });
});

describe.each([null, undefined])("%s is missing", (value) => {
  it("and no block runs", () => {
    const block = vi.fn();
    const results = [
      safeLet(1, value, block),
      ifLet([1, value], block),
      letChain(value, block),
      letChain(1, () => value, block),
      allNotNull([1, value]),
      allNotNull({ a: 1, value }),
      whenAnyNotNull([value, null], block),
      coalesce(value, null),
      takeIf(value, block),
      takeUnless(value, block),
    ];
    expect(results).toEqual(results.map(() => undefined));
    expect(also(value, block)).toBe(value);
    expect(block).not.toHaveBeenCalled();
    expect(() => requireNotNull(value)).toThrow(new TypeError(`Required value is ${value}`));
  });
});

it("runs `otherwise` only when a value is missing", () => {
  const otherwise = vi.fn(() => "otherwise");
  expect(ifLet([1], () => undefined, otherwise)).toBeUndefined();
  expect(otherwise).not.toHaveBeenCalled();
  expect(ifLet([1, null], () => "then", otherwise)).toBe("otherwise");
});

it("hands on a block's null", () => {
  expect([safeLet(1, () => null), letChain(1, () => null)]).toEqual([null, null]);
});

it("gives undefined for a value that the test refuses", () => {
  expect([takeIf(1, (n) => n > 1), takeUnless(2, (n) => n > 1)]).toEqual([undefined, undefined]);
});

it("counts an array's hole as missing", () => {
  expect(allNotNull(new Array(1))).toBeUndefined();
});

it("names every missing value", () => {
  expect(() => requireAllNotNull({ host: null, port: 0, user: undefined })).toThrow(
    new TypeError("Required values are missing: host is null, user is undefined"),
  );
});

it("builds a message only when it throws", () => {
  const message = vi.fn(() => "no port");
  requireNotNull(1, message);
  expect(message).not.toHaveBeenCalled();
  expect(() => requireNotNull(null, message)).toThrow("no port");
  expect(() => requireNotNull(null, "no host")).toThrow("no host");
});

it("has the exact types that types.ts states", () => {
  const options = { strict: true, noEmit: true, module: ts.ModuleKind.NodeNext, lib: ["lib.es2020.d.ts"], types: [] };
  const program = ts.createProgram([path.join(import.meta.dirname, "types.ts")], options);
  const errors = ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    const line = file ? file.getLineAndCharacterOfPosition(start).line + 1 : 0;
    return `${file?.fileName}:${line} ${ts.flattenDiagnosticMessageText(messageText, " ")}`;
  });
  expect(errors).toEqual([]);
});
