// The thread that does a command's work. main.ts starts it, and prints for it.
import { parentPort, workerData } from "node:worker_threads";
import { runCommandLine } from "./program.js";
import type { Stream } from "./terminal.js";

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

const terminal = { cwd: ".", env: process.env, stdout: streamOf("stdout"), stderr: streamOf("stderr") };
process.exitCode = await runCommandLine(args, terminal);
