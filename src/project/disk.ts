import fs from "node:fs";
import { decode } from "./encoding.js";
import { ancestors, child, folderOf, isCode, nameOf, slashed } from "./paths.js";
import { digest } from "./store.js";

export type Overlay = ReadonlyMap<string, Uint8Array | null>;
export type Kind = "file" | "folder" | "none";
export type Content = { text: string } | { problem: "too-large" } | { problem: "unreadable"; cause: string };

export interface Entries {
  files: string[];
  folders: string[];
}

/** Every question that was put to the disk and its answer. A result holds for as long as these do. */
export interface Facts {
  answers: Record<string, string>;
  /** For files that were read: metadata that, while unchanged, spares reading them again. */
  stamps: Record<string, string>;
}

/** The file system under an overlay. It answers each question once, so a run sees one state throughout. */
export interface Disk {
  kind(path: string): Kind;
  real(path: string): string;
  /** The subfolders of a folder and the code in it, by name. */
  entries(folder: string): Entries;
  read(file: string): Content;
  text(file: string): string | undefined;
  facts(): Facts;
  /** The files that were found or read so far, other than code and dependencies: configs, manifests and data. */
  dataFiles(): string[];
}

/** Not even declarations are read past this size. */
const MAX_BYTES = 128 * 1024 * 1024;
/** A file this fresh could change again within one tick of a coarse file system clock. */
const SETTLED_MS = 2500;

/** Only a recording disk gives the facts about contents, since they cost a hash of each file. */
export function openDisk(overlay: Overlay, recording: boolean): Disk {
  const facts: Facts = { answers: {}, stamps: {} };
  const implied = impliedFolders(overlay);
  const data = new Set<string>();

  function noteFile(file: string): void {
    if (!isCode(file) && !file.includes("/node_modules/")) data.add(file);
  }

  function remembered<T>(
    question: string,
    ask: (path: string) => T,
    show?: (answer: T) => string,
  ): (path: string) => T {
    const known = new Map<string, T>();
    return (path) => {
      let answer = known.get(path);
      if (answer === undefined) {
        known.set(path, (answer = ask(path)));
        if (recording && show) facts.answers[`${question} ${path}`] = show(answer);
      }
      return answer;
    };
  }

  function kindOf(path: string): Kind {
    if (overlay.has(path)) return overlay.get(path) ? "file" : "none";
    if (implied.has(path)) return "folder";
    const stats = attempt(() => fs.statSync(path, { throwIfNoEntry: false }));
    return stats?.isFile() ? "file" : stats?.isDirectory() ? "folder" : "none";
  }

  function entriesOf(folder: string): Entries {
    const found = attempt(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
    const kinds = new Map<string, Kind>();
    for (const entry of found) {
      const plain = entry.isFile() ? "file" : entry.isDirectory() ? "folder" : undefined;
      kinds.set(entry.name, plain ?? kindOf(child(folder, entry.name)));
    }
    for (const name of implied.get(folder) ?? []) kinds.set(name, kindOf(child(folder, name)));
    const names = [...kinds.keys()].sort();
    return {
      files: names.filter((name) => kinds.get(name) === "file" && isCode(name)),
      folders: names.filter((name) => kinds.get(name) === "folder" && name !== "node_modules"),
    };
  }

  function contentOf(file: string): Content {
    const bytes = overlay.has(file) ? (overlay.get(file) ?? unreadable("ENOENT")) : readBytes(file, facts.stamps);
    if (recording) facts.answers[`read ${file}`] = "problem" in bytes ? JSON.stringify(bytes) : digest(bytes);
    if ("problem" in bytes) return bytes;
    noteFile(file);
    return { text: decode(bytes).text };
  }

  function lookFor(path: string): Kind {
    const kind = kindOf(path);
    if (kind === "file") noteFile(path);
    return kind;
  }

  const read = remembered("read", contentOf);
  return {
    kind: remembered("kind", lookFor, String),
    real: remembered("real", realPath, String),
    entries: remembered("entries", entriesOf, (entries) => digest(JSON.stringify(entries))),
    read,
    text(file) {
      const content = read(file);
      return "text" in content ? content.text : undefined;
    },
    facts: () => facts,
    dataFiles: () => [...data],
  };
}

/** Whether the disk would give the same answers now. */
export function stillHold({ answers, stamps }: Facts, overlay: Overlay): boolean {
  const disk = openDisk(overlay, true);
  return Object.entries(answers).every(([key, answer]) => {
    const space = key.indexOf(" ");
    const question = key.slice(0, space) as "kind" | "real" | "entries" | "read";
    const path = key.slice(space + 1);
    if (question === "read" && path in stamps && !overlay.has(path)) {
      const stats = attempt(() => fs.statSync(path));
      if (stats && stampOf(stats) === stamps[path]) return true;
    }
    disk[question](path);
    return disk.facts().answers[key] === answer;
  });
}

/** The path without symbolic links, also when its last parts exist only in an overlay. */
export function realPath(path: string): string {
  const real = attempt(() => slashed(fs.realpathSync.native(path)));
  return real ?? (folderOf(path) === path ? path : child(realPath(folderOf(path)), nameOf(path)));
}

export function causeOf(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : String(error);
}

/** The names that an overlay adds to each folder or takes from it. */
export function impliedFolders(overlay: Overlay): Map<string, Set<string>> {
  const implied = new Map<string, Set<string>>();
  for (const file of overlay.keys()) {
    for (const path of ancestors(file).slice(0, -1)) {
      implied.set(folderOf(path), (implied.get(folderOf(path)) ?? new Set<string>()).add(nameOf(path)));
    }
  }
  return implied;
}

function readBytes(file: string, stamps: Facts["stamps"]): Uint8Array | Exclude<Content, { text: string }> {
  try {
    // Taken first, so that a write during the read leaves a stamp that no longer fits.
    const stats = fs.statSync(file);
    if (!stats.isFile()) return unreadable("not a regular file");
    if (stats.size > MAX_BYTES) return { problem: "too-large" };
    const settled = Date.now() - Math.max(stats.mtimeMs, stats.ctimeMs) > SETTLED_MS;
    const bytes = fs.readFileSync(file);
    if (settled) stamps[file] = stampOf(stats);
    return bytes;
  } catch (error) {
    return unreadable(causeOf(error));
  }
}

const unreadable = (cause: string): { problem: "unreadable"; cause: string } => ({ problem: "unreadable", cause });
const stampOf = ({ ino, size, mtimeMs, ctimeMs }: fs.Stats): string => `${ino} ${size} ${mtimeMs} ${ctimeMs}`;

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
