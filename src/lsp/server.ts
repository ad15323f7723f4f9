// The language server. It turns the protocol's events into edits of workspaces, and their reports into answers.
import {
  CodeActionKind,
  createConnection,
  DidChangeWatchedFilesNotification,
  MarkupKind,
  TextDocuments,
  TextDocumentSyncKind,
  type ClientCapabilities,
  type InitializeResult,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { VERSION } from "../api/installation.js";
import { UsageError } from "../errors.js";
import { oneLine } from "../reporters/printable.js";
import type { RulePage } from "../reporters/rule-page.js";
import type { RuleId } from "../rules.js";
import { watchFiles } from "../watch/watcher.js";
import { actionsFor, FIX_ALL } from "./actions.js";
import { meet, rangeOf, type Verdict } from "./diagnostics.js";
import { Folders, pathOf } from "./folders.js";
import { Publisher } from "./publisher.js";

const INITIALIZED: InitializeResult = {
  serverInfo: { name: "safelet", version: VERSION },
  capabilities: {
    textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
    codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix, FIX_ALL] },
    hoverProvider: true,
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  },
};

export function serve(
  input: NodeJS.ReadableStream,
  output: NodeJS.WritableStream,
  pageOf: (rule: RuleId) => RulePage,
): void {
  const connection = createConnection(input, output);
  const documents = new TextDocuments(TextDocument);
  const folders = new Folders();
  let client: ClientCapabilities = {};
  let isWatchedByClient = false;

  const watcher = watchFiles(refresh, (problem) => connection.console.warn(`safelet: ${oneLine(problem)}`));
  const publisher = new Publisher(connection, documents, folders, async () => {
    // The files were listed before a new watch was ready.
    if (!isWatchedByClient && (await watcher.cover(folders.watched()))) folders.refresh();
  });

  function refresh(paths: readonly string[]): void {
    if (folders.refresh(paths)) publisher.update();
  }

  /** There is none if the document changed meanwhile, or for a bad config, of which the publisher tells. */
  async function verdictOn(uri: string): Promise<Verdict | undefined> {
    const version = documents.get(uri)?.version;
    try {
      const verdict = version === undefined ? undefined : await folders.verdictOn(uri);
      return documents.get(uri)?.version === version ? verdict : undefined;
    } catch (error) {
      if (error instanceof UsageError) return undefined;
      throw error;
    }
  }

  connection.onInitialize(({ capabilities, workspaceFolders, rootUri }) => {
    client = capabilities;
    folders.changeRoots(workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []), []);
    return INITIALIZED;
  });
  connection.onInitialized(() => {
    if (client.workspace?.workspaceFolders) {
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        folders.changeRoots(
          added.map(({ uri }) => uri),
          removed.map(({ uri }) => uri),
        );
        publisher.update();
      });
    }
    isWatchedByClient = client.workspace?.didChangeWatchedFiles?.dynamicRegistration === true;
    if (!isWatchedByClient) return;
    // A folder that is renamed or deleted is one event, which no pattern of extensions would match.
    const watchers = [{ globPattern: "**/*" }];
    connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }).catch(() => {
      isWatchedByClient = false;
      publisher.update();
    });
  });
  connection.onShutdown(() => {
    publisher.stop();
    return watcher.close();
  });

  connection.onDidChangeWatchedFiles(({ changes }) => refresh(changes.flatMap(({ uri }) => pathOf(uri) ?? [])));
  documents.onDidSave(({ document }) => refresh([pathOf(document.uri) ?? []].flat()));
  documents.onDidChangeContent(({ document }) => {
    folders.setText(document.uri, document.getText());
    publisher.update(document.uri);
  });
  documents.onDidClose(({ document }) => {
    folders.close(document.uri);
    publisher.clear(document.uri);
    publisher.update();
  });

  connection.onCodeAction(async (params) => {
    const verdict = await verdictOn(params.textDocument.uri);
    const document = documents.get(params.textDocument.uri);
    const canCreate = client.workspace?.workspaceEdit?.resourceOperations?.includes("create") ?? false;
    return verdict && document ? actionsFor(params, document, verdict, canCreate) : [];
  });
  connection.onHover(async ({ textDocument, position }) => {
    const verdict = await verdictOn(textDocument.uri);
    const finding = verdict?.findings.find((one) => meet(rangeOf(one), { start: position, end: position }));
    if (!finding) return null;
    return { range: rangeOf(finding), contents: { kind: MarkupKind.Markdown, value: pageOf(finding.rule).markdown } };
  });

  documents.listen(connection);
  connection.listen();
}
