// The library functions whose every effect is known. A call that is not listed here can do anything.

/** Where a declaration without a body comes from, and what it is called there. */
export interface Origin {
  /** `ecmascript` or `web` for the compiler's own libraries, a package's name, or `ambient` for the project's own. */
  source: string;
  /** `parseInt`, or `Array.push` for a member of an interface or class. */
  name: string;
}

/** All that a library function does, apart from computing its result. */
export interface Behavior {
  /** What it does with each argument but the callback. One that is `kept` is at most stored or compared. */
  arguments: "kept" | "coerced" | "iterated" | "enumerated" | "unknown";
  /** The position of a callback that it is done with when it returns. */
  callback?: number;
  /** What it does to its receiver's elements. */
  receiver?: "changed" | "coerced" | "sorted";
  /** Whether it asks or tells the outside world, so that two calls are not the same as one. */
  isVolatile?: true;
}

/** Each of the members on each of the owners, as `Owner.member`. */
function members(owners: string, names: string, behavior: Behavior): [string, Behavior][] {
  return words(owners).flatMap((owner) => functions(names, behavior, `${owner}.`));
}

function functions(names: string, behavior: Behavior, prefix = ""): [string, Behavior][] {
  return words(names).map((name) => [prefix + name, behavior]);
}

function words(text: string): string[] {
  return text.trim().split(/\s+/);
}

const TYPED_ARRAYS = `Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array
  Float16Array Float32Array Float64Array BigInt64Array BigUint64Array`;
const ARRAYS = `Array ReadonlyArray ${TYPED_ARRAYS}`;
const MAPS = "Map ReadonlyMap WeakMap";
const SETS = "Set ReadonlySet WeakSet";
const VIEWED = "Int8 Uint8 Int16 Uint16 Int32 Uint32 Float32 Float64 BigInt64 BigUint64";

const KEEPS: Behavior = { arguments: "kept" };
const COERCES: Behavior = { arguments: "coerced" };
const VISITS: Behavior = { arguments: "kept", callback: 0 };
const STORES: Behavior = { arguments: "kept", receiver: "changed" };
const LOGS: Behavior = { arguments: "coerced", isVolatile: true };

const ECMASCRIPT = [
  ...members(ARRAYS, "at includes indexOf lastIndexOf slice subarray concat keys values entries toReversed", KEEPS),
  ...members(ARRAYS, "forEach map flatMap filter some every reduce reduceRight", VISITS),
  ...members(ARRAYS, "find findIndex findLast findLastIndex", VISITS),
  ...members(ARRAYS, "push pop shift unshift splice reverse fill copyWithin", STORES),
  ...members(ARRAYS, "join toString", { ...COERCES, receiver: "coerced" }),
  ...members(ARRAYS, "toSorted", { ...VISITS, receiver: "coerced" }),
  ...members(ARRAYS, "sort", { ...VISITS, receiver: "sorted" }),
  ...members(TYPED_ARRAYS, "set", { arguments: "iterated", receiver: "changed" }),
  ...members("DataView", VIEWED.replace(/\w+/g, "get$&"), COERCES),
  ...members("DataView", VIEWED.replace(/\w+/g, "set$&"), { ...COERCES, receiver: "changed" }),
  ...members(`${MAPS} ${SETS}`, "get has keys values entries", KEEPS),
  ...members(`${MAPS} ${SETS}`, "forEach", VISITS),
  ...members(`${MAPS} ${SETS}`, "set add delete clear", STORES),
  ...members(
    "String",
    `at charAt charCodeAt codePointAt concat endsWith includes indexOf lastIndexOf localeCompare match normalize padEnd
    padStart repeat search slice split startsWith substr substring toLowerCase toUpperCase toLocaleLowerCase
    toLocaleUpperCase toString trim trimEnd trimStart`,
    COERCES,
  ),
  ...members("String", "replace replaceAll", { ...COERCES, callback: 1 }),
  ...members("Number BigInt Boolean", "toFixed toPrecision toExponential toLocaleString toString valueOf", COERCES),
  ...members("RegExp", "test exec", { ...COERCES, receiver: "changed" }),
  ...members("Date", "getTime getFullYear getMonth getDate getDay getHours getMinutes getSeconds toISOString", KEEPS),
  ...members(
    "Math",
    `abs acos asin atan atan2 cbrt ceil clz32 cos exp floor fround hypot imul log log10 log2 max min pow round sign sin
    sqrt tan trunc`,
    COERCES,
  ),
  ...members("Math", "random", LOGS),
  ...members("DateConstructor", "now", LOGS),
  ...members("NumberConstructor", "isFinite isInteger isNaN isSafeInteger", KEEPS),
  ...members("NumberConstructor", "parseFloat parseInt", COERCES),
  ...members("StringConstructor", "fromCharCode fromCodePoint", COERCES),
  ...members("ArrayConstructor", "isArray of", KEEPS),
  ...members(`Array ${TYPED_ARRAYS}`.replace(/\w+/g, "$&Constructor"), "from", { arguments: "iterated", callback: 1 }),
  ...members("ObjectConstructor MapConstructor", "groupBy", { arguments: "iterated", callback: 1 }),
  ...members("ObjectConstructor", "is", KEEPS),
  ...members("ObjectConstructor", "keys values entries hasOwn", { arguments: "enumerated" }),
  ...members("JSON", "parse stringify", { ...COERCES, callback: 1 }),
  ...functions("Boolean Array", KEEPS),
  ...functions("String Number BigInt RegExp parseInt parseFloat isNaN isFinite ArrayBuffer", COERCES),
  ...functions("encodeURI encodeURIComponent decodeURI decodeURIComponent", COERCES),
  ...functions("Error TypeError RangeError SyntaxError", COERCES),
  ...functions(`Map Set WeakMap WeakSet ${TYPED_ARRAYS}`, { arguments: "iterated" }),
  ...functions("Date Symbol", LOGS),
];

