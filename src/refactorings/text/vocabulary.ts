// What the code around a read already calls things, so that a new name agrees with it.
import { outerFunctionOf } from "../../flow/functions.js";
import { identifiersIn } from "../../flow/names.js";
import { keyOf, type Reference, referenceOf } from "../../flow/reference.js";
import { bodyOf, lastNameOf, receiverOf, unwrap, walk } from "../../flow/syntax.js";
import { ts } from "../../project/compiler.js";

/** The words that a file has for the members of one collection. */
interface Usage {
  /** By the text of a lookup: the variable that it is read into. */
  holders: Map<string, string>;
  /** Each `set(key, variable)`. */
  stores: { key: ts.Expression; value: ts.Identifier }[];
}

const usages = new WeakMap<ts.SourceFile, Map<Reference, Usage>>();

function usageOf(file: ts.SourceFile, collection: Reference | undefined): Usage | undefined {
  const known = usages.get(file) ?? scan(file);
  usages.set(file, known);
  return collection && known.get(collection);
}

function scan(file: ts.SourceFile): Map<Reference, Usage> {
  const found = new Map<Reference, Usage>();
  const of = (collection: Reference): Usage => {
    const usage: Usage = found.get(collection) ?? { holders: new Map(), stores: [] };
    found.set(collection, usage);
    return usage;
  };
  walk(file, (node) => {
    if (ts.isVariableDeclaration(node) && ts.isIdentifier(node.name) && node.initializer) {
      const reference = referenceOf(node.initializer);
      if (reference?.parent && isMember(reference))
        of(reference.parent).holders.set(unwrap(node.initializer).getText(), node.name.text);
    } else if (ts.isCallExpression(node) && lastNameOf(node.expression) === "set") {
      const [[key, value], receiver] = [node.arguments, receiverOf(node)];
      const map = receiver && referenceOf(receiver);
      if (map && key && value && ts.isIdentifier(value)) of(map).stores.push({ key, value });
    }
    return true;
  });
  return found;
}

/** Whether it is an entry or an element, which has no name of its own. */
function isMember({ step }: Reference): boolean {
  return step?.kind === "entry" || step?.kind === "element";
}

/** A name of one or two letters, or one of these, says nothing outside its own few lines. */
const VAGUE = /^(..?|val|value|item|entry|data|res|result|tmp|temp)$/;

/** The name that the file gives this very lookup elsewhere. */
export function nameGivenTo(reference: Reference, read: ts.Expression): string | undefined {
  const name = isMember(reference) && usageOf(read.getSourceFile(), reference.parent)?.holders.get(read.getText());
  return name && !VAGUE.test(name) ? name : undefined;
}

/** The variable that is stored under the same key of the same map. */
export function nameStoredIn({ parent, step }: Reference, read: ts.Node): string | undefined {
  if (step?.kind !== "entry" || !("id" in step.key)) return undefined;
  const stores = usageOf(read.getSourceFile(), parent)?.stores ?? [];
  const name = stores.find(({ key, value }) => keyOf(key) === step.key && referenceOf(value) !== step.key)?.value.text;
  return name !== undefined && !VAGUE.test(name) ? name : undefined;
}

/** Whether a name that is made up for a member of a collection would be taken for something else. */
export function misleads(name: string, reference: Reference, read: ts.Node): boolean {
  const { parent, step } = reference;
  if (step?.kind !== "entry" && step?.kind !== "element") return false;
  // `existingUser` for `users.get(user)` reads as another key.
  const key = "id" in step.key && step.key.depth === 0 && step.key.root.kind === "variable" ? step.key.root.name : "";
  if (key !== "" && name.endsWith(key.replace(/^./, (initial) => initial.toUpperCase()))) return true;
  // A plural that the function already uses can mean the collection as well as one of its members.
  const outer = outerFunctionOf(bodyOf(read));
  const mentions = ts.isSourceFile(outer) || !name.endsWith("s") ? [] : (identifiersIn(outer).get(name) ?? []);
  return mentions.some((mention) => {
    const { parent: declaration } = mention;
    if (!(ts.isParameter(declaration) || ts.isVariableDeclaration(declaration)) || declaration.name !== mention)
      return false;
    return (declaration.initializer && referenceOf(declaration.initializer))?.parent !== parent;
  });
}
