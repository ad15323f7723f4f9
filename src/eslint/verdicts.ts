import { readText } from "../api/files.js";
import { LoadedWorkspace } from "../api/loaded.js";
import type { Config } from "../config/config.js";
import { UsageError } from "../errors.js";
import { isSource } from "../project/paths.js";
import type { Finding } from "../report.js";

/** What safelet says of one text. */
export interface Verdict {
  findings: Finding[];
  config: Config;
  /** Why the findings may be incomplete. */
  problems: string[];
}

interface Session {
  workspace: LoadedWorkspace;
  /** When it last answered. */
  time: number;
  /** The files that were linted as the disk has them, since it was last read. */
  linted: Set<string>;
}

/** ESLint does not say where a run ends, or what was saved since. A longer pause than this is taken for a new run. */
const PAUSE_MS = 1000;
/** The notices that say that a file was not looked at in full. ESLint's parser reports syntax errors itself. */
const GAPS = ["internal-error", "limit-exceeded", "missing-compiler", "unreadable-component"];

const sessions = new Map<string, Session>();

/** Analyzes one file as having this text, and all others as they are on the disk. */
export function verdictOn(cwd: string, file: string, text: string): Verdict {
  if (!isSource(file)) return { findings: [], config: {}, problems: [] };
  try {
    const session = sessions.get(cwd) ?? { workspace: new LoadedWorkspace({ cwd }), time: 0, linted: new Set() };
    sessions.set(cwd, session);
    return ask(session, file, text);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    sessions.get(cwd)?.workspace.refresh();
    return { findings: [], config: {}, problems: [error.message] };
  }
}

function ask(session: Session, file: string, text: string): Verdict {
  const { workspace, linted } = session;
  // A run lints a saved text once; the passes of `--fix` have other texts.
  const isSaved = readText(file) === text;
  if (performance.now() - session.time > PAUSE_MS || (isSaved && linted.has(file))) {
    workspace.refresh();
    linted.clear();
  }
  if (isSaved) linted.add(file);
  workspace.setText(file, text);
  try {
    const { findings, notices } = workspace.analyzeSync([file]);
    const problems = notices.filter(({ code }) => GAPS.includes(code)).map(({ message }) => message);
    return { findings, config: workspace.run().config, problems };
  } finally {
    workspace.revert(file);
    session.time = performance.now();
  }
}
