import path from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";
import { NameIndex } from "../../src/facts/index.js";
import { Dispatch } from "../../src/types/dispatch.js";
import { Types } from "../../src/types/index.js";
import { HAZARDS, LOOKALIKES, programOf, projectOf } from "../stale/support.js";
import { filesOf } from "./support.js";

/** Just under the share that dispatch resolves. */
const MIN_SHARE = 0.98;

/** The method calls in a tree for which the checker finds a declaration with a body. */
function methodCallsIn(tree, checker) {
  const found = [];
  const visit = (node) => {
    if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression)) {
      const declaration = checker.getResolvedSignature(node)?.declaration;
      if (declaration?.body) found.push({ node, declaration });
    }
    ts.forEachChild(node, visit);
  };
  visit(tree);
  return found;
}

it("dispatch agrees with the compiler's checker on the stale fixtures", () => {
  const project = projectOf([...HAZARDS, ...LOOKALIKES]);
  const program = programOf(project);
  const trees = program.getRootFileNames().map((name) => program.getSourceFile(name));
  const nameOf = ({ fileName }) => path.relative(project.cwd, fileName).replaceAll(path.sep, "/");
  const files = filesOf(Object.fromEntries(trees.map((tree) => [nameOf(tree), tree.text])));
  const dispatch = new Dispatch(new Types(new NameIndex(files)));

  const results = trees.flatMap((tree) => {
    const calls = files.all.find(({ name }) => name === nameOf(tree)).functions.flatMap((fn) => fn.calls);
    return methodCallsIn(tree, program.getTypeChecker()).map(({ node, declaration }) => {
      const callees = dispatch.calleesOf(calls.find(({ pos, end }) => pos === node.pos && end === node.end));
      const isDeclared = ({ file, pos, end }) =>
        file.name === nameOf(declaration.getSourceFile()) && pos === declaration.pos && end === declaration.end;
      return {
        call: `${nameOf(tree)}: ${node.getText()}`,
        isResolved: callees.length > 0,
        agrees: callees.some(isDeclared),
      };
    });
  });

  const resolved = results.filter(({ isResolved }) => isResolved);
  expect(resolved.filter(({ agrees }) => !agrees).map(({ call }) => call)).toEqual([]);
  expect(resolved.length / results.length).toBeGreaterThanOrEqual(MIN_SHARE);
});
