// The one door to the compiler's checker: narrow questions about a node, answered with plain data or declarations.
// No type and no checker ever leaves this folder, and the checker starts only for a question that syntax leaves open.
export type { Origin } from "../../models/purity.js";
export { canStandFor, isCastTo, mayBeSameObject } from "./compatibility.js";
export { hasTypePredicate, hasUnresolvedImport, membersOf, originOf, parameterOf, resolve } from "./declarations.js";
export {
  assertsPresence,
  holdsOnlyPresentValues,
  isAlwaysMissing,
  isAlwaysTruthy,
  isDeclaredPresent,
  isKnownPresent,
  isLookup,
  isNarrowable,
  isNullable,
  isNullChecked,
  isOpen,
  missingValuesOf,
} from "./nullability.js";
export { isRequiredByReceiver, misfitOf } from "./uses.js";
export {
  builtinTypesOf,
  hasPrimitiveElements,
  isLibraryObject,
  isNumber,
  isPrimitive,
  isShapeless,
  mayBeFunction,
  mayBeKey,
  typeNamesOf,
  type TypeNames,
} from "./values.js";
export { isWrittenPresent, mayAssertPresence } from "./written.js";
