import { ts } from "../compiler.js";

/** Whether a type is written as one of the DOM's elements, with or without null. */
export function isElementType(type: ts.TypeNode): boolean {
  if (ts.isUnionTypeNode(type)) return type.types.some(isElementType);
  return ts.isTypeReferenceNode(type) && ts.isIdentifier(type.typeName) && ELEMENT.test(type.typeName.text);
}

const ELEMENT = /^(?:(?:HTML|SVG)\w*)?Element$/;
