import fs from "node:fs";
import path from "node:path";
import { UsageError } from "../errors.js";
import { decode } from "../project/encoding.js";

/** The text of a file in any encoding, or `undefined` when there is no such file. */
export function readText(file: string): string | undefined {
  try {
    return decode(fs.readFileSync(file)).text;
  } catch (error) {
    const code = (error as NodeJS.ErrnoException).code;
    if (code === "ENOENT" || code === "ENOTDIR") return undefined;
    throw new UsageError(`cannot read ${file}: ${reasonOf(error)}`);
  }
}

/** Replaces a file in one step, so that a failed write loses nothing. Its mode, owner and a symlink to it are kept. */
export function replaceFile(file: string, content: string | Uint8Array): void {
  const existing = fs.existsSync(file) ? fs.statSync(file) : undefined;
  try {
    // A device or a pipe, such as /dev/stdout, can only be written to.
    if (existing && !existing.isFile()) return fs.writeFileSync(file, content);
    const target = existing ? fs.realpathSync(file) : file;
    const temporary = `${target}.${process.pid}.tmp`;
    makeFolder(path.dirname(target));
    try {
      fs.writeFileSync(temporary, content, { mode: existing?.mode });
      if (!existing) giveToFolderOwner(temporary);
      // Only root can give a file away. Anyone else keeps its owner by writing in place, now that the content fits.
      else if (!setOwner(temporary, existing)) return fs.writeFileSync(target, content);
      else fs.chmodSync(temporary, existing.mode);
      fs.renameSync(temporary, target);
    } finally {
      fs.rmSync(temporary, { force: true });
    }
  } catch (error) {
    throw new UsageError(`cannot write ${file}: ${reasonOf(error)}`);
  }
}

/** Writes a file unless something is there already, and says whether it did. */
export function createFile(file: string, content: string, mode = 0o666): boolean {
  try {
    makeFolder(path.dirname(file));
    fs.writeFileSync(file, content, { flag: "wx", mode });
    giveToFolderOwner(file);
    return true;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === "EEXIST" && syscall === "open") return false;
    throw new UsageError(`cannot write ${file}: ${reasonOf(error)}`);
  }
}

function makeFolder(folder: string): void {
  if (fs.existsSync(folder)) return;
  makeFolder(path.dirname(folder));
  fs.mkdirSync(folder, { recursive: true });
  giveToFolderOwner(folder);
}

/** What root creates in somebody's project, as in a container, must not be out of their reach. */
function giveToFolderOwner(file: string): void {
  if (process.getuid?.() === 0) setOwner(file, fs.statSync(path.dirname(file)));
}

/** Says whether the file has that owner now. */
function setOwner(file: string, { uid, gid }: fs.Stats): boolean {
  const now = fs.statSync(file);
  try {
    if (now.uid !== uid || now.gid !== gid) fs.lchownSync(file, uid, gid);
    return true;
  } catch {
    return false;
  }
}

export function isWithin(folder: string, file: string): boolean {
  const relative = path.relative(folder, file);
  return relative.split(path.sep)[0] !== ".." && !path.isAbsolute(relative);
}

export function relativePath(from: string, file: string): string {
  return path.relative(from, file).replaceAll(path.sep, "/");
}

/** Node's messages have the form "ENOENT: no such file or directory, open '…'". */
function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
