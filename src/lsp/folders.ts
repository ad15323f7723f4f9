import fs from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { LoadedWorkspace } from "../api/loaded.js";
import { realPath } from "../project/disk.js";
import { ancestors, folderOf, isCode, slashed } from "../project/paths.js";
import type { Verdict } from "./diagnostics.js";

/** The real path of a `file:` URI. Other documents, such as the old side of a diff, are no part of a project. */
export function pathOf(uri: string): string | undefined {
  try {
    return realPath(slashed(fileURLToPath(uri)));
  } catch {
    return undefined;
  }
}

/** A workspace for each of the editor's folders. They all see every open text, since one may import from another. */
export class Folders {
  private roots: string[] = [];
  private readonly workspaces = new Map<string, LoadedWorkspace>();
  private readonly open = new Map<string, { uri: string; text: string }>();

  changeRoots(added: readonly string[], removed: readonly string[]): void {
    const gone = removed.map(pathOf);
    this.roots = [...this.roots.filter((root) => !gone.includes(root)), ...added.flatMap((uri) => pathOf(uri) ?? [])];
    this.dropUnused();
  }

  setText(uri: string, text: string): void {
    const file = pathOf(uri);
    if (file === undefined || !isCode(file)) return;
    this.open.set(file, { uri, text });
    for (const workspace of this.workspaces.values()) workspace.setText(file, text);
  }

  close(uri: string): void {
    // By now the path may lead elsewhere, or nowhere.
    for (const [file] of [...this.open].filter(([, document]) => document.uri === uri)) {
      this.open.delete(file);
      for (const workspace of this.workspaces.values()) workspace.revert(file);
    }
    this.dropUnused();
  }

  /** Says whether an answer can have changed. */
  refresh(paths?: readonly string[]): boolean {
    return [...this.workspaces.values()].map((workspace) => workspace.refresh(paths)).includes(true);
  }

  /** What to watch for the editor's folders. A stray file may lie in the home folder, so nothing is for that. */
  watched(): string[] {
    return [...this.open.keys()].flatMap((file) => {
      const home = this.homeOf(file);
      return this.roots.includes(home) ? this.workspaceAt(home).watched() : [];
    });
  }

  /** Rejects with a `UsageError` when a config is at fault. */
  async verdictOn(uri: string, signal?: AbortSignal): Promise<Verdict | undefined> {
    const file = pathOf(uri);
    if (file === undefined || !isCode(file)) return undefined;
    const workspace = this.workspaceAt(this.homeOf(file));
    const { findings, notices } = await workspace.analyze({ files: [file], signal });
    return {
      findings,
      notices,
      config: workspace.run().config,
      uriOf: (name) => this.open.get(workspace.pathOf(name))?.uri ?? pathToFileURL(workspace.pathOf(name)).href,
      exists: (name) => this.open.has(workspace.pathOf(name)) || fs.existsSync(workspace.pathOf(name)),
    };
  }

  /** The innermost of the editor's folders around a file, or else the file's own. */
  private homeOf(file: string): string {
    const around = ancestors(folderOf(file)).filter((folder) => fs.existsSync(folder));
    return around.find((folder) => this.roots.includes(folder)) ?? around[0] ?? folderOf(file);
  }

  private workspaceAt(cwd: string): LoadedWorkspace {
    const known = this.workspaces.get(cwd);
    if (known) return known;
    const workspace = new LoadedWorkspace({ cwd });
    for (const [file, { text }] of this.open) workspace.setText(file, text);
    this.workspaces.set(cwd, workspace);
    return workspace;
  }

  private dropUnused(): void {
    const used = new Set([...this.roots, ...[...this.open.keys()].map((file) => this.homeOf(file))]);
    for (const home of this.workspaces.keys()) if (!used.has(home)) this.workspaces.delete(home);
  }
}
