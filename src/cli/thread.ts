// The thread that does a command's work. main.ts starts it, and prints for it.
import { PassThrough } from "node:stream";
import { parentPort, workerData } from "node:worker_threads";
import { runCommandLine } from "./program.js";
import type { Stream, Terminal } from "./terminal.js";

export interface Job {
  args: readonly string[];
  isTTY: Record<Output["stream"], boolean>;
  /** Counts the outputs that the main thread has written. */
  written: Int32Array;
}

export interface Output {
  stream: "stdout" | "stderr";
  text: string;
}

/** What only the main thread can get, and only the commands that keep running ask for. */
export interface Wish {
  wants: "stdin" | "interrupt";
}

const { args, isTTY, written } = workerData as Job;

/** A write waits its turn, so that it comes before whatever this thread then saves to /dev/stdout. */
function streamOf(stream: Output["stream"]): Stream {
  return {
    isTTY: isTTY[stream],
    write(text) {
      const count = Atomics.load(written, 0);
      parentPort?.postMessage({ stream, text } satisfies Output);
      Atomics.wait(written, 0, count);
    },
  };
}

function openStdin(): NodeJS.ReadableStream {
  const stdin = new PassThrough();
  parentPort?.on("message", (bytes: Uint8Array | null) => void (bytes ? stdin.write(bytes) : stdin.end()));
  parentPort?.postMessage({ wants: "stdin" } satisfies Wish);
  return stdin;
}

const terminal: Terminal = {
  cwd: ".",
  env: process.env,
  stdout: streamOf("stdout"),
  stderr: streamOf("stderr"),
  openStdin,
  endOnInterrupt: () => parentPort?.postMessage({ wants: "interrupt" } satisfies Wish),
};
process.exitCode = await runCommandLine(args, terminal);
