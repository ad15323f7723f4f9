import type { Analyzer } from "./analyzer.js";
import { checkThenAssert } from "./check-then-assert.js";
import { nestedNullChecks } from "./nested-null-checks.js";
import { repeatedAssertion } from "./repeated-assertion.js";
import { staleAfterAwait } from "./stale-after-await.js";
import { staleAfterCall } from "./stale-after-call.js";
import { staleAssertion } from "./stale-assertion.js";
import { staleGetter } from "./stale-getter.js";
import { staleInCallback } from "./stale-in-callback.js";
import { unintendedFallback } from "./unintended-fallback.js";
import { unstableNarrowing } from "./unstable-narrowing.js";

/** In order of precedence: each runs over the whole file before the next, and can claim code for itself. */
export const ANALYZERS: readonly Analyzer[] = [
  staleGetter,
  staleAfterCall,
  staleAfterAwait,
  staleInCallback,
  staleAssertion,
  unstableNarrowing,
  checkThenAssert,
  repeatedAssertion,
  nestedNullChecks,
  unintendedFallback,
];
