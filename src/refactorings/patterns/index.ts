// What to write: one function for each refactoring, from the nodes of a finding to text edits, or to undefined if it
// declines. Whether the edits keep the behaviour is a question that each puts to `safety/`.
export { assertAtDeclaration, assertOnHolder, captureAsserted } from "./capture.js";
export { captureBeforeCallback, captureChecked, fillOf, useParameter } from "./capture-checked.js";
export { captureStale } from "./capture-stale.js";
export { checkFirst, isShownMissing } from "./check-first.js";
export { toIfElse } from "./if-else.js";
export { twinsOf } from "./legibility.js";
export { mergeLets } from "./lets/index.js";
export { refactoringsFor } from "./nests.js";
export { recheck, type StaleUse } from "./recheck.js";
export { removeAssertions, removeUnusedAssertions } from "./remove-assertions.js";
export { addTypePredicate } from "./type-predicate.js";
export { testedTogether, unroll } from "./unroll.js";
