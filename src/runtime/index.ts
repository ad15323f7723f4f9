/** A tuple or record with null and undefined taken out of each member. */
export type Present<Values> = { -readonly [Key in keyof Values]-?: NonNullable<Values[Key]> };

/** The type of the first present value: each member up to the first that cannot be missing. */
export type Coalesced<Values extends readonly unknown[]> = Values extends readonly [infer First, ...infer Rest]
  ? NonNullable<First> | ([Extract<First | Missing<First>, null | undefined>] extends [never] ? never : Coalesced<Rest>)
  : NonNullable<Values[number]> | undefined;

/** `unknown` can be missing, though it has no member that says so. */
type Missing<Value> = undefined extends Value ? undefined : never;

/** The `[]` makes the compiler infer a tuple from an array literal. */
type Tuple = readonly unknown[] | [];

type Step<Earlier extends unknown[], Result> = (...earlier: Present<Earlier>) => Result;

export function isNotNull<Value>(value: Value): value is NonNullable<Value> {
  return value !== null && value !== undefined;
}

/** Runs the block with the values if all are present, and gives its result. Otherwise gives undefined. */
export function safeLet<Values extends unknown[], Result>(
  ...args: [...values: Values, block: (...values: Present<Values>) => Result]
): Result | undefined;
export function safeLet(...args: unknown[]): unknown {
  const block = args.pop() as (...values: unknown[]) => unknown;
  return args.every(isNotNull) ? block(...args) : undefined;
}

/** Runs `then` if all values are present, and `otherwise` if one is missing; never both, whatever `then` gives. */
export function ifLet<Values extends Tuple, Result, Fallback = undefined>(
  values: Values,
  then: (...values: Present<Values>) => Result,
  otherwise?: () => Fallback,
): Result | Fallback;
export function ifLet(values: Tuple, then: (...values: unknown[]) => unknown, otherwise?: () => unknown): unknown {
  return allNotNull(values) ? then(...values) : otherwise?.();
}

/** Runs each step with all the earlier values, and stops with undefined at a missing one. Gives the last result. */
export function letChain<A, R>(first: A, last: Step<[A], R>): R | undefined;
export function letChain<A, B, R>(first: A, b: Step<[A], B>, last: Step<[A, B], R>): R | undefined;
export function letChain<A, B, C, R>(
  first: A,
  b: Step<[A], B>,
  c: Step<[A, B], C>,
  last: Step<[A, B, C], R>,
): R | undefined;
export function letChain<A, B, C, D, R>(
  first: A,
  b: Step<[A], B>,
  c: Step<[A, B], C>,
  d: Step<[A, B, C], D>,
  last: Step<[A, B, C, D], R>,
): R | undefined;
export function letChain<A, B, C, D, E, R>(
  first: A,
  b: Step<[A], B>,
  c: Step<[A, B], C>,
  d: Step<[A, B, C], D>,
  e: Step<[A, B, C, D], E>,
  last: Step<[A, B, C, D, E], R>,
): R | undefined;
export function letChain<A, B, C, D, E, F, R>(
  first: A,
  b: Step<[A], B>,
  c: Step<[A, B], C>,
  d: Step<[A, B, C], D>,
  e: Step<[A, B, C, D], E>,
  f: Step<[A, B, C, D, E], F>,
  last: Step<[A, B, C, D, E, F], R>,
): R | undefined;
export function letChain<A, B, C, D, E, F, G, R>(
  first: A,
  b: Step<[A], B>,
  c: Step<[A, B], C>,
  d: Step<[A, B, C], D>,
  e: Step<[A, B, C, D], E>,
  f: Step<[A, B, C, D, E], F>,
  g: Step<[A, B, C, D, E, F], G>,
  last: Step<[A, B, C, D, E, F, G], R>,
): R | undefined;
export function letChain(first: unknown, ...steps: ((...earlier: never[]) => unknown)[]): unknown {
  const earlier: never[] = [];
  let value = first;
  for (const step of steps) {
    if (!isNotNull(value)) return undefined;
    earlier.push(value as never);
    value = step(...earlier);
  }
  return value;
}

/** Gives the tuple or record itself if all its values are present, and otherwise undefined. */
export function allNotNull<Values extends Tuple | object>(values: Values): Present<Values> | undefined {
  return missingIn(values).length === 0 ? (values as Present<Values>) : undefined;
}

/** Runs the block with the values that are present, if there is one. */
export function whenAnyNotNull<Values extends Tuple, Result>(
  values: Values,
  block: (present: [NonNullable<Values[number]>, ...NonNullable<Values[number]>[]]) => Result,
): Result | undefined;
export function whenAnyNotNull(values: Tuple, block: (present: never) => unknown): unknown {
  const present = values.filter(isNotNull);
  return present.length > 0 ? block(present as never) : undefined;
}

/** The first value that is present, or undefined. Unlike `??`, it evaluates them all. */
export function coalesce<Values extends unknown[]>(...values: Values): Coalesced<Values> {
  return values.find(isNotNull) as Coalesced<Values>;
}

/** The value if it is present and passes the test, and otherwise undefined. */
export function takeIf<Value, Taken extends NonNullable<Value>>(
  value: Value,
  test: (value: NonNullable<Value>) => value is Taken,
): Taken | undefined;
export function takeIf<Value>(
  value: Value,
  test: (value: NonNullable<Value>) => boolean,
): NonNullable<Value> | undefined;
export function takeIf<Value>(value: Value, test: (value: NonNullable<Value>) => boolean): unknown {
  return isNotNull(value) && test(value) ? value : undefined;
}

/** The value if it is present and fails the test, and otherwise undefined. */
export function takeUnless<Value, Refused extends NonNullable<Value>>(
  value: Value,
  test: (value: NonNullable<Value>) => value is Refused,
): Exclude<NonNullable<Value>, Refused> | undefined;
export function takeUnless<Value>(
  value: Value,
  test: (value: NonNullable<Value>) => boolean,
): NonNullable<Value> | undefined;
export function takeUnless<Value>(value: Value, test: (value: NonNullable<Value>) => boolean): unknown {
  return takeIf(value, (present) => !test(present));
}

/** Runs the block if the value is present, and gives the value back either way. */
export function also<Value>(value: Value, block: (value: NonNullable<Value>) => unknown): Value {
  if (isNotNull(value)) block(value);
  return value;
}

/** Gives the value, or throws a TypeError if it is missing. */
export function requireNotNull<Value>(value: Value, message?: string | (() => string)): NonNullable<Value> {
  if (isNotNull(value)) return value;
  throw new TypeError((typeof message === "function" ? message() : message) ?? `Required value is ${String(value)}`);
}

/** Gives the record or tuple itself, or throws a TypeError that names every missing value. */
export function requireAllNotNull<Values extends Tuple | object>(values: Values): Present<Values> {
  const missing = missingIn(values).map(([name, value]) => `${name} is ${String(value)}`);
  if (missing.length > 0) throw new TypeError(`Required values are missing: ${missing.join(", ")}`);
  return values as Present<Values>;
}

/** An array's holes count as missing, though `Object.entries` skips them. */
function missingIn(values: object): [string | number, unknown][] {
  const entries: [string | number, unknown][] = Array.isArray(values) ? [...values.entries()] : Object.entries(values);
  return entries.filter(([, value]) => !isNotNull(value));
}
