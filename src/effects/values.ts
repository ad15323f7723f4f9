import { constantOf } from "../flow/constant.js";
import type { Step } from "../flow/reference.js";
import { declarationOf } from "../flow/scope.js";
import { bodyOf, declaredName, isAssignment, isAsync, isGenerator, unwrap } from "../flow/syntax.js";
import type { Value } from "../flow/writes.js";
import { ts } from "../project/compiler.js";
import type { Effects } from "./effects.js";
import type { Frame } from "./frames.js";
import { memberOfLiteral, returnedBy, valueOfMember } from "./functions.js";
import type { Places } from "./places.js";
import { isNullishType } from "./symbols.js";
import { stepAfter, type Target } from "./target.js";

/** What is wrong with a value: null, undefined, or, when it is neither, that it is of another variant. */
export interface Defect {
  null: boolean;
  undefined: boolean;
  /** The depth of the target's prefix that has the bad value. */
  depth: number;
  /** Whether the value is spelled out, and not only allowed by a type. */
  certain: boolean;
}

/** `kept` is for a write that carries the old value over, as a spread does. */
export type Verdict = "accepted" | "kept" | Defect;

/** How many conditionals, parameters and calls are looked through before a value is judged by its type. */
const MAX_HOPS = 8;

/** Judges whether a write leaves a target as its check found it. */
export class Values {
  constructor(
    private readonly effects: Effects,
    private readonly target: Target,
    private readonly places: Places,
  ) {}

  /** Judges a value that is assigned to the target's prefix at `depth`. */
  judge(value: Value, depth: number, frame: Frame): Verdict {
    if (value.kind === "computed") return "accepted";
    if (value.kind === "missing") return this.missing(depth, { null: false, undefined: true }, true);
    if (value.kind === "unknown") return "accepted";
    const verdict = this.part(value.node, value.path, depth, frame);
    if (value.fallback === undefined || typeof verdict === "string" || !verdict.undefined || verdict.depth !== depth)
      return verdict;
    return verdict.null ? { ...verdict, undefined: false } : this.expression(value.fallback, depth, frame, 0);
  }

  private missing(depth: number, kinds: Pick<Defect, "null" | "undefined">, certain: boolean): Verdict {
    return this.target.expectation.kind === "presence" ? { ...kinds, depth, certain } : "kept";
  }

  /** Judges what destructuring takes from an expression. */
  private part(source: ts.Expression, path: readonly string[], depth: number, frame: Frame): Verdict {
    const [name, ...rest] = path;
    if (name === undefined) return this.expression(source, depth, frame, 0);
    const node = unwrap(source);
    const part = ts.isArrayLiteralExpression(node)
      ? node.elements[Number(name)]
      : ts.isObjectLiteralExpression(node)
        ? memberOfLiteral(node, name)
        : undefined;
    if (part !== undefined && ts.isExpression(part) && !ts.isSpreadElement(part))
      return this.part(part, rest, depth, frame);
    const types = path.reduce<readonly ts.Type[]>(
      (holders, key) => holders.flatMap((type) => this.typeAfter(type, { kind: "property", name: key }) ?? []),
      [this.effects.symbols.typeOf(source)],
    );
    return worst(types.map((type) => this.type(type, depth)));
  }

