import { runCommandLine } from "./program.js";

/** Sets the exit code and never calls `process.exit`, which would cut a large report short in a pipe. */
export async function main(args: readonly string[]): Promise<void> {
  const { stdout, stderr, env } = process;
  stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has seen enough, which changes nothing about the verdict.
    if (error.code === "EPIPE") return;
    stderr.write(`safelet: cannot write the report: ${error.message}\n`);
    process.exitCode = 2;
  });
  stderr.on("error", () => undefined);
  const exitCode = await runCommandLine(args, { cwd: ".", env, stdout, stderr });
  process.exitCode ??= exitCode;
}
