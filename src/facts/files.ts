import { lazy, memoize } from "../db/memo.js";
import type { Codebase } from "../project/codebase.js";
import type { ts } from "../project/compiler.js";
import type { FileFacts } from "./declarations.js";
import type { Files } from "./index.js";
import { lowerFile } from "./lowering/file.js";

// Facts last as long as the tree that they were made from, so a workspace lowers only what has been edited.
const factsByTree = new WeakMap<ts.SourceFile, FileFacts>();
const treeByFacts = new WeakMap<FileFacts, ts.SourceFile>();

export function factsOf(tree: ts.SourceFile): FileFacts {
  const facts = factsByTree.get(tree) ?? lowerFile(tree);
  factsByTree.set(tree, facts);
  treeByFacts.set(facts, tree);
  return facts;
}

export function treeOf(facts: FileFacts): ts.SourceFile {
  const tree = treeByFacts.get(facts);
  if (tree === undefined) throw new Error(`the facts of ${facts.name} have no tree`);
  return tree;
}

/** The files of a codebase's group. None is parsed before it is asked for. */
export function filesOf({ group }: Codebase): Files {
  const all = lazy(() => group.all().map(factsOf));
  const importsOf = memoize((importer: FileFacts) =>
    memoize((specifier: string): FileFacts | undefined => {
      const tree = group.imported(specifier, importer.name);
      return tree && factsOf(tree);
    }),
  );
  return {
    get all() {
      return all();
    },
    imported: ({ text }, importer) => importsOf(importer)(text),
    isNullChecked: ({ name }) => group.isNullChecked(name),
    isPublished: ({ name }) => group.isPublished(name),
    isEntry: ({ name }) => group.isEntry(name),
    libraryOf: ({ name }) => group.libraryOf(name),
  };
}