  private expression(expression: ts.Expression, depth: number, frame: Frame, hops: number): Verdict {
    const node = unwrap(expression);
    const next = (inner: ts.Expression, at = frame): Verdict => this.expression(inner, depth, at, hops + 1);
    const constant = constantOf(node);
    if (constant && (constant.value ?? null) === null) {
      return this.missing(depth, { null: constant.value === null, undefined: constant.value === undefined }, true);
    }
    const isLeaf = depth === this.target.reference.depth;
    if (isLeaf && this.target.expectation.kind === "presence" && isSurelyPresent(node)) return "accepted";
    if (hops < MAX_HOPS) {
      if (ts.isConditionalExpression(node)) return worst([next(node.whenTrue), next(node.whenFalse)]);
      if (isAssignment(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken) return next(node.right);
      if (!isLeaf && ts.isObjectLiteralExpression(node)) return this.literal(node, depth, frame, hops);
    }
    const place = ts.isPropertyAccessExpression(node) ? this.places.of(node, frame) : undefined;
    if (place?.reference === this.target.prefixes[depth] && place?.scope === "own" && place.copied < depth)
      return "kept";
    if (ts.isBinaryExpression(node) && isDefaulting(node) && hops < MAX_HOPS && isLeaf) {
      const left = next(node.left);
      if (left === "kept") return left;
    }

    // An assertion is taken at its word, but a cast to `any` hides nothing.
    const asserted = this.effects.symbols.typeOf(expression);
    const byType = this.type(asserted.flags & ts.TypeFlags.Any ? this.effects.symbols.typeOf(node) : asserted, depth);
    if (hops >= MAX_HOPS) return byType;
    const byFlow = this.source(node, depth, frame, hops, byType !== "accepted");
    if (byFlow === undefined) return byType;
    // A parameter whose type leaves null out can still be handed one, where `strictNullChecks` is off.
    return byType === "accepted" && (typeof byFlow === "string" || !byFlow.certain || this.isNarrowed(node))
      ? byType
      : byFlow;
  }

  private isNarrowed(node: ts.Expression): boolean {
    const { symbols } = this.effects;
    const declaration = ts.isIdentifier(node) ? declarationOf(node.text, node) : undefined;
    if (declaration === undefined || symbols.typeOf(declaration) !== symbols.typeOf(node)) return true;
    return this.effects
      .flowOf(bodyOf(node))
      .points.some(
        ({ event }) =>
          event.kind === "check" &&
          event.reference?.root.kind === "variable" &&
          event.reference.root.declaration === declaration,
      );
  }

  /** Judges the argument behind a parameter, or what a called function returns. */
  private source(
    node: ts.Expression,
    depth: number,
    frame: Frame,
    hops: number,
    isSuspect: boolean,
  ): Verdict | undefined {
    const declaration = ts.isIdentifier(node) ? declarationOf(node.text, node) : undefined;
    if (
      ts.isIdentifier(node) &&
      declaration &&
      (ts.isParameter(declaration) || (isSuspect && depth < this.target.reference.depth))
    ) {
      if (ts.isParameter(declaration) && this.places.argumentFor(declaration, frame) === null) {
        return isSuspect ? this.missing(depth, { null: false, undefined: true }, true) : undefined;
      }
      const binding = this.places.bindingOf(node, frame);
      return binding && this.expression(binding.node, depth, binding.frame, hops + 1);
    }
    if (!isSuspect) return undefined;
    if (ts.isNewExpression(node)) return this.constructed(node, depth);
    const callees = ts.isCallExpression(node) ? this.effects.callees.of(node) : [];
    const [callee] = callees;
    if (
      !ts.isCallExpression(node) ||
      callee === undefined ||
      callees.length > 1 ||
      isAsync(callee.body) ||
      isGenerator(callee.body)
    )
      return undefined;
    const fallsOff = this.effects
      .flowOf(callee.body)
      .exit.previous.some(({ event }) => event.kind === "return" && !event.value);
    if (fallsOff) return undefined;
    const inner: Frame = {
      body: callee.body,
      scope: "local",
      given: node.arguments.map((argument) => ({ node: argument, frame })),
      self: { scope: "fresh", copied: -1, node },
      key: frame.key,
    };
    const verdict = worst(returnedBy(callee.body).map((value) => this.expression(value, depth, inner, hops + 2)));
    return typeof verdict === "string" ? verdict : { ...verdict, certain: false };
  }

  /** A new object's field is present if the constructor sees to it. */
  private constructed(node: ts.NewExpression, depth: number): Verdict | undefined {
    const { symbols, usages } = this.effects;
    const step = stepAfter(this.target, depth);
    if (step?.kind !== "property" || depth + 1 !== this.target.reference.depth) return undefined;
    const [member] = symbols.membersOf(node, step.name);
    if (member === undefined) return undefined;
    const inConstructor = usages
      .writesOfMember(member)
      .filter((write) => ts.isConstructorDeclaration(bodyOf(write.node)));
    const assigned = inConstructor.flatMap(({ value }) => (value.kind === "expression" ? [value.node] : []));
    const initial = ts.isParameter(member)
      ? node.arguments?.[member.parent.parameters.indexOf(member)]
      : ts.isPropertyDeclaration(member)
        ? member.initializer
        : undefined;
    const values = assigned.length > 0 ? assigned : initial ? [initial] : [];
    return values.length > 0 ? worst(values.map((value) => this.type(symbols.typeOf(value), depth + 1))) : undefined;
  }

  private literal(node: ts.ObjectLiteralExpression, depth: number, frame: Frame, hops: number): Verdict {
    const step = stepAfter(this.target, depth);
    const { symbols } = this.effects;
    const verdicts: Verdict[] = [];
    for (const member of node.properties.toReversed()) {
      if (!ts.isSpreadAssignment(member)) {
        if (step?.kind !== "property" || declaredName(member) !== step.name) continue;
        const value = valueOfMember(member);
        return worst([
          ...verdicts,
          ts.isExpression(value) ? this.expression(value, depth + 1, frame, hops + 1) : "accepted",
        ]);
      }
      if (this.places.of(member.expression, frame).reference === this.target.prefixes[depth])
        return worst([...verdicts, "kept"]);
      if (step?.kind !== "property") return "kept";
      const merged = this.merged(member.expression, step.name, depth + 1, frame);
      const isOptional =
        symbols.membersOf(member.expression, step.name).length === 0 || this.isOptional(member.expression, step.name);
      if (!isOptional) return worst([...verdicts, merged]);
      verdicts.push(merged);
    }
    return this.missing(depth + 1, { null: false, undefined: true }, true);
  }

  /** Judges the member that a spread or `Object.assign` takes from a source, which may not have it. */
  merged(source: ts.Expression, name: string, depth: number, frame: Frame): Verdict {
    const node = unwrap(source);
    const binding = ts.isIdentifier(node) ? this.places.bindingOf(node, frame) : undefined;
    if (binding !== undefined && binding.frame !== frame) return this.merged(binding.node, name, depth, binding.frame);
    if (ts.isObjectLiteralExpression(node) && !node.properties.some(ts.isSpreadAssignment)) {
      return memberOfLiteral(node, name) ? this.part(node, [name], depth, frame) : "kept";
    }
    if (this.effects.symbols.membersOf(source, name).length === 0) return "kept";
    const verdict = this.part(source, [name], depth, frame);
    if (!this.isOptional(source, name)) return verdict;
    return typeof verdict === "string" || (verdict.depth === depth && verdict.undefined && !verdict.null)
      ? "kept"
      : verdict;
  }

  private isOptional(holder: ts.Expression, name: string): boolean {
    const { symbols } = this.effects;
    return symbols
      .variantsOf(symbols.typeOf(holder))
      .some(
        (type) =>
          isNullishType(type) ||
          ((symbols.propertyOf(type, name)?.flags ?? ts.SymbolFlags.Optional) & ts.SymbolFlags.Optional) !== 0,
      );
  }

  private typeAfter(type: ts.Type, step: Step): ts.Type | undefined {
    const { symbols } = this.effects;
    const property =
      step.kind === "property" ? symbols.propertyOf(symbols.checker().getNonNullableType(type), step.name) : undefined;
    return property
      ? symbols.checker().getTypeOfSymbol(property)
      : (type.getNumberIndexType() ?? type.getStringIndexType());
  }

  private type(type: ts.Type, depth: number): Verdict {
    const variants = this.effects.symbols.variantsOf(type);
    const nullish = variants.filter(isNullishType);
    const { expectation } = this.target;
    if (nullish.length > 0 && expectation.kind === "presence") {
      const isNull = ({ flags }: ts.Type): boolean => (flags & ts.TypeFlags.Null) !== 0;
      return { null: nullish.some(isNull), undefined: !nullish.every(isNull), depth, certain: false };
    }
    const present = variants.filter(
      (variant) => !isNullishType(variant) && !(variant.flags & (ts.TypeFlags.Any | ts.TypeFlags.Never)),
    );
    const step = stepAfter(this.target, depth);
    if (step === undefined) {
      const misfits =
        expectation.kind === "variant"
          ? present.filter((variant) => !this.serves(variant, expectation.type, expectation.member))
          : [];
      if (misfits.length > 0)
        return { null: false, undefined: false, depth, certain: misfits.length === present.length };
      return nullish.length > 0 ? "kept" : "accepted";
    }
    // Another container need not have the key.
    if (
      step.kind !== "property" ||
      present.some((variant) => !this.effects.symbols.propertyOf(variant, step.name) && this.typeAfter(variant, step))
    ) {
      return this.missing(depth + 1, { null: false, undefined: true }, false);
    }
    return worst(
      present.flatMap((variant) => this.typeAfter(variant, step) ?? []).map((member) => this.type(member, depth + 1)),
    );
  }

  /** Whether a value of this type can stand in for the expected one at the use. */
  private serves(variant: ts.Type, expected: ts.Type, member: string | undefined): boolean {
    const checker = this.effects.symbols.checker();
    if (checker.isTypeAssignableTo(variant, expected)) return true;
    const step: Step | undefined = member === undefined ? undefined : { kind: "property", name: member };
    const [has, needs] = step ? [this.typeAfter(variant, step), this.typeAfter(expected, step)] : [];
    if (
      member === undefined ||
      has === undefined ||
      needs === undefined ||
      !this.effects.symbols.propertyOf(variant, member)
    )
      return false;
    const isMethod = needs.getCallSignatures().length > 0 && has.getCallSignatures().length > 0;
    return isMethod || checker.isTypeAssignableTo(has, checker.getBaseTypeOfLiteralType(needs));
  }
}

/** The verdict on a value that may be any of several. */
function worst(verdicts: readonly Verdict[]): Verdict {
  const defects = verdicts.filter((verdict) => typeof verdict !== "string");
  const [first] = defects;
  if (first === undefined) return verdicts.includes("kept") ? "kept" : "accepted";
  const alike = defects.filter(({ depth }) => depth === first.depth);
  return {
    ...first,
    null: alike.some((defect) => defect.null),
    undefined: alike.some((defect) => defect.undefined),
    certain: defects.some(({ certain }) => certain),
  };
}

function isDefaulting({ operatorToken: { kind } }: ts.BinaryExpression): boolean {
  return kind === ts.SyntaxKind.QuestionQuestionToken || kind === ts.SyntaxKind.BarBarToken;
}

/** Whether an expression is neither null nor undefined by its form alone. */
export function isSurelyPresent(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (ts.isBinaryExpression(node)) return isDefaulting(node) && isSurelyPresent(node.right);
  const { kind } = node;
  return (
    ts.isLiteralExpression(node) ||
    ts.isFunctionLike(node) ||
    kind === ts.SyntaxKind.NewExpression ||
    kind === ts.SyntaxKind.ObjectLiteralExpression ||
    kind === ts.SyntaxKind.ArrayLiteralExpression ||
    kind === ts.SyntaxKind.TemplateExpression ||
    kind === ts.SyntaxKind.PrefixUnaryExpression ||
    kind === ts.SyntaxKind.ThisKeyword ||
    kind === ts.SyntaxKind.TrueKeyword ||
    kind === ts.SyntaxKind.FalseKeyword
  );
}
