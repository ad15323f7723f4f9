// Whether a rewrite keeps the code's behaviour. The proofs list what is harmless, and whatever they do not know can do
// anything; none of them searches for a writer and takes not finding one for safety. Nothing here writes code.
export { isAnticipated, targetOf } from "./anticipation.js";
export { effectOnDirectives } from "./directives.js";
export { isFaithful, isFaithfulCall, takesValues } from "./helper-contract.js";
export { isReadableAt, riskOf } from "./hoisting.js";
export { interferenceWith, type Risk } from "./interference.js";
export { locationsOf } from "./locations.js";
export { isAbsentFromPrimitives, isGenuineTest, isNeverMissing, isPresenceTest, meansPresent } from "./presence.js";
export { isHarmlessRead, isInert, isInertRead, isMap } from "./reads.js";
export { isTextUsed } from "./serialization.js";
export { extentOf, isRenamable } from "./sites.js";
export { isConstant, isDeclaredBefore, isUnreadable } from "./variables.js";
export { nodesBefore, nodesIn } from "./window.js";
