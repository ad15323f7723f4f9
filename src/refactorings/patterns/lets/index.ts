// The refactorings that write a call of `safeLet`, `ifLet` or `letChain`: which code can move into a callback, how the
// call is laid out, and where the helper comes from. They never choose between a helper and plain code.
export { fitsInCallback } from "./let-bindings.js";
export { mergeLets } from "./merge-lets.js";
export { toLetChain, toSafeLet } from "./safe-let.js";
