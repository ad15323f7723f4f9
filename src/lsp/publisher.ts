import { setTimeout } from "node:timers/promises";
import { MessageType, ShowMessageNotification, type Connection, type TextDocuments } from "vscode-languageserver/node";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { UsageError } from "../errors.js";
import { isSource } from "../project/paths.js";
import { oneLine } from "../reporters/printable.js";
import { diagnosticOf, type Verdict } from "./diagnostics.js";
import { pathOf, type Folders } from "./folders.js";
import { withHeld, type Published } from "./held.js";

/** Lets the rest of a burst of edits arrive, such as those that piled up during the last analysis. */
const SETTLE_MS = 15;
/** The notices of a text that does not parse. */
const HALF_TYPED = ["syntax-error", "unreadable-component"];

/** Keeps the diagnostics of all open documents up to date. */
export class Publisher {
  private round: AbortController | undefined;
  /** What the last whole round had to say, which is not said again. */
  private said = new Set<string>();
  /** The URIs of the documents, with the one edited last at the end. */
  private readonly recent = new Set<string>();
  /** The last version of each document that had no syntax error. */
  private readonly whole = new Map<string, Published>();

  constructor(
    private readonly connection: Connection,
    private readonly documents: TextDocuments<TextDocument>,
    private readonly folders: Folders,
    /** Resolves when no change on the disk can be missed any more. */
    private readonly watching: () => Promise<void>,
  ) {}

  /** Gives up the round in progress and starts another, with this document if one is given. */
  update(edited?: string): void {
    if (edited !== undefined && isSource(pathOf(edited) ?? "")) {
      this.recent.delete(edited);
      this.recent.add(edited);
    }
    this.stop();
    const { signal } = (this.round = new AbortController());
    this.publishAll(signal).catch((error: unknown) => {
      if (!signal.aborted) this.say(describe(error), true);
    });
  }

  clear(uri: string): void {
    this.whole.delete(uri);
    if (this.recent.delete(uri)) void this.connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  stop(): void {
    this.round?.abort();
  }

  private async publishAll(signal: AbortSignal): Promise<void> {
    await setTimeout(SETTLE_MS, undefined, { signal });
    await this.watching();
    const said = new Set<string>();
    const say = (message: string, isShown: boolean): void => {
      said.add(message);
      this.say(message, isShown);
    };
    for (const uri of [...this.recent].reverse()) {
      let verdict: Verdict | undefined;
      try {
        verdict = await this.folders.verdictOn(uri, signal);
      } catch (error) {
        signal.throwIfAborted();
        say(describe(error), true);
      }
      signal.throwIfAborted();
      for (const { code, file, message } of verdict?.notices ?? []) {
        // The editor shows a syntax error better, and it changes with each key.
        if (code === "syntax-error") continue;
        say(file === undefined ? message : `${file}: ${message}`, code === "internal-error");
      }
      await this.publish(uri, verdict);
    }
    this.said = said;
  }

  private async publish(uri: string, verdict: Verdict | undefined): Promise<void> {
    const document = this.documents.get(uri);
    if (!document) return;
    const found = verdict?.findings.map((finding) => diagnosticOf(finding, verdict)) ?? [];
    const now = { uri, text: document.getText(), diagnostics: found };
    const isBroken = verdict?.notices.some(({ code }) => HALF_TYPED.includes(code)) ?? false;
    if (!isBroken) this.whole.set(uri, now);
    const whole = this.whole.get(uri);
    const diagnostics = isBroken && whole ? withHeld(now, whole) : found;
    await this.connection.sendDiagnostics({ uri, version: document.version, diagnostics });
  }

  private say(text: string, isShown: boolean): void {
    if (this.said.has(text)) return;
    this.said.add(text);
    const message = `safelet: ${oneLine(text)}`;
    if (!isShown) return this.connection.console.info(message);
    // `window.showErrorMessage` is a request, for which some editors stop and wait.
    void this.connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Error, message });
  }
}

const describe = (error: unknown): string =>
  error instanceof UsageError ? error.message : `internal error: ${String(error)}`;
