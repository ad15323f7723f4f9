import { isNullishLiteral } from "../flow/constant.js";
import { prefixesOf, type Reference, referenceOf } from "../flow/reference.js";
import { constantInitializer, declarationOf } from "../flow/scope.js";
import { argumentsOf, type Body, bodyOf, contains, isAsync, isFunction, isGenerator, unwrap } from "../flow/syntax.js";
import { type Write, writesNullishLiteral, writtenReference } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import { mirroredBy } from "./accessors.js";
import { ClassWrites } from "./class-writes.js";
import type { Effects } from "./effects.js";
import { isConstruction, isThis, parametersOf } from "./functions.js";
import { nameOfSource } from "./kinship.js";
import { append, lazy, memoize } from "./memo.js";
import { isKeyed, type Target } from "./target.js";
import { isSurelyPresent } from "./values.js";

/** Finds the writes that may matter to a reference: first by name, and only then with the checker. */
export class Writers {
  constructor(private readonly effects: Effects) {}

  /** Whether anything is written under one of the reference's names that could fail a check. Asks no types. */
  isAtRisk(reference: Reference, home: Body, anyValue: boolean): boolean {
    return prefixesOf(reference).some((prefix) => {
      const { step, root } = prefix;
      const matters = (write: Write): boolean => anyValue || prefix !== reference || mayWriteNull(write);
      if (step === undefined) {
        if (root.kind !== "variable") return false;
        if (ts.isImportSpecifier(root.declaration)) {
          const { propertyName, name } = root.declaration;
          return this.named((propertyName ?? name).text).some(({ slot }) => slot.kind === "variable");
        }
        return this.effects.usages
          .assignmentsOf(root.declaration)
          .some((write) => matters(write) && isShared(write, root.declaration, this.effects));
      }
      if (step.kind !== "property" || isKeyed(step)) return true;
      const index = this.effects.index();
      const isAssigned = (index.writes.get(step.name) ?? []).some(
        (write) => write.slot.kind !== "variable" && matters(write) && !isInitialisation(write, home),
      );
      return (
        isAssigned ||
        index.accessors.has(step.name) ||
        this.keyedWritesByName().has(step.name) ||
        this.isInRecord(prefix)
      );
    });
  }

  private isInRecord({ parent }: Reference): boolean {
    const name = parent && lastName(parent);
    return (
      name !== undefined &&
      (this.effects.index().writes.get(name) ?? []).some(({ slot }) => slot.kind === "element" && slot.key)
    );
  }

  /** The writes that can go to the target, to a prefix of it or to a field behind its getter. */
  of(target: Target, home: Body): Write[] {
    const { prefixes, holders, copied, inputs, reference, expectation } = target;
    const needsPresence = expectation.kind === "presence";
    // Another holder has the member too, unless its type says that it may not.
    const first = needsPresence && !target.mayBeMissing ? reference.depth : copied + 1;
    const writes = prefixes.slice(first).flatMap((prefix) => {
      const holder = holders[prefix.depth - 1]?.node;
      const isLeaf = needsPresence && prefix === reference;
      return this.candidates(prefix, holder).filter(
        (write) =>
          (!isLeaf || mayWriteNull(write)) &&
          !isInitialisation(write, home) &&
          !fillsCache(write) &&
          (holder === undefined ||
            write.slot.kind === "variable" ||
            this.effects.kinship.mayShare(write.slot, holder)) &&
          (!isLeaf || this.canWriteNull(write)),
      );
    });
    return [...new Set([...writes, ...inputs.flatMap((input) => this.named(lastName(input.reference)))])];
  }

  /** The writes that go to a reference by their names. */
  private candidates({ step, root, parent }: Reference, holder: ts.Expression | undefined): readonly Write[] {
    const { usages, symbols } = this.effects;
    if (!step || !parent || !holder) {
      if (root.kind !== "variable") return [];
      return usages.assignmentsOf(root.declaration).filter((write) => isShared(write, root.declaration, this.effects));
    }
    const byName =
      step.kind === "property"
        ? [...this.byClass(step.name).to(holder), ...(this.keyedWritesByName().get(step.name) ?? [])]
        : [];
    if (step.kind === "property" && !isKeyed(step) && symbols.membersOf(holder, step.name).length > 0) return byName;
    const kind = step.kind === "entry" ? "entry" : "element";
    const names = new Set([lastName(parent), ...this.effects.kinship.sourcesOf(holder).map(nameOfSource)]);
    const keyed = [...names].flatMap((name) => [
      ...this.named(name),
      ...(this.removalsByAlias().get(name ?? "") ?? []),
    ]);
    return [...byName, ...keyed.filter(({ slot }) => slot.kind === kind)];
  }

  private readonly byClass = memoize(
    (name: string) =>
      new ClassWrites(
        this.effects.symbols,
        this.named(name).filter(({ slot }) => slot.kind === "property"),
      ),
  );

  private named(name: string | undefined): readonly Write[] {
    return (name === undefined ? undefined : this.effects.index().writes.get(name)) ?? [];
  }

