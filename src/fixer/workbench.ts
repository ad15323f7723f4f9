import fs from "node:fs";
import path from "node:path";
import { decode } from "../project/encoding.js";
import type { Notice } from "../report.js";

/** A file as it was read and as the fixes leave it. `before` is undefined for a new file. */
export interface Revision {
  file: string;
  before: Buffer | undefined;
  after: Buffer;
}

interface Original {
  bytes: Buffer | undefined;
  encode: (text: string) => Uint8Array;
}

/** Fixes that were proved together, on top of all earlier rounds. */
interface Round {
  /** The project builds with any part of a stage written, once the stages before it are. */
  stages: Map<string, string>[];
  /** The files of each fix. */
  fixes: readonly string[][];
}

/** Holds a run's fixes in memory, and knows which files can take them without loss. */
export class Workbench {
  readonly notices: Notice[] = [];
  private readonly originals = new Map<string, Original | undefined>();
  private rounds: Round[] = [];

  /**
   * A patch is text, so it cannot hold UTF-16; but it may well be made for a file that we cannot write. `committed`
   * holds the only files that a hook runner would add to the commit, if there is one.
   */
  constructor(
    private readonly destination: "disk" | "patch",
    private readonly committed?: ReadonlySet<string>,
  ) {}

  get fixed(): number {
    return this.rounds.reduce((sum, { fixes }) => sum + fixes.length, 0);
  }

  notify(code: string, file: string, message: string): void {
    this.notices.push({ code, file, message });
  }

  /** Whether fixes can go to a file that was analyzed with this text, or is new. If not, a notice says why. */
  canEdit(file: string, analyzed: string | undefined): boolean {
    if (!this.originals.has(file)) {
      const original = this.originalOf(file, analyzed);
      if (typeof original === "string") this.notify("not-fixed", file, `Not fixed: ${original}.`);
      this.originals.set(file, typeof original === "string" ? undefined : original);
    }
    const isWritten = (): boolean => this.rounds.some(({ stages }) => stages.some((texts) => texts.has(file)));
    return this.originals.get(file) !== undefined && (analyzed !== undefined || !isWritten());
  }

  /** `groundwork` has the files with only those edits that fixes elsewhere rely on, such as a new helper. */
  accept(
    texts: ReadonlyMap<string, string>,
    filesOfEachFix: readonly string[][],
    groundwork: ReadonlyMap<string, string> = new Map(),
  ): void {
    this.rounds.push({ stages: [new Map(groundwork), new Map(texts)], fixes: filesOfEachFix });
  }

  texts(): ReadonlyMap<string, string> {
    return new Map(this.steps());
  }

  revisions(): Revision[] {
    const texts = [...this.texts()].sort(([a], [b]) => (a < b ? -1 : 1));
    return texts.flatMap(([file, text]) => this.revisionOf(file, text) ?? []);
  }

  /**
   * Writes the files that are still as they were read, in such steps that the project builds wherever the process is
   * stopped. Gives whether all were written.
   */
  save(replaceFile: (file: string, content: Uint8Array) => void): boolean {
    const changed = this.revisions().filter(({ file, before }) => !isSame(contentOf(file), before));
    if (changed.length > 0) this.discard(new Set(changed.map(({ file }) => file)));
    const written = new Map<string, string>();
    for (const [file, text] of this.steps()) {
      const revision = written.get(file) === text ? undefined : this.revisionOf(file, text);
      if (revision) replaceFile(file, revision.after);
      written.set(file, text);
    }
    return changed.length === 0;
  }

  private steps(): [file: string, text: string][] {
    return this.rounds.flatMap(({ stages }) => stages.flatMap((texts) => [...texts]));
  }

  private revisionOf(file: string, text: string): Revision | undefined {
    const original = this.originals.get(file);
    return original && { file, before: original.bytes, after: Buffer.from(original.encode(text)) };
  }

  /** A changed file takes with it the files that share a fix with it, and the later rounds: they may not build alone. */
  private discard(changed: ReadonlySet<string>): void {
    const before = this.texts();
    const first = this.rounds.findIndex(({ fixes }) => fixes.flat().some((file) => changed.has(file)));
    const [round] = this.rounds.splice(first);
    if (round) this.rounds.push(without(round, changed));
    const after = this.texts();
    for (const [file, text] of before) {
      if (changed.has(file)) this.notify("not-fixed", file, "Not fixed: it changed while safelet was running.");
      else if (after.get(file) !== text) {
        this.notify("not-fixed", file, "Not fixed: its fixes may need a file that has changed; run safelet again.");
      }
    }
  }

  /** The file's bytes and encoding, or why it must be left alone. */
  private originalOf(file: string, analyzed: string | undefined): Original | string {
    if (this.committed?.has(file) === false) return "it would not be part of the commit; run `safelet --fix` yourself";
    const bytes = contentOf(file);
    if (analyzed === undefined) {
      const isFree = fs.lstatSync(file, { throwIfNoEntry: false }) === undefined;
      return isFree ? { bytes, encode: (text) => Buffer.from(text) } : "a fix would create this file, but it exists";
    }
    const decoded = bytes && decode(bytes);
    if (decoded?.text !== analyzed) return "it has changes that were not analyzed, such as unstaged ones";
    const { encode } = decoded;
    if (encode === undefined) return "it is not in UTF-8 or UTF-16, and writing it could change its other characters";
    if (this.destination === "disk") return isWritable(file) ? { bytes, encode } : "it is read-only";
    return isUtf16(encode("a")) ? "a patch cannot hold UTF-16; use --fix" : { bytes, encode };
  }
}

function without({ stages, fixes }: Round, changed: ReadonlySet<string>): Round {
  const lost = new Set(changed);
  for (const file of lost) {
    for (const files of fixes) if (files.includes(file)) for (const other of files) lost.add(other);
  }
  return {
    stages: stages.map((texts) => new Map([...texts].filter(([file]) => !lost.has(file)))),
    fixes: fixes.filter((files) => !files.some((file) => lost.has(file))),
  };
}

/** Code starts with ASCII, after a byte-order mark if it has one. */
export function isUtf16(code: Uint8Array): boolean {
  return code.subarray(0, 4).includes(0);
}

function isSame(a: Buffer | undefined, b: Buffer | undefined): boolean {
  return a && b ? a.equals(b) : a === b;
}

function contentOf(file: string): Buffer | undefined {
  try {
    return fs.readFileSync(file);
  } catch {
    return undefined;
  }
}

/** A file is replaced by renaming another over it, so its folder counts too. */
function isWritable(file: string): boolean {
  try {
    for (const name of [file, path.dirname(file)]) fs.accessSync(name, fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
