// What code means beyond its own file: which functions a call or a property read can run, and which callbacks run in
// place. An answer is complete or undefined, never a guess. It keeps no index of the project: it searches the files'
// text for the one name that a question is about.
export { apparentHostOf, hostOf, ownerBodyOf, runsWithin } from "./callbacks.js";
export { type Callee, calleesOf, declarationsOf, methodsOf, onlyFunctionOf, runtimeNameOf } from "./callees.js";
export { accessorsOf, hasOwnIterator } from "./dispatch.js";
export { isSelfContained } from "./self-contained.js";
export { type Semantics, semanticsOf } from "./search.js";
export { callOf, callsOf, declarationsNamedBy, usesOf } from "./uses.js";