const CONSOLE = members("Console", "log info debug warn error trace assert", LOGS);

/** The package that `safeLet` and its siblings come from. */
export const RUNTIME = { source: "safelet", specifier: "safelet/runtime" } as const;

/** The functions of the runtime that run the callbacks that they are given in place, and do nothing else. */
export const RUNTIME_BLOCKS: ReadonlySet<string> = new Set(
  words("safeLet ifLet letChain whenAnyNotNull takeIf takeUnless also"),
);

/** Those whose first callback runs only when the values before it are present. */
export const RUNTIME_GUARDS: ReadonlySet<string> = new Set(words("safeLet ifLet letChain"));

/** Those that return only when their values are present. */
export const RUNTIME_REQUIRES: ReadonlySet<string> = new Set(words("requireNotNull requireAllNotNull"));

/** By an origin's source, then by its name. */
export const BEHAVIORS: ReadonlyMap<string, ReadonlyMap<string, Behavior>> = new Map([
  ["ecmascript", new Map(ECMASCRIPT)],
  [
    "web",
    new Map([
      ...CONSOLE,
      ...members("Performance", "now", LOGS),
      ...members("Headers URLSearchParams FormData", "get has", COERCES),
      ...members("NodeList NodeListOf", "forEach", VISITS),
    ]),
  ],
  ["@types/node", new Map(CONSOLE)],
  [
    "@types/lodash",
    new Map(
      members("LoDashStatic", "each forEach forOwn forIn times map mapValues sortBy keyBy", {
        arguments: "unknown",
        callback: 1,
      }),
    ),
  ],
  [RUNTIME.source, new Map(functions("isNotNull coalesce", KEEPS))],
]);

/** The types of the language whose `get` finds what `set` stored, and that are views of nothing. */
export const MAP_TYPES: ReadonlySet<string> = new Set(words(MAPS));

/** Those whose elements are numbered. */
export const ARRAY_TYPES: ReadonlySet<string> = new Set(words(`${ARRAYS} RegExpMatchArray RegExpExecArray`));

/** Those of which several can lie over the same bytes. */
export const VIEW_TYPES: ReadonlySet<string> = new Set(words(`${TYPED_ARRAYS} DataView`));

/** Those whose iteration runs no code but the language's own. */
export const COLLECTION_TYPES: ReadonlySet<string> = new Set([...ARRAY_TYPES, ...MAP_TYPES, ...words(SETS)]);

/** The packages whose JSX only describes an element, and runs no component. */
export const INERT_JSX_SOURCES: ReadonlySet<string> = new Set(["react", "preact"]);

export function behaviorOf({ source, name }: Origin): Behavior | undefined {
  return BEHAVIORS.get(source)?.get(name);
}

/** The sources that are the language or its host. Their getters run no code of the project. */
export const PLATFORM_SOURCES: ReadonlySet<string> = new Set(["ecmascript", "web", "@types/node"]);

const TIMERS = "setTimeout setInterval setImmediate queueMicrotask";

/** By source, the functions that do nothing with a callback but call it, sooner or later. A `*` is any owner. */
const SCHEDULERS: ReadonlyMap<string, readonly string[]> = new Map([
  ["ecmascript", words("Promise Promise.then Promise.catch Promise.finally PromiseLike.then")],
  ["web", words(`${TIMERS} requestAnimationFrame requestIdleCallback *.addEventListener *.removeEventListener`)],
  ["@types/node", words(`${TIMERS} Process.nextTick *.on *.once *.off *.addListener *.removeListener`)],
]);

export function isScheduler({ source, name }: Origin): boolean {
  return SCHEDULERS.get(source)?.some((one) => one === name || one === name.replace(/^\w+\./, "*.")) === true;
}
