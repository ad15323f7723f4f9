import { lazy, memoize } from "../db/memo.js";
import type { FileFacts, Fn } from "../facts/declarations.js";
import type { Types } from "../types/index.js";

/** Tells the code that only a test runner runs. */
export class Tests {
  constructor(private readonly types: Types) {}

  isStep({ closure }: Fn): boolean {
    return closure?.parent?.kind === "call" && this.types.behaviourOf(closure.parent)?.isTestStep === true;
  }

  readonly areIn = memoize(({ functions }: FileFacts): boolean => functions.some((fn) => this.isStep(fn)));

  /** The files with tests, and those that only such files import. */
  readonly support = lazy((): ReadonlySet<FileFacts> => {
    const { files } = this.types.index;
    const tests = new Set(files.all.filter(this.areIn));
    if (tests.size === 0) return tests;
    const importsOf = (file: FileFacts): FileFacts[] =>
      file.specifiers.flatMap((specifier) => files.imported(specifier, file) ?? []);
    const imported = new Set(files.all.flatMap(importsOf));
    // A library's entry point is imported by tests alone too, but it passes on what other files declare.
    const isEntry = (file: FileFacts): boolean =>
      !imported.has(file) || files.isEntry(file) || file.reexports.length > 0;
    const shipped = new Set(files.all.filter((file) => !tests.has(file) && isEntry(file)));
    for (const file of shipped) for (const other of importsOf(file)) shipped.add(other);
    return new Set(files.all.filter((file) => !shipped.has(file) || tests.has(file)));
  });
}
