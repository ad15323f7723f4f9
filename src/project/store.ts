import { createHash, randomUUID } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const DIGEST_BYTES = 20;
const KEPT_FOR_MS = 30 * 24 * 60 * 60 * 1000;
const ENTRY = /^[0-9a-f]{40}\.safelet/;

export function digest(data: string | Uint8Array): string {
  return createHash("sha1").update(data).digest("hex");
}

/** The bytes stored under a key. A missing, damaged or foreign entry is no entry. */
export function readStored(key: string): Buffer | undefined {
  try {
    const file = entryOf(key);
    if (!isPrivate(path.dirname(file)) || !isPrivate(file)) return undefined;
    const stored = fs.readFileSync(file);
    const content = stored.subarray(0, -DIGEST_BYTES);
    return digest(content) === stored.subarray(-DIGEST_BYTES).toString("hex") ? content : undefined;
  } catch {
    return undefined;
  }
}

/** Replaces an entry in one step, so that another run sees the old one or the new one. Failure only costs time. */
export function writeStored(key: string, content: Uint8Array): void {
  try {
    const file = entryOf(key);
    const folder = path.dirname(file);
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (!isPrivate(folder)) return;
    if (!fs.existsSync(file)) tidy(folder);
    const draft = `${file}.${randomUUID()}`;
    try {
      fs.writeFileSync(draft, Buffer.concat([content, Buffer.from(digest(content), "hex")]), { mode: 0o600 });
      fs.renameSync(draft, file);
    } finally {
      fs.rmSync(draft, { force: true });
    }
  } catch {
    // A full or read-only disk.
  }
}

/** Outside the repository, so that a commit can neither pick the cache up nor bring a forged one. */
function entryOf(key: string): string {
  const chosen = process.env["SAFELET_CACHE_DIR"];
  return path.resolve(chosen || userCacheFolder(), "safelet", `${digest(key)}.safelet`);
}

function userCacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_CACHE_HOME) return XDG_CACHE_HOME;
  if (process.platform === "win32" && LOCALAPPDATA) return LOCALAPPDATA;
  return path.join(os.homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
}

/** Some entries are executable, so nobody else may be able to write them. Windows has no such bits to read. */
function isPrivate(file: string): boolean {
  const { uid, mode } = fs.statSync(file);
  return process.getuid === undefined || (uid === process.getuid() && (mode & 0o022) === 0);
}

/** Hides the folder from git, wherever it was put, and now and then drops old entries. */
function tidy(folder: string): void {
  const marker = path.join(folder, ".gitignore");
  const age = (file: string): number => Date.now() - (fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0);
  if (age(marker) < KEPT_FOR_MS / 30) return;
  fs.writeFileSync(marker, "*\n");
  for (const name of fs.readdirSync(folder)) {
    const file = path.join(folder, name);
    if (ENTRY.test(name) && age(file) > KEPT_FOR_MS) fs.rmSync(file, { force: true });
  }
}
