import { isFunction, isGenerator, isTypeOnly, walk } from "../flow/syntax.js";
import { type Write, writesOf, writtenName } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { boundFunction, functionName } from "./functions.js";
import { append } from "./memo.js";

/** What the sources say about each name, from one walk over their syntax. Lists are in the order of file and position. */
export interface SourceIndex {
  /** Assignments, deletions and changes of a container's content, by `writtenName`. Declarations are not here. */
  writes: ReadonlyMap<string, readonly Write[]>;
  /** The writes whose key is not spelled out: `a[key] = …`, `map.delete(key)`, `Object.assign(a, b)`. */
  keyedWrites: readonly Write[];
  /** Every occurrence of a name outside of types. */
  mentions: ReadonlyMap<string, readonly ts.MemberName[]>;
  /** The members of classes and object literals. */
  members: ReadonlyMap<string, readonly Member[]>;
  /** The names that something declares, imports, exports or assigns to. */
  defined: ReadonlySet<string>;
  /** The functions and the calls of `bind`, by their names or those of the variables and properties that hold them. */
  functions: ReadonlyMap<string, readonly ts.Node[]>;
  /** The names that have a getter or a setter somewhere. */
  accessors: ReadonlySet<string>;
  /** The names of functions that are declared with `asserts`. */
  assertions: ReadonlySet<string>;
  /** The names of those that are declared to return `never`. */
  exits: ReadonlySet<string>;
  hasGenerators: boolean;
  defaultImports: readonly ts.Identifier[];
}

export type Member = ts.ClassElement | ts.ObjectLiteralElement;

const indexes = new WeakMap<readonly ts.SourceFile[], SourceIndex>();

/** The projects of a monorepo share their list of sources, and with it one index. */
export function indexOf(sources: readonly ts.SourceFile[]): SourceIndex {
  let index = indexes.get(sources);
  if (index === undefined) indexes.set(sources, (index = indexSources(sources)));
  return index;
}

function indexSources(sources: readonly ts.SourceFile[]): SourceIndex {
  const writes = new Map<string, Write[]>();
  const keyedWrites: Write[] = [];
  const mentions = new Map<string, ts.MemberName[]>();
  const members = new Map<string, Member[]>();
  const defined = new Set<string>();
  const functions = new Map<string, ts.Node[]>();
  const accessors = new Set<string>();
  const assertions = new Set<string>();
  const exits = new Set<string>();
  let hasGenerators = false;
  const defaultImports: ts.Identifier[] = [];

  const addName = (name: ts.MemberName): void => {
    const { parent, text } = name;
    append(mentions, text, name);
    if ((parent as ts.NamedDeclaration).name !== name || ts.isPropertyAccessExpression(parent)) return;
    defined.add(text);
    if (ts.isClassElement(parent) || ts.isObjectLiteralElement(parent)) append(members, text, parent);
    if (ts.isAccessor(parent)) accessors.add(text);
    if (ts.isImportClause(parent) && ts.isIdentifier(name)) defaultImports.push(name);
    const { type } = parent as ts.VariableDeclaration;
    const result = type && ts.isFunctionTypeNode(type) ? type.type : type;
    if (result && ts.isTypePredicateNode(result) && result.assertsModifier) assertions.add(text);
    if (result?.kind === ts.SyntaxKind.NeverKeyword) exits.add(text);
  };

  const ordered = sources.toSorted((a, b) => (a.fileName < b.fileName ? -1 : 1));
  for (const file of ordered) {
    walk(file, (node) => {
      if (ts.isMemberName(node)) {
        addName(node);
        return false;
      }
      const called = isFunction(node) || boundFunction(node) ? functionName(node) : undefined;
      if (called !== undefined) append(functions, called, node);
      hasGenerators ||= isFunction(node) && isGenerator(node);
      for (const write of writesOf(node)) {
        const name = writtenName(write);
        if (name !== undefined) append(writes, name, write);
        if (write.slot.kind === "property") defined.add(write.slot.name);
        if (write.slot.kind !== "variable" && write.slot.kind !== "property") keyedWrites.push(write);
      }
      return !isTypeOnly(node);
    });
  }
  return {
    writes,
    keyedWrites,
    mentions,
    members,
    defined,
    functions,
    accessors,
    assertions,
    exits,
    hasGenerators,
    defaultImports,
  };
}
