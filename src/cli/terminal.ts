import { Chalk, type ChalkInstance } from "chalk";
import { printable } from "../reporters/printable.js";

export interface Stream {
  write(text: string): unknown;
  isTTY?: boolean;
}

/** All of the process that a command sees. */
export interface Terminal {
  cwd: string;
  env: Readonly<Record<string, string | undefined>>;
  stdout: Stream;
  stderr: Stream;
  /** Starts to read standard input. */
  openStdin?(): NodeJS.ReadableStream;
  /** Makes Ctrl-C the way to end the command, with exit code 0. */
  endOnInterrupt?(): void;
}

export const PLAIN = new Chalk({ level: 0 });

/** `allowed` is false under `--no-color`. */
export function paintFor(stream: Stream, { env }: Terminal, allowed: boolean): ChalkInstance {
  const forced = env.FORCE_COLOR ? !["0", "false"].includes(env.FORCE_COLOR) : undefined;
  const isOn = allowed && !env.NO_COLOR && (forced ?? (stream.isTTY === true && env.TERM !== "dumb"));
  return isOn ? new Chalk({ level: 1 }) : PLAIN;
}

/** Runs a task with a progress line on stderr, if that is a terminal, and erases the line afterwards. */
export async function withProgress<Result>(
  { stderr, env }: Terminal,
  isWanted: boolean,
  task: (onProgress: (message: string) => void) => Promise<Result>,
): Promise<Result> {
  if (!isWanted || !stderr.isTTY || env.TERM === "dumb") return task(() => undefined);
  const erase = "\r\x1b[K";
  // With wrapping off, a long message cannot spill onto a second line that would stay behind.
  const show = (message: string): void => void stderr.write(`${erase}\x1b[?7l${printable(message)}\x1b[?7h`);
  try {
    show("Loading the project");
    return await task(show);
  } finally {
    stderr.write(erase);
  }
}
