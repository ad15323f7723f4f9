// Changes to the cases that keep what they do, and keep every line where it is.
import { createHash } from "node:crypto";
import path from "node:path/posix";
import ts from "typescript";

const hash = (text) => createHash("sha256").update(text).digest("hex").slice(0, 8);

/** Each file gets a folder of its own, far from the files that it works with. */
export const scattered = (file) => `${hash(file).slice(0, 1)}/${hash(file)}/${path.basename(file)}`;

/** Files and folders keep their neighbours, and sort the other way round. */
export function reversed(files) {
  const names = [...new Set(files.flatMap((file) => file.split("/")))].sort().reverse();
  const rename = (name) => `${String(names.indexOf(name)).padStart(4, "0")}-${name}`;
  return (file) => file.split("/").map(rename).join("/");
}

/** The text of a file for when all files have moved to their `placeOf`. */
export function withMovedImports(file, text, placeOf) {
  return text.replace(/(?<=["'])\.\.?\/[\w./-]+\.js(?=["'])/g, (specifier) => {
    const target = placeOf(path.join(path.dirname(file), specifier).replace(/\.js$/, ".ts"));
    return `./${path.relative(path.dirname(placeOf(file)), target).replace(/\.ts$/, ".js")}`;
  });
}

/** The language looks these up by name, and the test runs `witness`. */
const FIXED_NAMES = [
  "then",
  "next",
  "return",
  "throw",
  "done",
  "value",
  "toString",
  "valueOf",
  "toJSON",
  "this",
  "default",
  "witness",
];

/** Gives the texts of one case, with a meaningless name for everything that it declares itself. */
export function renamed(sources, checker) {
  const nodes = sources.flatMap(descendantsOf);
  const kept = new Set(FIXED_NAMES);
  const isForeign = (symbol) =>
    !symbol?.declarations?.length || symbol.declarations.some((one) => !sources.includes(one.getSourceFile()));
  for (const node of nodes) {
    // A string may be used as a key.
    if (ts.isStringLiteralLike(node)) kept.add(node.text);
    else if (ts.isMemberName(node) && symbolsNamedBy(node, checker).some(isForeign)) kept.add(node.text);
  }
  const editsOf = (node) => {
    if (!ts.isMemberName(node) || kept.has(node.text)) return [];
    // The case of the first letter and a `#` stay.
    const start = node.text.startsWith("#") ? "#n" : /^[A-Z]/.test(node.text) ? "N" : "n";
    return [[node.getStart(), node.end, `${start}${hash(node.text)}`]];
  };
  return sources.map((source) => edited(source, editsOf));
}

/** What a name refers to, and the members that it overrides, fills in or takes out of an object. */
function symbolsNamedBy(name, checker) {
  const symbol = checker.getSymbolAtLocation(name);
  const owner = name.parent.parent;
  const clauses = ts.isClassLike(owner) || ts.isInterfaceDeclaration(owner) ? (owner.heritageClauses ?? []) : [];
  const types = [
    ...clauses.flatMap((clause) => clause.types.map((base) => checker.getTypeAtLocation(base))),
    ts.isObjectLiteralExpression(owner) ? checker.getContextualType(owner) : undefined,
    ts.isObjectBindingPattern(owner) ? checker.getTypeAtLocation(owner) : undefined,
  ].flatMap((type) => (type?.isUnion() ? type.types : (type ?? [])));
  return [
    symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    ...types.flatMap((type) => type.getProperty(name.text) ?? []),
  ];
}

/** Gives the texts of one case, with each statement `f();` as `{ const step = () => f(); step(); }`. */
export function wrapped(sources, checker) {
  const editsOf = (node) => {
    if (!ts.isExpressionStatement(node)) return [];
    const isAwaited = ts.isAwaitExpression(node.expression);
    const call = isAwaited ? node.expression.expression : node.expression;
    if (!ts.isCallExpression(call) || !canBeWrapped(call, checker)) return [];
    return [
      [node.getStart(), call.getStart(), "{ const wrappedStep = () => "],
      [call.end, node.end, `; ${isAwaited ? "await " : ""}wrappedStep(); }`],
    ];
  };
  return sources.map((source) => edited(source, editsOf));
}

/** A call that narrows, or that relies on a check, is itself the check or the use and not what lies between. */
function canBeWrapped(call, checker) {
  const signature = checker.getResolvedSignature(call);
  if (call.expression.kind === ts.SyntaxKind.SuperKeyword || checker.getTypePredicateOfSignature(signature))
    return false;
  if (signature.getReturnType().flags & ts.TypeFlags.Never) return false;
  return !descendantsOf(call).some((node) => {
    if (ts.isAwaitExpression(node) || ts.isYieldExpression(node) || ts.isNonNullExpression(node)) return true;
    if (ts.isAssertionExpression(node) || ts.isElementAccessExpression(node)) return true;
    const isReference = ts.isIdentifier(node) || ts.isPropertyAccessExpression(node);
    const symbol = isReference ? checker.getSymbolAtLocation(node) : undefined;
    const declared = symbol && checker.getTypeOfSymbol(symbol);
    return declared?.isUnion() && declared !== checker.getTypeAtLocation(node);
  });
}

function descendantsOf(root) {
  const nodes = [root];
  for (const node of nodes) ts.forEachChild(node, (child) => void nodes.push(child));
  return nodes;
}

function edited(source, editsOf) {
  const edits = descendantsOf(source)
    .flatMap(editsOf)
    .sort(([a], [b]) => b - a);
  return edits.reduce((text, [start, end, insert]) => text.slice(0, start) + insert + text.slice(end), source.text);
}
