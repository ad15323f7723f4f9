import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { analyze, openWorkspace, UsageError } from "../../src/index.js";
import { parse } from "../../src/project/parser.js";
import { hazard, mended, placesOf, project, repository, SHARED, TSCONFIG, WRITER } from "../cli/sandbox.js";
import { casesIn, filesOf, HAZARDS, LOOKALIKES, textOf } from "../stale/support.js";

vi.mock("../../src/project/parser.js", { spy: true });

const cold = (cwd, options = {}) => analyze({ cwd, cache: false, ...options });

async function open(sandbox, options = {}) {
  const workspace = await openWorkspace({ cwd: sandbox.root, ...options });
  return { sandbox, workspace, places: async (question?) => placesOf(await workspace.analyze(question)) };
}

describe("an incremental answer equals a cold one", () => {
  const isFolder = (name) => !name.endsWith(".ts");
  const STYLE = ["repeated-assertion", "nested-null-checks"].flatMap(casesIn);
  const dropLine = (text, at) => text.replace(new RegExp(`^((?:.*\\n){${at % text.split("\n").length}}).*`), "$1");
  const REWRITES = [
    dropLine,
    (text, at) => text.slice(0, at % (text.length + 1)),
    (text) => text.replace(/^.* = (?:null|undefined);.*$/gm, ""),
    (text) => text.replace(/ \| (?:null|undefined)/g, ""),
    (text) => text.replace(/^import .*$/m, ""),
    (text) => `// moved\n\n${text}`,
    (text) => text,
    () => null,
  ];

  it.each([1, 2, 3, 4])("after the edits of seed %i", async (seed) => {
    const some = (cases, count) => fc.sample(fc.constantFrom(...cases), { seed, numRuns: count });
    const cases = [
      ...some(HAZARDS.filter(isFolder), 3),
      ...some(HAZARDS, 2),
      ...some(LOOKALIKES, 1),
      ...some(STYLE, 1),
    ];
    const originals = { ...SHARED, "writer.ts": WRITER };
    for (const file of cases.flatMap(filesOf)) originals[file] = textOf(file);
    const names = Object.keys(originals);
    // `mirror` has on its disk what the workspace should see.
    const [sandbox, mirror] = [project(originals), project(originals)];
    const { workspace } = await open(sandbox, { minConfidence: "low" });
    const put = (target, name, text) =>
      text === null ? fs.rmSync(target.path(name), { force: true }) : target.write({ [name]: text });
    const step = fc.record({
      name: fc.constantFrom(...names),
      rewrite: fc.constantFrom(...REWRITES),
      at: fc.nat(),
      way: fc.constantFrom("edit", "edit", "edit", "save", "revert"),
      asked: fc.constantFrom(...names),
    });

    const seen = new Set([JSON.stringify((await workspace.analyze()).findings)]);
    for (const { name, rewrite, at, way, asked } of fc.sample(step, { seed, numRuns: 20, unbiased: true })) {
      const saved = sandbox.has(name) ? sandbox.read(name) : null;
      const text = way === "revert" ? saved : rewrite(originals[name], at);
      put(mirror, name, text);
      if (way !== "edit") workspace.revert(name);
      else if (text === null) workspace.remove(name);
      else workspace.setText(name, text);
      if (way === "save") {
        put(sandbox, name, text);
        workspace.refresh([name]);
      }
      const expected = await cold(mirror.root, { minConfidence: "low" });
      const own = expected.findings.filter(({ file }) => file === asked);
      expect((await workspace.analyze({ files: [asked] })).findings, `${way} ${name}`).toEqual(own);
      expect(await workspace.analyze(), `${way} ${name}`).toEqual(expected);
      seen.add(JSON.stringify(expected.findings));
    }
    expect(seen.size).toBeGreaterThan(2);
  });
});

