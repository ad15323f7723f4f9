import { spawn } from "node:child_process";
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished } from "vitest";
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { BIN, type Sandbox } from "../cli/sandbox.js";

/** Only a test that fails waits this long. */
export const PATIENCE = { timeout: 60_000, interval: 20 };

/** An editor with the sandbox open, and the built server behind it. */
export async function editor(sandbox: Sandbox, { folders = ["."], capabilities = {} } = {}) {
  const server = spawn(process.execPath, [BIN, "lsp", "--stdio"], { cwd: sandbox.root });
  onTestFinished(() => void server.kill());
  const exit = once(server, "exit").then(([code]) => code);
  const connection = createMessageConnection(
    new StreamMessageReader(server.stdout),
    new StreamMessageWriter(server.stdin),
  );
  const uri = (name) => pathToFileURL(sandbox.path(name)).href;
  const [published, shown, registered, garbled] = [[], [], [], []];
  connection.onNotification("textDocument/publishDiagnostics", (params) => void published.push(params));
  connection.onNotification("window/showMessage", ({ message }) => void shown.push(message));
  connection.onRequest("client/registerCapability", ({ registrations }) => void registered.push(...registrations));
  connection.onError(([error]) => garbled.push(error));
  connection.listen();
  const workspaceFolders = folders.map((name) => ({ name, uri: uri(name) }));
  await connection.sendRequest("initialize", { processId: null, rootUri: null, capabilities, workspaceFolders });
  await connection.sendNotification("initialized", {});

  const documents = new Map();
  const latest = (name) => published.findLast((params) => params.uri === uri(name));
  const linesOf = (name) => latest(name)?.diagnostics.map(({ range }) => range.start.line + 1);
  /** The diagnostics of the version that the editor has now. */
  async function diagnostics(name) {
    await expect.poll(() => latest(name)?.version, PATIENCE).toBe(documents.get(name).version);
    return latest(name).diagnostics;
  }
  return {
    server,
    exit,
    connection,
    uri,
    published,
    shown,
    registered,
    garbled,
    diagnostics,
    open(name, text = sandbox.read(name)) {
      documents.set(name, { text, version: 1 });
      const textDocument = { uri: uri(name), languageId: "typescript", version: 1, text };
      return connection.sendNotification("textDocument/didOpen", { textDocument });
    },
    type(name, text) {
      const version = documents.get(name).version + 1;
      documents.set(name, { text, version });
      const params = { textDocument: { uri: uri(name), version }, contentChanges: [{ text }] };
      return connection.sendNotification("textDocument/didChange", params);
    },
    close: (name) => connection.sendNotification("textDocument/didClose", { textDocument: { uri: uri(name) } }),
    shows: (name, lines) => expect.poll(() => linesOf(name), PATIENCE).toEqual(lines),
    actions: (name, range, only) =>
      connection.sendRequest("textDocument/codeAction", {
        textDocument: { uri: uri(name) },
        range,
        context: { diagnostics: [], only },
      }),
    /** The text that a code action makes of a document. */
    applied: (name, { edit }) =>
      TextDocument.applyEdits(TextDocument.create(uri(name), "", 0, documents.get(name).text), edit.changes[uri(name)]),
  };
}
