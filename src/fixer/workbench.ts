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

/** Holds a run's fixes in memory, and knows which files can take them without loss. */
export class Workbench {
  readonly notices: Notice[] = [];
  private readonly originals = new Map<string, Original | undefined>();
  private readonly current = new Map<string, string>();
  /** The files of each fix. */
  private fixes: string[][] = [];

  /** A patch is text, so it cannot hold UTF-16; but it may well be made for a file that we cannot write. */
  constructor(private readonly destination: "disk" | "patch") {}

  get fixed(): number {
    return this.fixes.length;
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
    return this.originals.get(file) !== undefined && (analyzed !== undefined || !this.current.has(file));
  }

  accept(texts: ReadonlyMap<string, string>, filesOfEachFix: readonly string[][]): void {
    for (const [file, text] of texts) this.current.set(file, text);
    this.fixes = this.fixes.concat(filesOfEachFix);
  }

  texts(): ReadonlyMap<string, string> {
    return new Map(this.current);
  }

  revisions(): Revision[] {
    return [...this.current.keys()].sort().flatMap((file) => {
      const [original, text] = [this.originals.get(file), this.current.get(file)];
      if (original === undefined || text === undefined) return [];
      return { file, before: original.bytes, after: Buffer.from(original.encode(text)) };
    });
  }

  /**
   * Writes each file that is still as it was read. One that is not takes with it the files that share a fix with
   * it, since they may not compile alone. Gives whether all were written.
   */
  save(replaceFile: (file: string, content: Uint8Array) => void): boolean {
    const count = this.current.size;
    for (const { file, before } of this.revisions()) {
      if (!isSame(contentOf(file), before)) this.discard(file, "it changed while safelet was running");
    }
    // A new helper goes first: if a later write fails, no file imports what is not there.
    const isNew = ({ before }: Revision): number => Number(before === undefined);
    for (const { file, after } of this.revisions().sort((a, b) => isNew(b) - isNew(a))) replaceFile(file, after);
    return this.current.size === count;
  }

  private discard(changed: string, reason: string): void {
    this.notify("not-fixed", changed, `Not fixed: ${reason}.`);
    const lost = new Set([changed]);
    for (const file of lost) {
      this.current.delete(file);
      if (file !== changed) this.notify("not-fixed", file, "Not fixed: its fixes need a file that has changed.");
      for (const files of this.fixes) if (files.includes(file)) for (const other of files) lost.add(other);
    }
    this.fixes = this.fixes.filter((files) => !files.some((file) => lost.has(file)));
  }

  /** The file's bytes and encoding, or why it must be left alone. */
  private originalOf(file: string, analyzed: string | undefined): Original | string {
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
