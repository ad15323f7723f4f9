import { Command, CommanderError } from "commander";
import { VERSION } from "../api/installation.js";
import { UsageError } from "../errors.js";
import { baseline, defineBaseline, type BaselineFlags } from "./baseline.js";
import { check, defineCheck, type CheckFlags } from "./check.js";
import { defineExplain, explain } from "./explain.js";
import { describeFailure } from "./failure.js";
import { defineInit, init, type InitFlags } from "./init.js";
import type { Terminal } from "./terminal.js";

const EXIT_CODES = `
Exit codes:
  0  nothing at or above --fail-on
  1  something is
  2  the run could not be done`;

/** Runs one command line and gives its exit code. */
export async function runCommandLine(args: readonly string[], terminal: Terminal): Promise<number> {
  let exitCode = 0;
  const program = new Command("safelet")
    .description("Finds null checks that have gone stale across a call, an await or a callback.")
    .version(VERSION, "-v, --version", "print the version")
    .helpOption("-h, --help", "print this help")
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.stdout.write(text),
      writeErr: (text) => terminal.stderr.write(text),
      outputError: () => undefined,
    })
    .hook("preSubcommand", rejectEarlierFlags)
    .addHelpText("after", EXIT_CODES);

  defineCheck(program).action(async (paths: string[], flags: CheckFlags) => {
    if (flags.watch) await (await import("./watch.js")).watch(paths, flags, terminal);
    else exitCode = await check(paths, flags, terminal);
  });
  defineBaseline(program.command("baseline")).action(async (paths: string[], flags: BaselineFlags) => {
    exitCode = await baseline(paths, flags, terminal);
  });
  defineExplain(program.command("explain")).action((rule: string | undefined, flags: { color: boolean }) => {
    exitCode = explain(rule, flags, terminal);
  });
  defineInit(program.command("init")).action(async (flags: InitFlags) => {
    exitCode = await init(flags, terminal);
  });
  program
    .command("lsp")
    .description("run the language server, for an editor")
    .requiredOption("--stdio", "talk over standard input and output")
    .action(async () => (await import("./lsp.js")).lsp(terminal));

  try {
    await program.parseAsync(args, { from: "user" });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return 0;
    terminal.stderr.write(`safelet: ${describeFailure(error, terminal)}\n`);
    return 2;
  }
}

/** Commander would give them to the main command, and the subcommand would run without them. */
function rejectEarlierFlags(program: Command, subcommand: Command): void {
  const flag = program.options.find((option) => program.getOptionValueSource(option.attributeName()) === "cli");
  if (flag) throw new UsageError(`${flag.long} must come after \`${subcommand.name()}\``);
}
