// How new code is laid out among the old: its place, indentation, comments, names and imports, in the style of the
// file's author. Nothing here decides what to write, or whether that is safe.
export { blockOf, commentsAbove, contentOf, movedText, placeComments } from "./block.js";
export { type Comment, commentsAt, DIRECTIVE, isDirective, strayComments } from "./comments.js";
export { importOf, specifierFor } from "./imports.js";
export { fitsLine, indentAt, isOnOneLine, reindent, startsLine, styleOf } from "./layout.js";
export { canLift, hasCommentAbove, liftedText, linesAt, standsAlone } from "./lifting.js";
export { type Clues, hasNoun, nameFor, reserveName } from "./naming.js";
export {
  codeFrom,
  continuesLine,
  isInLoopAt,
  isList,
  opensShortArrow,
  optionalLink,
  type Place,
  placeBefore,
  putStatement,
  removeStatement,
  rename,
  shorthandFor,
  topOf,
} from "./placement.js";
export { misleads, nameGivenTo, nameStoredIn } from "./vocabulary.js";
