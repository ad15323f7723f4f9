import { ts } from "../compiler.js";
import type { Disk } from "../disk.js";
import { internals, lineOf, messageOf, syntaxErrorsOf } from "../internals.js";
import type { ConfigProblem, Workspace } from "../layout.js";
import { linkedHost } from "../resolution/packages.js";
import { child, folderOf, nameOf } from "../paths.js";
import { typeScriptAt } from "../version.js";

export interface Config {
  file: string;
  options: ts.CompilerOptions;
  /** What `files` and `include` name. */
  includes: string[];
  references: string[];
  problems: ConfigProblem[];
}

const CODES = {
  fileNotFound: 6053,
  cannotRead: 5083,
  notAnObject: 5092,
  circularExtends: 18000,
  emptyFiles: 18002,
  noInputs: 18003,
  unknownValue: 6046,
};

/** `include` covers components, as it does for vue-tsc and svelte-check. */
const COMPONENTS = [".vue", ".svelte"].map((extension) => ({
  extension,
  isMixedContent: true,
  scriptKind: ts.ScriptKind.Deferred,
}));

export function configReader(disk: Disk, workspace: Workspace): (file: string) => Config {
  const host: ts.ParseConfigHost = {
    // `extends` may name a sibling package that is not installed.
    ...linkedHost(disk, workspace, workspace.root),
    useCaseSensitiveFileNames: true,
    readDirectory: (folder, extensions, excludes, includes, depth) =>
      internals.matchFiles(folder, extensions, excludes, includes, true, workspace.root, depth, entries, real),
  };
  const real = (path: string): string => disk.real(path);
  function entries(folder: string): { files: string[]; directories: string[] } {
    const { files, folders } = disk.entries(folder);
    return { files, directories: folders };
  }

  return (file) => {
    const config: Config = { file, options: {}, includes: [], references: [], problems: [] };
    const content = disk.read(file);
    if (!("text" in content)) {
      const detail = `it cannot be read (${"cause" in content ? content.cause : "too large"})`;
      return { ...config, problems: [{ kind: "broken", file, detail }] };
    }
    let source: ts.JsonSourceFile;
    let parsed: ts.ParsedCommandLine;
    try {
      source = ts.parseJsonText(file, content.text);
      parsed = ts.parseJsonSourceFileConfigFileContent(source, host, folderOf(file), undefined, file, [], COMPONENTS);
    } catch (error) {
      // Some shapes, such as `"references": [null]`, are too wrong for the compiler to report.
      return { ...config, problems: [{ kind: "broken", file, detail: `the compiler fails on it (${String(error)})` }] };
    }
    config.options = { ...parsed.options };
    if (!Object.values(config.options.paths ?? {}).every(isListOfStrings)) {
      delete config.options.paths;
      config.problems.push({ kind: "unknown-option", file, detail: "paths" });
    }
    config.includes = parsed.fileNames;
    for (const error of [...syntaxErrorsOf(source), ...parsed.errors]) {
      const problem = adoptNewerValue(error, config.options) ? undefined : problemOf(error, file);
      if (problem) config.problems.push(problem);
    }
    // `strict` is on by default since TypeScript 6. With a base missing, it stays unknown.
    if (!config.problems.some(({ kind }) => kind === "missing-extends")) {
      config.options.strict ??= (typeScriptAt(folderOf(file), (name) => disk.text(name))?.[0] ?? 0) >= 6;
    }
    for (const reference of parsed.projectReferences ?? []) {
      const target = ts.resolveProjectReferencePath(reference);
      if (disk.kind(target) === "file") config.references.push(child(real(folderOf(target)), nameOf(target)));
      else config.problems.push({ kind: "missing-reference", file, detail: reference.originalPath ?? target });
    }
    return config;
  };
}

const isListOfStrings = (value: unknown): boolean =>
  Array.isArray(value) && value.every((item) => typeof item === "string");

function problemOf(error: ts.Diagnostic, config: string): ConfigProblem | undefined {
  const { code } = error;
  const file = error.file?.fileName ?? config;
  const message = messageOf(error);
  if (code === CODES.emptyFiles || code === CODES.noInputs) return undefined;
  if (code === CODES.fileNotFound || code === CODES.cannotRead) {
    return { kind: "missing-extends", file, detail: /'(.*)'/.exec(message)?.[1] ?? message };
  }
  // The parser's errors have the codes below 2000.
  if (code < 2000 || code === CODES.notAnObject || code === CODES.circularExtends) {
    return { kind: "broken", file, line: lineOf(error), detail: message };
  }
  const option = /'-*([^']*)'/.exec(message)?.[1] ?? message;
  return { kind: "unknown-option", file, detail: option };
}

/** The compiler drops values from later releases, such as `lib: ["es2026"]`. The newest that it knows is closer. */
function adoptNewerValue(error: ts.Diagnostic, options: ts.CompilerOptions): boolean {
  const { code, file, start = 0, length = 0 } = error;
  if (code !== CODES.unknownValue || !file) return false;
  const value = file.text.slice(start + 1, start + length - 1).toLowerCase();
  const option = /'--(\w+)'/.exec(messageOf(error))?.[1];
  if (/^es(?:\d{4}|next)\b/.test(value)) {
    if (option === "lib") options.lib = [...(options.lib ?? []), "lib.esnext.d.ts"];
    if (option === "target") options.target ??= ts.ScriptTarget.ESNext;
    if (option === "module") options.module ??= ts.ModuleKind.ESNext;
    return true;
  }
  if (/^node\d+$/.test(value)) {
    if (option === "module") options.module ??= ts.ModuleKind.NodeNext;
    if (option === "moduleResolution") options.moduleResolution ??= ts.ModuleResolutionKind.NodeNext;
    return true;
  }
  return false;
}
