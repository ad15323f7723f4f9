// Each takes a map from paths with forward slashes to texts.
import path from "node:path/posix";
import ts from "typescript";

/** The groups of files that all reach each other through imports of any kind. */
export function importCycles(files) {
  const imports = new Map([...files].map(([file, text]) => [file, importsOf(file, text)]));
  const reach = new Map([...imports].map(([file, direct]) => [file, new Set(direct)]));
  // A set's iterator also visits what is added on the way.
  for (const reached of reach.values()) {
    for (const file of reached) for (const next of imports.get(file) ?? []) reached.add(next);
  }
  const cycles = [...reach].map(([file, reached]) =>
    [...reached].filter((other) => reach.get(other)?.has(file)).sort(),
  );
  return [...new Map(cycles.filter((cycle) => cycle.length > 0).map((cycle) => [cycle[0], cycle])).values()];
}

function importsOf(file, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName }) => path.join(path.dirname(file), fileName).replace(/\.js$/, ".ts"));
}

export function crowdedFolders(files, limit) {
  const counts = new Map();
  for (const file of files.keys()) counts.set(path.dirname(file), (counts.get(path.dirname(file)) ?? 0) + 1);
  return [...counts].filter(([, count]) => count > limit).map(([folder, count]) => `${folder} has ${count}`);
}

export function checkerUses(files) {
  return [...files].flatMap(([name, text]) => {
    const file = ts.createSourceFile(name, text, ts.ScriptTarget.Latest);
    const places = new Set();
    const visit = (node) => {
      if (isCheckerUse(node)) places.add(`${name}:${file.getLineAndCharacterOfPosition(node.getStart(file)).line + 1}`);
      ts.forEachChild(node, visit);
    };
    visit(file);
    return [...places];
  });
}

function isCheckerUse(node) {
  if (ts.isIdentifier(node)) return node.text === "getTypeChecker" || node.text === "TypeChecker";
  return ts.isCallExpression(node) && (node.expression.name ?? node.expression).text === "checker";
}
