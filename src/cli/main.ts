import { Worker } from "node:worker_threads";
import type { Job, Output, Wish } from "./thread.js";

/** The main thread's stack and what a worker reserves, so that the command nests as deeply as the API does. */
const STACK_MB = 1.15;

/**
 * Runs the command in a thread, whose heap can run out without ending the process. Sets the exit code and never calls
 * `process.exit`, which would cut a large report short in a pipe.
 */
export function main(args: readonly string[]): void {
  const written = new Int32Array(new SharedArrayBuffer(4));
  const job: Job = { args, isTTY: { stdout: process.stdout.isTTY, stderr: process.stderr.isTTY }, written };
  const thread = new Worker(new URL("thread.js", import.meta.url), {
    workerData: job,
    resourceLimits: { stackSizeMb: STACK_MB },
  });
  thread.on("message", (message: Output | Wish) => {
    if ("wants" in message) return message.wants === "stdin" ? passStdin(thread) : endOnInterrupt(thread);
    process[message.stream].write(message.text);
    Atomics.add(written, 0, 1);
    Atomics.notify(written, 0);
  });
  thread.on("error", (error: NodeJS.ErrnoException) => {
    fail(error.code === "ERR_WORKER_OUT_OF_MEMORY" ? outOfMemory() : `internal error: ${error.message}`);
  });
  thread.on("exit", (exitCode) => (process.exitCode ??= exitCode));

  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has seen enough, which changes nothing about the verdict.
    if (error.code !== "EPIPE") fail(`cannot write the report: ${error.message}`);
  });
  process.stderr.on("error", () => undefined);
}

function passStdin(thread: Worker): void {
  const end = (): void => thread.postMessage(null);
  process.stdin.on("data", (bytes) => thread.postMessage(bytes));
  process.stdin.on("end", end).on("error", end);
  thread.on("exit", () => process.stdin.destroy());
}

/** This thread is idle, so it hears the signal in the middle of an analysis too. */
function endOnInterrupt(thread: Worker): void {
  const end = (): void => {
    if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
    process.exitCode ??= 0;
    void thread.terminate();
  };
  // Under npx the signal comes twice: from the terminal, and passed on by npm.
  process.on("SIGINT", end);
  // Nobody reads the reports any more.
  process.stdout.once("error", end);
}

function fail(message: string): void {
  // A progress line may be left over.
  process.stderr.write(`${process.stderr.isTTY ? "\r\x1b[K" : ""}safelet: ${message}\n`);
  process.exitCode = 2;
}

function outOfMemory(): string {
  const megabytes = Math.round(process.getBuiltinModule("node:v8").getHeapStatistics().heap_size_limit / 2 ** 20);
  const more = 2 ** Math.ceil(Math.log2(Math.max(1.5 * megabytes, 4096)));
  return `out of memory with a heap of ${megabytes} MB; give Node more, as with NODE_OPTIONS=--max-old-space-size=${more}`;
}
