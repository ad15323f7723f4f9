/** The functions that a fix can write into a project, so that its code never needs safelet at run time. */
export const HELPER_NAMES = ["safeLet", "ifLet", "letChain"] as const;

export type HelperName = (typeof HELPER_NAMES)[number];

/** How many values the written `letChain` has types for. */
export const MAX_CHAINED = 3;

const DESCRIPTIONS: Record<HelperName, string> = {
  safeLet: "Runs the block with the values if none is null or undefined. Otherwise gives undefined.",
  ifLet: "Runs `then` with the values if none is null or undefined, and else `otherwise`.",
  letChain: "Runs each step with all the earlier values. Stops with undefined at one that is null or undefined.",
};

const ALL_PRESENT = "every((value) => value !== null && value !== undefined)";
const PRESENT_VALUES = "{ [Key in keyof Values]: NonNullable<Values[Key]> }";
const IF_LET_BODY = `  return values.${ALL_PRESENT} ? then(...values) : otherwise();`;
const LET_CHAIN_BODY = `  let value = first;
  for (const step of steps) {
    if (value === null || value === undefined) return undefined;
    earlier.push(value);
    value = step(...earlier);
  }
  return value;`;

/** The text of a `safe-let.ts` that holds `safeLet` alone. */
export const HELPER_SOURCE: string = `type Present<Values> = ${PRESENT_VALUES};

/** ${DESCRIPTIONS.safeLet} */
export function safeLet<Values extends unknown[], Result>(
  ...args: [...values: Values, block: (...values: Present<Values>) => Result]
): Result | undefined;
export function safeLet(...args: unknown[]): unknown {
  const block = args.pop() as (...values: unknown[]) => unknown;
  return args.${ALL_PRESENT} ? block(...args) : undefined;
}
`;

/** Each stands by itself, so that a file can gain them in any order. */
export const TYPESCRIPT_HELPERS: Readonly<Record<HelperName, string>> = {
  safeLet: HELPER_SOURCE,
  ifLet: `/** ${DESCRIPTIONS.ifLet} */
export function ifLet<Values extends unknown[], Result, Fallback>(
  values: [...Values],
  then: (...values: ${PRESENT_VALUES}) => Result,
  otherwise: () => Fallback,
): Result | Fallback;
export function ifLet(values: unknown[], then: (...values: unknown[]) => unknown, otherwise: () => unknown): unknown {
${IF_LET_BODY}
}
`,
  letChain: `/** ${DESCRIPTIONS.letChain} */
export function letChain<A, B, Result>(
  first: A,
  second: (a: NonNullable<A>) => B,
  last: (a: NonNullable<A>, b: NonNullable<B>) => Result,
): Result | undefined;
export function letChain<A, B, C, Result>(
  first: A,
  second: (a: NonNullable<A>) => B,
  third: (a: NonNullable<A>, b: NonNullable<B>) => C,
  last: (a: NonNullable<A>, b: NonNullable<B>, c: NonNullable<C>) => Result,
): Result | undefined;
export function letChain(first: unknown, ...steps: ((...earlier: unknown[]) => unknown)[]): unknown {
  const earlier: unknown[] = [];
${LET_CHAIN_BODY}
}
`,
};

/** The same for JavaScript modules, which cannot import TypeScript. */
export const JAVASCRIPT_HELPERS: Readonly<Record<HelperName, string>> = {
  safeLet: `/**
 * ${DESCRIPTIONS.safeLet}
 *
 * @template {unknown[]} Values
 * @template Result
 * @param {[...Values, (...values: ${PRESENT_VALUES}) => Result]} args
 * @returns {Result | undefined}
 */
export function safeLet(...args) {
  const block = /** @type {Function} */ (args.pop());
  return args.${ALL_PRESENT} ? block(...args) : undefined;
}
`,
  ifLet: `/**
 * ${DESCRIPTIONS.ifLet}
 *
 * @template {unknown[]} Values
 * @template Result, Fallback
 * @param {[...Values]} values
 * @param {(...values: ${PRESENT_VALUES}) => Result} then
 * @param {() => Fallback} otherwise
 * @returns {Result | Fallback}
 */
export function ifLet(values, then, otherwise) {
  const block = /** @type {Function} */ (then);
${IF_LET_BODY.replace("then", "block")}
}
`,
  letChain: `/**
 * ${DESCRIPTIONS.letChain}
 *
 * @template A, B, Result
 * @overload
 * @param {A} first
 * @param {(a: NonNullable<A>) => B} second
 * @param {(a: NonNullable<A>, b: NonNullable<B>) => Result} last
 * @returns {Result | undefined}
 */
/**
 * @template A, B, C, Result
 * @overload
 * @param {A} first
 * @param {(a: NonNullable<A>) => B} second
 * @param {(a: NonNullable<A>, b: NonNullable<B>) => C} third
 * @param {(a: NonNullable<A>, b: NonNullable<B>, c: NonNullable<C>) => Result} last
 * @returns {Result | undefined}
 */
/**
 * @param {unknown} first
 * @param {...Function} steps
 * @returns {unknown}
 */
export function letChain(first, ...steps) {
  const earlier = [];
${LET_CHAIN_BODY}
}
`,
};
