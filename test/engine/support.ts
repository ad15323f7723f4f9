import path from "node:path";
import { Aliasing } from "../../src/aliasing/index.js";
import { CallGraph } from "../../src/callgraph/index.js";
import { Engine } from "../../src/dataflow/index.js";
import { NameIndex } from "../../src/facts/index.js";
import { lowerFile } from "../../src/facts/lowering/file.js";
import { Interference } from "../../src/interference/index.js";
import { ts } from "../../src/project/compiler.js";
import { Summaries } from "../../src/summaries/index.js";
import { Types } from "../../src/types/index.js";

const texts = new WeakMap();

export function lower(text, name = "main.ts") {
  const file = lowerFile(ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true));
  texts.set(file, text);
  return file;
}

/** The `Files` of a strict library, from one text or from texts by file name. */
export function filesOf(sources, { isPublished = true } = {}) {
  const named = typeof sources === "string" ? { "main.ts": sources } : sources;
  const all = Object.keys(named)
    .sort()
    .map((name) => lower(named[name], name));
  return {
    all,
    imported({ text }, importer) {
      const wanted = path.posix.join(path.posix.dirname(importer.name), text).replace(/(\.js)?$/, ".ts");
      return text.startsWith(".") ? all.find(({ name }) => name === wanted) : undefined;
    },
    isNullChecked: () => true,
    isPublished: () => isPublished,
    isEntry: ({ name }) => name === "index.ts",
    libraryOf: () => named,
  };
}

/** The window, the write and the doubts of each cause in the first file. */
export function causesIn({ hazards, failures }) {
  if (failures.size > 0) throw [...failures.values()][0];
  return hazards
    .flatMap(({ causes }) => causes)
    .map(({ window, write, doubts }) => ({ kind: window.kind, write: textOf(write.site), doubts }));
}

export function causesOf(code, options) {
  const files = filesOf(code, options);
  return causesIn(new Engine(files).hazardsIn(files.all[0]));
}

export const textOf = ({ fn, pos, end }) => texts.get(fn.file).slice(pos, end).trim();

/** `name`, or `Class.name` for a member. */
export const nameOf = ({ field, name }) => (field ? `${field.shape.name}.${name}` : name);

/** A path as code would spell it. */
export function spell({ root, parent, step }) {
  if (parent === undefined) return root.kind === "variable" ? root.variable.name : root.of ? spell(root.of) : root.kind;
  const key = typeof step.key === "object" ? spell(step.key) : (step.key ?? "*");
  if (step.kind === "entry") return `${spell(parent)}.get(${key})`;
  return typeof step.key === "string" ? `${spell(parent)}.${key}` : `${spell(parent)}[${key}]`;
}

function found(item, description) {
  if (item === undefined) throw new Error(`the sample has no ${description}`);
  return item;
}

/** Finds the functions of some files by name, and their expressions by text: the first one, or that in a function. */
function findersOf({ all }) {
  const functions = all.flatMap((file) => file.functions);
  const fn = (name) =>
    found(
      functions.find((one) => nameOf(one) === name),
      `function ${name}`,
    );
  const node = (text, within) => {
    const nodes = (within ? [fn(within)] : functions).flatMap((one) => [
      ...one.calls,
      ...one.reads,
      ...one.assignments,
      ...one.thisUses,
      ...one.suspensions,
    ]);
    return found(
      nodes.find((one) => textOf(one) === text),
      `expression ${text}`,
    );
  };
  return { fn, node };
}

/** The layers below dataflow, put together as `Engine` does. */
export function layersOf(sources, { checkpoint = () => undefined, ...options } = {}) {
  const files = filesOf(sources, options);
  const types = new Types(new NameIndex(files));
  const aliasing = new Aliasing(types);
  const graph = new CallGraph(aliasing);
  const summaries = new Summaries(graph, checkpoint);
  const { fn, node } = findersOf(files);
  return {
    types,
    aliasing,
    graph,
    summaries,
    interference: new Interference(summaries),
    fn,
    node,
    place: (text, within) => aliasing.paths.place(node(text, within)),
    /** A watch on what the assignment with this text writes. */
    watch: (text) => ({ writes: new Set(summaries.writes.at(node(text))), concerns: "absence" }),
  };
}