  /** Whether a value's type, or a literal behind a cast or among a parameter's arguments, lets it be missing. */
  private readonly canWriteNull = memoize(({ slot, value }: Write): boolean => {
    if (value.kind !== "expression" || value.path.length > 0 || slot.kind === "merge") return true;
    const { symbols } = this.effects;
    const node = unwrap(value.node);
    if (ts.isConditionalExpression(node) || isNullishLiteral(node)) return true;
    if ([node, value.node].some((one) => symbols.isNullable(symbols.typeOf(one)))) return true;
    const { strict, strictNullChecks = strict } = this.effects.codebase.options;
    return (
      strictNullChecks !== true && this.argumentsFor(node).some((argument) => argument && isNullishLiteral(argument))
    );
  });

  /** What the callers pass, if the expression is a parameter. */
  private argumentsFor(expression: ts.Expression): (ts.Expression | undefined)[] {
    const node = unwrap(expression);
    const parameter = ts.isIdentifier(node) ? declarationOf(node.text, node) : undefined;
    if (parameter === undefined || !ts.isParameter(parameter) || !isFunction(parameter.parent)) return [];
    const position = parametersOf(parameter.parent).indexOf(parameter);
    return this.effects.usages.callersOf(parameter.parent).calls.map((call) => argumentsOf(call)[position]);
  }

  /** The removals from a container that is in a variable, under each name that the container has elsewhere. */
  private readonly removalsByAlias = lazy(() => {
    const byName = new Map<string, Write[]>();
    for (const write of this.effects.index().keyedWrites) {
      if (write.slot.kind === "variable" || !writesNothing(write)) continue;
      const sources = this.effects.kinship.sourcesOf(write.slot.holder).slice(1);
      for (const name of new Set(sources.flatMap((source) => nameOfSource(source) ?? []))) append(byName, name, write);
    }
    return byName;
  });

  /** `this[key] = null` and `Object.assign(this, patch)`, under each name that their types let them write. */
  private readonly keyedWritesByName = lazy(() => {
    const { symbols, index } = this.effects;
    const byName = new Map<string, Write[]>();
    for (const write of index().keyedWrites) {
      const { slot, value } = write;
      if (
        slot.kind === "merge" &&
        value.kind === "expression" &&
        referenceOf(slot.holder)?.throughCall === false &&
        !isInitialisation(write)
      ) {
        for (const { name } of symbols.checker().getNonNullableType(symbols.typeOf(value.node)).getProperties())
          append(byName, name, write);
      } else if (
        slot.kind === "element" &&
        slot.key &&
        (writesNothing(write) || (isThis(slot.holder) && mayWriteNull(write)))
      ) {
        for (const name of this.namesOfKey(slot.key) ?? []) append(byName, name, write);
      }
    }
    return byName;
  });

  /** The names that a key can be, by its type or else by what callers pass; undefined if it can be any. */
  readonly namesOfKey = memoize((key: ts.Expression): readonly string[] | undefined => {
    const { symbols } = this.effects;
    const variants = symbols.variantsOf(symbols.typeOf(key));
    const literals = variants.flatMap((type) =>
      type.isStringLiteral() || type.isNumberLiteral() ? [String(type.value)] : [],
    );
    if (literals.length === variants.length) return literals;
    if (!(symbols.typeOf(key).flags & ts.TypeFlags.Instantiable)) return undefined;
    const passed = this.argumentsFor(key).map((argument) => argument && symbols.constantOf(argument));
    return passed.flatMap((constant) => (constant ? [String(constant.value)] : []));
  });
}

function lastName({ step, root }: Reference): string | undefined {
  if (step !== undefined) return step.kind === "property" ? step.name : undefined;
  return root.kind === "this" ? undefined : root.name;
}

function mayWriteNull({ value }: Write): boolean {
  if (value.kind !== "expression") return value.kind === "missing";
  return value.path.length > 0 || !isSurelyPresent(value.node);
}

function writesNothing(write: Write): boolean {
  return write.value.kind === "missing" || writesNullishLiteral(write);
}

/** A function's write to an object that it is making comes before any other function can check it. */
function isInitialisation({ node, slot }: Write, reader?: Body): boolean {
  if (slot.kind === "variable") return false;
  const writer = bodyOf(node);
  const holder = unwrap(slot.holder);
  if (!ts.isIdentifier(holder)) return isThis(holder) && isConstruction(writer);
  const value = constantInitializer(holder);
  const isMaking = value !== undefined && isNewObject(value) && bodyOf(value) === writer && !ts.isSourceFile(writer);
  return isMaking && !isAsync(writer) && !isGenerator(writer) && reader !== undefined && !contains(writer, reader);
}

/** A getter that stores what it then gives has done so for the check already. */
function fillsCache(write: Write): boolean {
  const getter = bodyOf(write.node);
  const stored = ts.isGetAccessor(getter) ? mirroredBy(getter) : undefined;
  return stored !== undefined && referenceOf(stored) === writtenReference(write) && !writesNothing(write);
}

function isNewObject(value: ts.Expression): boolean {
  const node = unwrap(value);
  if (ts.isCallExpression(node)) return ["Object.create", "structuredClone"].includes(node.expression.getText());
  return ts.isNewExpression(node) || ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node);
}

/** Whether a variable's write can happen behind the back of code that reads it. */
function isShared(write: Write, declaration: ts.Declaration, { usages }: Effects): boolean {
  return bodyOf(write.node) !== bodyOf(declaration) || usages.isCaptured(declaration);
}
