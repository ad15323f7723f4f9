/** What is known about code without a body, by the name that is called. Anything else is harmless. */

/** When a function runs the callback that it is given, and whether it can do so more than once. */
export interface Timing {
  runs: "in place" | "later";
  repeats: boolean;
}

const words = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

/** The methods that give each element of their receiver to a callback. */
export const VISITS_ELEMENTS = words(`
  forEach map flatMap filter find findIndex findLast findLastIndex some every reduce reduceRight sort toSorted`);

const REPEATS_IN_PLACE = words(`
  from replace replaceAll groupBy stringify parse each forOwn forIn times mapValues sortBy keyBy`);

/** The functions of safelet's runtime that take a callback. A project's own copy has the same names. */
export const RUNTIME_BLOCKS = words("safeLet ifLet letChain whenAnyNotNull takeIf takeUnless also");

/** Those whose first callback runs only when the values before it are present. */
export const RUNTIME_GUARDS = words("safeLet ifLet letChain");

/** Those that return only when their values are present. */
export const RUNTIME_REQUIRES = words("requireNotNull requireAllNotNull");

/** Those whose result is truthy only when their values are present. */
export const RUNTIME_TESTS = words("isNotNull allNotNull");

const ONCE_LATER = words(`
  setTimeout setImmediate queueMicrotask nextTick requestAnimationFrame requestIdleCallback requestVideoFrameCallback
  then catch finally once prependOnceListener`);

export const LISTENS = words("on once addListener prependListener prependOnceListener addEventListener subscribe");

export const STORES = words("push unshift add set splice");

/** The methods that run the listeners of one event, which their first argument names. */
export const EMITS = words("emit trigger fire publish dispatchEvent");

/** The method of an `AbortController` that fires the event of the same name on its signal. */
export const ABORT = "abort";

/** The methods of a subject that run its subscribers, each with the observer's method that it calls. */
export const NOTIFIES = words("next error complete");

/** The functions that cancel the timer whose handle they are given. */
export const CANCELS_ARGUMENT = words(
  "clearTimeout clearInterval clearImmediate cancelAnimationFrame cancelIdleCallback",
);

export const STOPS_LISTENING = words("off removeListener removeEventListener removeAllListeners");

/** The methods that end the subscription or task that they are called on. */
export const CANCELS_RECEIVER = words("unsubscribe dispose cancel abort disconnect clear terminate");

/** The methods that give back their receiver, or a view of it. */
export const RETURNS_RECEIVER = words("on once off addListener removeListener asObservable");

/** The methods that give back one of their receiver's elements. */
export const TAKES_ELEMENT = words("get at find findLast pop shift");

/** The methods whose result has their receiver's elements. */
export const KEEPS_ELEMENTS = words("slice splice concat filter sort toSorted reverse toReversed values entries flat");

/** The methods that give another result each time, by using something up or by asking the outside world. */
export const CONSUMES = words("pop shift splice next read random now");

/** Those that run through an iterable that they are given. */
export const ITERATES_ARGUMENT = words("from fromEntries all allSettled race any Set Map");

/** Those that a library may declare to return `never`. */
export const EXITS = words("exit abort fail throw error unreachable assertNever notFound redirect");

/** Those that commonly throw on bad input. */
export const THROWS = words("parse URL RegExp BigInt decodeURI decodeURIComponent atob structuredClone");

export function builtinTiming(name: string, isMethod: boolean): Timing | undefined {
  if (isMethod && (VISITS_ELEMENTS.has(name) || REPEATS_IN_PLACE.has(name))) return { runs: "in place", repeats: true };
  if (name === "Promise" || RUNTIME_BLOCKS.has(name)) return { runs: "in place", repeats: false };
  if (ONCE_LATER.has(name)) return { runs: "later", repeats: false };
  if (name === "setInterval" || LISTENS.has(name) || (isMethod && STORES.has(name)))
    return { runs: "later", repeats: true };
  return undefined;
}

/** The methods that wait for a lock, and those that give it back. The result of the first may be the latter. */
export const LOCKS = words("lock acquire");
export const UNLOCKS = words("unlock release");

/** The functions of test runners whose callbacks take turns: each starts when the one before it is over. */
export const TEST_STEPS = words(`
  it test specify before after beforeEach afterEach beforeAll afterAll suiteSetup suiteTeardown`);

/** The methods that run an async callback when no other is running, and the names of objects whose every method does. */
export const RUNS_ALONE = words("runExclusive withLock exclusive synchronized");
export const QUEUE_NAME = /(queue|mutex|lock)$/i;
