import type { Model } from "./behaviour.js";
import { GLOBALS } from "./standard.js";

// To add a library, list its exports here. A method is `Class.method`, and a module that is itself a function is `default`.

const ASSERT: Model = { "default ok strict": { proves: "returns" }, fail: { throws: "always" } };
const INVARIANT: Model = { default: { proves: "returns" } };

const LODASH: Model = {
  "each forEach forOwn forIn map flatMap filter find some every times mapValues sortBy keyBy groupBy": {
    timing: "for each",
  },
  "debounce throttle": { timing: "later" },
  "clone cloneDeep": { gives: "copy" },
  "isNil isNull isUndefined": { proves: "falsy" },
};

/** Several runners also make these global. */
export const TEST_RUNNER: Model = {
  "default it test specify before after beforeEach afterEach beforeAll afterAll suiteSetup suiteTeardown setup teardown":
    { isTestStep: true },
};

const MUTEX: Model = {
  "Mutex.acquire Mutex.lock": { lock: "acquires" },
  "Mutex.release Mutex.unlock": { lock: "releases" },
  "Mutex.runExclusive": { lock: "serializes" },
};

export const PACKAGES: Readonly<Record<string, Model>> = {
  "safelet/runtime": {
    "safeLet ifLet letChain whenAnyNotNull takeIf takeUnless also": { timing: "in place" },
    "safeLet ifLet letChain": { proves: "callback" },
    "requireNotNull requireAllNotNull": { proves: "returns" },
    "isNotNull allNotNull": { proves: "truthy" },
  },
  "assert assert/strict": ASSERT,
  "invariant tiny-invariant ts-invariant": { ...INVARIANT, invariant: { proves: "returns" } },
  "timers process": { ...GLOBALS, nextTick: { timing: "once later" }, exit: { throws: "always" } },
  "lodash lodash-es underscore es-toolkit": LODASH,
  "test vitest mocha ava tap @jest/globals bun:test @playwright/test": TEST_RUNNER,
  "async-mutex @livekit/mutex await-semaphore": MUTEX,
  "async-lock": { "default.acquire": { lock: "serializes" } },
  async_hooks: { "AsyncLocalStorage.run AsyncLocalStorage.exit": { timing: "in place" } },
  "@opentelemetry/api": { "context.with Tracer.startActiveSpan": { timing: "in place" } },
  mobx: { "runInAction transaction untracked": { timing: "in place" } },
  "react-dom": { flushSync: { timing: "in place" } },
  "@angular/core": { "NgZone.run NgZone.runOutsideAngular untracked": { timing: "in place" } },
  "next/navigation": { "notFound redirect permanentRedirect": { throws: "always" } },
  "@sveltejs/kit": { "error redirect": { throws: "always" } },
};

/** What a lock or a queue of any other library usually calls its methods. That is a hint, and proves nothing. */
export const LOCK_CONVENTIONS: Model = {
  "lock acquire": { lock: "acquires" },
  "unlock release": { lock: "releases" },
  "runExclusive withLock exclusive synchronized enqueue add run queue schedule": { lock: "serializes" },
};
