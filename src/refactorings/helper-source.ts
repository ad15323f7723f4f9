const DESCRIPTION = "Runs the block with the values if none is null or undefined. Otherwise gives undefined.";

/** The text of `safe-let.ts`, which a project gets so that its code never needs safelet at run time. */
export const HELPER_SOURCE: string = `type Present<Values> = { [Key in keyof Values]: NonNullable<Values[Key]> };

/** ${DESCRIPTION} */
export function safeLet<Values extends unknown[], Result>(
  ...args: [...values: Values, block: (...values: Present<Values>) => Result]
): Result | undefined;
export function safeLet(...args: unknown[]): unknown {
  const block = args.pop() as (...values: unknown[]) => unknown;
  return args.every((value) => value !== null && value !== undefined) ? block(...args) : undefined;
}
`;

/** The same for JavaScript modules, which cannot import TypeScript. */
export const JAVASCRIPT_HELPER_SOURCE: string = `/**
 * ${DESCRIPTION}
 *
 * @template {unknown[]} Values
 * @template Result
 * @param {[...Values, (...values: { [Key in keyof Values]: NonNullable<Values[Key]> }) => Result]} args
 * @returns {Result | undefined}
 */
export function safeLet(...args) {
  const block = /** @type {Function} */ (args.pop());
  return args.every((value) => value !== null && value !== undefined) ? block(...args) : undefined;
}
`;
