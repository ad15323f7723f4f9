import { type Behaviour, tableOf } from "./behaviour.js";
import { FRAMEWORK_GLOBALS, FRAMEWORKS } from "./frameworks.js";
import { LOCK_CONVENTIONS, PACKAGES, TEST_RUNNER } from "./packages.js";
import { GLOBALS, METHODS } from "./standard.js";

/** Where something without a body comes from: the specifier that imports it, "" for a global, and its dotted name there. */
export interface Origin {
  module: string;
  name: string;
}

const globals = tableOf({ ...GLOBALS, ...TEST_RUNNER, ...FRAMEWORK_GLOBALS });
const methods = tableOf(METHODS);
const lockConventions = tableOf(LOCK_CONVENTIONS);
const packages = new Map(
  Object.entries({ ...PACKAGES, ...FRAMEWORKS }).flatMap(([names, model]) => {
    const table = tableOf(model);
    return names.split(" ").map((name) => [name, table] as const);
  }),
);

/** The model of an export or a global. */
export function modelOf({ module, name }: Origin): Behaviour | undefined {
  const table = module === "" ? globals : packages.get(module.replace(/^node:/, ""));
  const plain = name.replace(module === "" ? /^(globalThis|window|self|global)\./ : /^default\.(?=.)/, "");
  const found = table?.get(name) ?? table?.get(plain);
  if (found !== undefined) return found;
  // `it.each(…)`, `test.serial` and `test.afterEach` are steps as `it` and `test` are.
  const step = table?.get(name.split(".")[0] ?? "");
  return step?.isTestStep && !name.includes("describe") ? step : undefined;
}

export const methodModel = (name: string): Behaviour | undefined => methods.get(name);
export const lockHint = (name: string): Behaviour["lock"] => lockConventions.get(name)?.lock;

const namesIn = (table: ReadonlyMap<string, Behaviour>, fits: (behaviour: Behaviour) => unknown): string[] =>
  [...table].filter(([, behaviour]) => fits(behaviour)).map(([name]) => name.slice(name.lastIndexOf(".") + 1));

/** The names under which a call with some behaviour can stand in the code. */
export function methodNames(fits: (behaviour: Behaviour) => unknown): string[] {
  return [...new Set([...namesIn(methods, fits), ...namesIn(globals, fits)])];
}