describe("edits", () => {
  it("create, change and delete a writer in another file, and leave the disk alone", async () => {
    const { sandbox, workspace, places } = await open(project(SHARED));
    const reader = { files: ["reader.ts"] };
    expect(await places(reader)).toEqual([]);
    workspace.setText("new/writer.ts", WRITER.replace("./", "../"));
    expect(await places(reader)).toEqual(["reader.ts:5"]);
    workspace.setText("new/writer.ts", WRITER.replace("./", "../").replace("null", "{ name: 'b' }"));
    expect(await places(reader)).toEqual([]);
    workspace.setText("writer.ts", WRITER);
    expect(await places(reader)).toEqual(["reader.ts:5"]);
    workspace.remove("reader.ts");
    expect(await places(reader)).toEqual([]);
    workspace.revert("reader.ts");
    expect(await places()).toEqual(["reader.ts:5"]);
    expect(await places({ files: [] })).toEqual([]);
    expect(fs.readdirSync(sandbox.root).sort()).toEqual(["reader.ts", "state.ts", "tsconfig.json"]);
  });

  it("parse only what was edited, components too", async () => {
    const component = `<script lang="ts">\n${hazard()}</script>\n`;
    const { workspace, places } = await open(project({ ...SHARED, "writer.ts": WRITER, "App.vue": component }));
    expect(await places()).toEqual(["App.vue:10", "reader.ts:5"]);
    vi.mocked(parse).mockClear();
    workspace.setText("reader.ts", `\n${SHARED["reader.ts"]}`);
    expect(await places()).toEqual(["App.vue:10", "reader.ts:6"]);
    workspace.refresh();
    expect(await places()).toEqual(["App.vue:10", "reader.ts:6"]);
    expect(vi.mocked(parse).mock.calls.map(([file]) => path.basename(file))).toEqual(["reader.ts"]);
  });

  it("link two projects when an import is typed", async () => {
    const files = { "a/state.ts": SHARED["state.ts"], "a/reader.ts": SHARED["reader.ts"], "b/writer.ts": "export {};" };
    const { workspace, places } = await open(
      repository({ ...files, "a/tsconfig.json": TSCONFIG, "b/tsconfig.json": TSCONFIG }),
    );
    expect(await places()).toEqual([]);
    workspace.setText("b/writer.ts", WRITER.replace("./", "../a/"));
    expect(await places()).toEqual(["a/reader.ts:5"]);
  });

  it("do not bring in a file that git ignores", async () => {
    const { workspace, places } = await open(repository({ ".gitignore": "made.ts", "made.ts": "", "a.ts": hazard() }));
    workspace.setText("made.ts", hazard("Made"));
    expect(await places()).toEqual(["a.ts:9"]);
  });

  it("keep the findings around a half-typed function", async () => {
    const { workspace } = await open(project({ "a.ts": hazard() }));
    const [{ fingerprint }] = (await workspace.analyze()).findings;
    const bodies = [
      "if",
      "if (url)",
      "if (url) this.",
      "this.socket =",
      "const { a, } = ",
      "connect(url, { retries: })",
    ];
    for (const half of bodies.map((body) => `  open(url: string) { ${body} }`)) {
      for (const before of [/^ {2}async leave/m, /^\}/m]) {
        workspace.setText("a.ts", hazard().replace(before, `${half}\n$&`));
        const { findings } = await workspace.analyze();
        expect(
          findings.map((finding) => finding.fingerprint),
          `${half} before ${before}`,
        ).toEqual([fingerprint]);
      }
    }
  });
});

describe("refresh", () => {
  it("follows the config, a broken one too, and the baseline", async () => {
    const { sandbox, workspace, places } = await open(project({ "a.ts": hazard() }));
    expect(await places()).toEqual(["a.ts:9"]);
    sandbox.write({ "safelet.config.json": "{" });
    expect(workspace.refresh(["safelet.config.json"])).toBe(true);
    await expect(workspace.analyze()).rejects.toThrow(UsageError);
    sandbox.write({ "safelet.config.json": '{ "rules": { "stale-after-await": "note" } }' });
    workspace.refresh(["safelet.config.json"]);
    expect((await workspace.analyze()).summary.notes).toBe(1);
    await sandbox.run("baseline");
    workspace.refresh(["safelet-baseline.json"]);
    expect((await workspace.analyze()).summary).toMatchObject({ notes: 0, baselined: 1 });
  });

  it("follows a renamed folder, and says when nothing that counts has changed", async () => {
    const { sandbox, workspace, places } = await open(project({ "old/a.ts": hazard() }));
    expect(await places()).toEqual(["old/a.ts:9"]);
    sandbox.write({ "notes.json": "{}", "old/a.ts": hazard() });
    expect(workspace.refresh(["notes.json", "old/a.ts"])).toBe(false);
    fs.renameSync(sandbox.path("old"), sandbox.path("new"));
    expect(workspace.refresh(["old", "new"])).toBe(true);
    expect(await places()).toEqual(["new/a.ts:9"]);
  });
});

describe("a question", () => {
  const many = () => project(Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`f${n}.ts`, hazard(`C${n}`)])));

  it("is given up between two parts of the work", async () => {
    const control = new AbortController();
    const messages = [];
    const onProgress = (message) => messages.push(message) === 2 && control.abort(new Error("newer"));
    const { workspace, places } = await open(many(), { onProgress });
    await expect(workspace.analyze({ signal: control.signal })).rejects.toThrow("newer");
    expect(messages).toHaveLength(2);
    expect(await places()).toHaveLength(40);
  });

  it("that is given up at any checkpoint spoils no later answer", async () => {
    const { sandbox, workspace } = await open(project({ ...SHARED, "writer.ts": WRITER, "a.ts": hazard() }));
    const expected = await cold(sandbox.root);
    let cancelled = 0;
    for (let isDone = false; !isDone; cancelled++) {
      const control = new AbortController();
      let looks = 0;
      const get = () => looks++ === cancelled && (control.abort(), true);
      Object.defineProperty(control.signal, "aborted", { get });
      control.signal.throwIfAborted = () => {
        if (looks > cancelled) throw control.signal.reason;
      };
      workspace.refresh();
      const error = await workspace.analyze({ signal: control.signal }).then(
        () => undefined,
        (reason) => reason,
      );
      isDone = error === undefined;
      if (!isDone) expect(error.name).toBe("AbortError");
      expect(await workspace.analyze()).toEqual(expected);
    }
    expect(cancelled).toBeGreaterThan(6);
  });

  it("takes in an edit that is made while it is being answered", async () => {
    let parts = 0;
    const onProgress = () => ++parts === 2 && queueMicrotask(() => workspace.setText("f0.ts", mended("C0")));
    const { workspace, places } = await open(many(), { onProgress });
    const found = await places();
    expect(found).toHaveLength(39);
    expect(found).not.toContain("f0.ts:9");
  });
});
