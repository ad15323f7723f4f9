import { Console } from "node:console";
import { Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { UsageError } from "../errors.js";
import { serve } from "../lsp/server.js";
import { pageOf } from "./explain.js";
import type { Stream, Terminal } from "./terminal.js";

/** Starts the language server, which ends the process when the editor says so or goes away. */
export function lsp(terminal: Terminal): void {
  const stdin = terminal.openStdin?.();
  if (!stdin) throw new UsageError("lsp needs standard input");
  // A framework's compiler may log, and stdout is the protocol's alone.
  globalThis.console = new Console(writableOf(terminal.stderr));
  serve(stdin, writableOf(terminal.stdout), pageOf);
}

function writableOf(stream: Stream): Writable {
  const decoder = new StringDecoder();
  return new Writable({
    write(bytes: Buffer, _encoding, done) {
      stream.write(decoder.write(bytes));
      done();
    },
  });
}
