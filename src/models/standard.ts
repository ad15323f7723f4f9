import type { Model } from "./behaviour.js";

/** The globals of the language and its platforms. They are also reached through `globalThis`, `window` and `self`. */
export const GLOBALS: Model = {
  "setTimeout setImmediate queueMicrotask process.nextTick requestAnimationFrame requestIdleCallback": {
    timing: "once later",
    gives: "present",
  },
  setInterval: { timing: "later", gives: "present" },
  "clearTimeout clearInterval clearImmediate cancelAnimationFrame cancelIdleCallback": { cancels: "argument" },
  Promise: { timing: "in place" },
  "Promise.resolve": { gives: "promise" },
  "Promise.all Promise.allSettled Promise.race Promise.any Object.fromEntries": { iterates: "argument" },
  "Array.from Set Map WeakMap WeakSet": { iterates: "argument", gives: "contents" },
  "Array.from Object.groupBy Map.groupBy JSON.stringify JSON.parse": { timing: "for each" },
  "Object.values Object.entries": { gives: "contents" },
  "Object.freeze Object.seal": { gives: "argument" },
  "Object.assign": { writes: "merge", gives: "argument" },
  "Reflect.set": { writes: "set" },
  "Reflect.deleteProperty": { writes: "delete" },
  structuredClone: { gives: "copy" },
  "Object.create": { gives: "heir" },
  "Math.random Date.now performance.now": { consumes: true, gives: "present" },
  "JSON.parse URL RegExp BigInt decodeURI decodeURIComponent atob structuredClone": { throws: "often" },
  "console.log console.debug console.info console.warn console.error Math.min Math.max Math.floor Math.round Math.abs":
    { throws: "never" },
  "process.exit process.abort": { throws: "always" },
  Boolean: { proves: "truthy" },
  "Array.isArray": { proves: "truthy" },
};

/**
 * The methods of objects that the project does not declare. Collections, promises, emitters and observables all keep
 * to these conventions, whichever library they are from.
 */
export const METHODS: Model = {
  "forEach map flatMap filter find findIndex findLast findLastIndex some every sort toSorted": {
    timing: "for each",
    passes: "element",
  },
  "reduce reduceRight": { timing: "for each", passes: "second element" },
  "replace replaceAll": { timing: "for each" },
  "get at find findLast pop shift": { gives: "maybe" },
  "slice splice concat filter sort toSorted reverse toReversed values entries flat": { gives: "elements" },
  map: { gives: "mapped" },
  "get set has delete": { isKeyed: true },
  has: { testsEntry: true },
  "push unshift add": { storesFrom: 0, timing: "later" },
  set: { storesFrom: 1, timing: "later" },
  splice: { storesFrom: 2, timing: "later" },
  delete: { removes: "entry" },
  clear: { removes: "entries" },
  "shift pop splice": { removes: "elements", consumes: true },
  "next read": { consumes: true },

  "then catch finally": { timing: "once later" },
  then: { passes: "promised" },
  catch: { catches: true },
  "catch finally": { gives: "receiver" },
  "requestVideoFrameCallback setTimeout requestAnimationFrame": { timing: "once later" },

  "on addListener prependListener addEventListener": { event: "listens", timing: "later", isKeyed: true },
  "once prependOnceListener": { event: "listens", timing: "once later", isKeyed: true },
  subscribe: { event: "subscribes", timing: "later" },
  "emit trigger fire publish dispatchEvent": { event: "emits", isKeyed: true },
  "next error complete": { event: "notifies" },
  next: { iterates: "receiver" },
  abort: { event: "aborts" },
  "off removeListener removeEventListener removeAllListeners": { event: "unlistens" },
  "on once off addListener removeListener asObservable": { gives: "receiver" },
  "unsubscribe dispose cancel abort disconnect terminate close destroy": { cancels: "receiver" },
};
