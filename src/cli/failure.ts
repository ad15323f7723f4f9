import { CommanderError } from "commander";
import { UsageError } from "../errors.js";
import { oneLine, printable } from "../reporters/printable.js";
import type { Terminal } from "./terminal.js";

/** Why a run could not be done, in text that is safe to print. */
export function describeFailure(error: unknown, { env }: Terminal): string {
  if (error instanceof CommanderError) return oneLine(error.message.replace(/^error: /, ""));
  if (error instanceof UsageError) return oneLine(error.message);
  const stack = env.SAFELET_DEBUG && error instanceof Error ? error.stack : undefined;
  if (stack) return `internal error: ${stack.split("\n").map(printable).join("\n")}`;
  return `internal error: ${oneLine(String(error))} (SAFELET_DEBUG=1 shows where)`;
}
