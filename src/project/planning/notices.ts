import { UsageError } from "../../errors.js";
import type { Notice } from "../../report.js";
import type { ConfigProblem } from "../layout.js";
import { MAX_FILE_CHARACTERS, MAX_GROUP_CHARACTERS } from "./limits.js";
import { child, isUnsupported, isDeclaration, isJavaScript, isSource, relative } from "../paths.js";
import { groupBy } from "../places.js";
import type { Unparsed } from "../sources.js";

export const count = (n: number, noun: string): string => `${n} ${noun}${n === 1 ? "" : "s"}`;
const were = (n: number): string => (n === 1 ? "was" : "were");
const millions = (n: number): string => `${n / 1e6} million characters`;

/** The most frequent few. */
function some(names: readonly string[]): string {
  const counted = [...groupBy(names.toSorted(), (name) => name)].sort(([, a], [, b]) => b.length - a.length);
  const shown = counted.slice(0, 3).map(([name]) => name);
  return shown.join(", ") + (counted.length > 3 ? ` and ${counted.length - 3} more` : "");
}

const NEEDED = {
  vue: "`vue` 3 in the project or beside safelet",
  svelte: "`svelte` 4 or 5 in the project or beside safelet",
};

export function fileNotice(file: string, unparsed: Unparsed): Notice {
  const notice = (code: string, reason: string): Notice => ({ code, message: `Not analyzed: ${reason}.`, file });
  switch (unparsed.problem) {
    case "unreadable":
      return notice("unreadable-file", `it cannot be read (${unparsed.cause})`);
    case "too-large":
      return notice("file-too-large", `it has more than ${millions(MAX_FILE_CHARACTERS)}`);
    case "minified":
      return notice("minified-file", "it is minified");
    case "too-deep":
      return notice("nesting-too-deep", "it is nested more deeply than the compiler can follow");
    case "unreadable-component":
      return notice("unreadable-component", unparsed.cause);
    case "missing-compiler":
      return notice("missing-compiler", `the compiler is missing. Install ${NEEDED[unparsed.framework]}`);
    case "internal-error":
      return notice("internal-error", `the parser failed (${unparsed.cause})`);
  }
}

/** The notices with one for each missing compiler, however many components need it. */
export function condensed(notices: readonly Notice[]): Notice[] {
  const isMissing = ({ code }: Notice): boolean => code === "missing-compiler";
  const merged = [...groupBy(notices.filter(isMissing), ({ message }) => message).values()].flatMap((alike) =>
    alike
      .slice(0, 1)
      .map((first) =>
        alike.length === 1
          ? first
          : { ...first, message: `${first.message} This concerns ${count(alike.length, "component")}.` },
      ),
  );
  return [...notices.filter((notice) => !isMissing(notice)), ...merged];
}

/** For a file that was named, and that a full run passes over in silence. */
export function skippedNotice(file: string, isListed: boolean, isOutput: boolean): Notice {
  let reason = "it is JavaScript that no tsconfig or jsconfig includes";
  if (isDeclaration(file)) reason = "it is a declaration file";
  else if (!isSource(file)) reason = "it is not TypeScript or JavaScript";
  else if (isOutput) reason = "it is build output";
  else if (!isListed) reason = "it is ignored by git, build output, a dependency or outside a sparse checkout";
  return { code: "skipped-file", message: `Not analyzed: ${reason}.`, file };
}

export function gitNotice(cause: string): Notice {
  const message = `Cannot ask git what it ignores (${cause}). Everything that a .gitignore matches was skipped, even if git tracks it.`;
  return { code: "git-unavailable", message };
}

const TOOL_CONFIG = /\/\.[^/]+$|\.(?:config|conf|setup)\.[^/]+$/;

/** What the paths cover and safelet cannot analyze. A few scripts beside a TypeScript project are not worth a word. */
export function coverageNotices(passedOver: readonly string[], analyzed: number): Notice[] {
  const notices: Notice[] = [];
  const components = passedOver.filter(isUnsupported);
  if (components.length > 0) {
    const kinds = groupBy(components, (file) => file.slice(file.lastIndexOf(".")));
    const counts = [...kinds].map(([extension, { length }]) => count(length, `${extension} file`));
    const message = `${counts.join(", ")} ${were(components.length)} not analyzed, and writes there are not seen.`;
    notices.push({ code: "unsupported-files", message });
  }
  const scripts = passedOver.filter((file) => isJavaScript(file) && (analyzed === 0 || !TOOL_CONFIG.test(file))).length;
  if (scripts > analyzed / 10) {
    const message = `${count(scripts, "JavaScript file")} ${were(scripts)} not analyzed: JavaScript needs a jsconfig.json, or a tsconfig with allowJs, that includes it.`;
    notices.push({ code: "javascript-not-included", message });
  }
  return notices;
}

export function unresolvedNotices(names: readonly string[]): Notice[] {
  if (names.length === 0) return [];
  const message = `Cannot find ${some(names)}. What is imported from there has no type, so findings that depend on it are missed. Are the dependencies installed?`;
  return [{ code: "unresolved-imports", message }];
}

export function builtOnlyNotice(folder: string): Notice {
  const message =
    "An import of this package leads to built code whose source cannot be found, so its writes are not seen from other packages. Give it a tsconfig with `outDir` and `rootDir`, or map its name to its source in `paths`.";
  return { code: "missing-source", message, file: child(folder, "package.json") };
}

export function partialGroupNotice(): Notice {
  const message = `The linked projects have more than ${millions(MAX_GROUP_CHARACTERS)}, so each was analyzed with only the code that it imports. Writes in its dependents are not seen.`;
  return { code: "repository-too-large", message };
}

const CONFIG_MESSAGES = {
  "missing-extends": (names: string) =>
    `Cannot find the base config ${names}. The run goes on without its options, so findings that depend on its paths or types are missed.`,
  "missing-reference": (names: string) =>
    `Cannot find the referenced project ${names}, so its code is neither analyzed nor seen.`,
  "unknown-option": (names: string) => `The bundled compiler does not understand ${names} as set here, and ignores it.`,
};

/** One notice for each kind of problem, however many configs have it. */
export function configNotices(problems: readonly ConfigProblem[], cwd: string): Notice[] {
  return Object.entries(CONFIG_MESSAGES).flatMap(([code, describe]) => {
    const found = problems.filter(({ kind }) => kind === code);
    const files = [...new Set(found.map(({ file }) => file))].sort();
    if (files.length === 0) return [];
    const names = some(found.map(({ detail }) => (/^(?:\w:)?\//.test(detail) ? relative(cwd, detail) : detail)));
    const others = files.length > 1 ? ` This concerns ${count(files.length, "config")}.` : "";
    return [{ code, message: describe(names) + others, file: files[0] }];
  });
}

export function rejectBroken(problems: readonly ConfigProblem[], cwd: string): void {
  for (const problem of problems) {
    if (problem.kind !== "broken") continue;
    const place = relative(cwd, problem.file) + (problem.line === undefined ? "" : `:${problem.line}`);
    throw new UsageError(`${place}: this config cannot be used: ${problem.detail}`);
  }
}

export function nothingToAnalyze(notices: readonly Notice[], cwd: string): UsageError {
  const causes = notices.filter(({ code }) => !(code in CONFIG_MESSAGES));
  const [first] = causes;
  if (!first) return new UsageError("no file to analyze");
  const place = first.file === undefined ? "" : `${relative(cwd, first.file)}: `;
  const more = causes.length > 1 ? ` (and ${count(causes.length - 1, "more notice")})` : "";
  return new UsageError(`no file to analyze: ${place}${first.message}${more}`);
}
