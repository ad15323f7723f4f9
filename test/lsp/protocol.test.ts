import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { folder, hazard, mended, project, repository, SHARED, TSCONFIG, WRITER } from "../cli/sandbox.js";
import { editor, PATIENCE } from "./client.js";

const area = (name) => `export function ${name}(size?: { width: number; height: number }) {
  if (size) {
    if (size.width) {
      if (size.height) console.log(size);
    }
  }
}
export function ${name}Of(box: { size?: { width: number; height: number; depth: number } }) {
  return box.size!.width * box.size!.height * box.size!.depth;
}
`;

it("publishes the command line's findings with their traces, explains them, and ends when told", async () => {
  const sandbox = project({ ...SHARED, "wri ter é.ts": WRITER });
  const [finding] = (await sandbox.report()).findings;
  const client = await editor(sandbox);
  await client.open("reader.ts");
  const [diagnostic, ...others] = await client.diagnostics("reader.ts");
  expect(others).toEqual([]);
  expect(diagnostic).toMatchObject({
    code: "stale-after-await",
    source: "safelet",
    severity: 1,
    message: finding.message,
  });
  expect(diagnostic.range).toEqual({ start: { line: 4, character: 9 }, end: { line: 4, character: 19 } });
  expect(
    diagnostic.relatedInformation.map(({ location, message }) => [location.uri, location.range.start.line, message]),
  ).toEqual(finding.trace.map(({ file, start, message }) => [client.uri(file), start.line - 1, message]));
  const page = fs.readFileSync(fileURLToPath(diagnostic.codeDescription.href), "utf8");
  const hover = (position) =>
    client.connection.sendRequest("textDocument/hover", { textDocument: { uri: client.uri("reader.ts") }, position });
  expect((await hover(diagnostic.range.start)).contents.value).toContain(page.split("\n")[2]);
  expect(await hover({ line: 0, character: 0 })).toBeNull();

  await client.connection.sendRequest("shutdown");
  await client.connection.sendNotification("exit");
  expect(await client.exit).toBe(0);
  expect(client.garbled).toEqual([]);
});

it("ends when the editor goes away", async () => {
  const client = await editor(project({ "a.ts": hazard() }));
  await client.open("a.ts");
  await client.shows("a.ts", [9]);
  client.server.stdin.end();
  expect(await client.exit).toBe(1);
});

it("counts unsaved buffers, until they are closed", async () => {
  const client = await editor(project(SHARED));
  await client.open("reader.ts");
  await client.shows("reader.ts", []);
  await client.open("writer.ts", WRITER);
  await client.shows("reader.ts", [5]);
  await client.type("writer.ts", WRITER.replace("null", "{ name: 'b' }"));
  await client.shows("reader.ts", []);
  await client.type("writer.ts", WRITER);
  await client.shows("reader.ts", [5]);
  await client.close("writer.ts");
  await client.shows("reader.ts", []);
});

it("keeps a finding through every key of a function that is typed above it", async () => {
  const client = await editor(project({ "a.ts": hazard() }));
  await client.open("a.ts");
  await client.shows("a.ts", [9]);
  const method = "  open(url: string) { if (url) log(`to ${url}`, [1]); }";
  for (let keys = 1; keys <= method.length; keys++) {
    await client.type("a.ts", hazard().replace("  close()", `${method.slice(0, keys)}\n$&`));
    const lines = (await client.diagnostics("a.ts")).map(({ range }) => range.start.line + 1);
    expect(lines, method.slice(0, keys)).toEqual([10]);
  }
  await client.type("a.ts", mended().replace("  close()", "  open(\n$&"));
  expect(await client.diagnostics("a.ts")).toEqual([]);
});

it("drops the work for versions that newer ones have replaced", async () => {
  const client = await editor(project({ "a.ts": hazard() }));
  const sent = [client.open("a.ts")];
  for (let blank = 1; blank <= 50; blank++) sent.push(client.type("a.ts", "\n".repeat(blank) + hazard()));
  await Promise.all(sent);
  await client.shows("a.ts", [59]);
  expect(client.published.length).toBeLessThan(50);
  for (const { version, diagnostics } of client.published) expect(diagnostics[0].range.start.line).toBe(7 + version);
});

it("offers each suggestion and a suppression, and says which are unsafe", async () => {
  const sandbox = project({ "a.ts": hazard() });
  const [{ suggestions }] = (await sandbox.report()).findings;
  const client = await editor(sandbox);
  await client.open("a.ts");
  const [{ range }] = await client.diagnostics("a.ts");
  const actions = await client.actions("a.ts", range, ["quickfix"]);
  expect(suggestions.length).toBeGreaterThan(0);
  expect(actions.map(({ title }) => title.includes("unsafe"))).toEqual([
    ...suggestions.map(({ safe }) => !safe),
    false,
  ]);
  expect(actions.filter(({ isPreferred }) => isPreferred)).toEqual([]);
  const texts = actions.map((action) => client.applied("a.ts", action));
  expect(texts.at(-1)).toContain("\n      // safelet-disable-next-line stale-after-await -- TODO");
  for (const text of texts) {
    await client.type("a.ts", text);
    expect(await client.diagnostics("a.ts")).toEqual([]);
  }
});

it("suppresses in JSX with its kind of comment, and not inside a template", async () => {
  const use = (body) => hazard().replace('this.socket.send("bye");', body);
  const jsx = use('return <p>\n{this.socket.send("bye")}\n</p>;');
  const client = await editor(project({ "a.tsx": jsx, "b.ts": use('return `\n${this.socket.send("bye")}`;') }));
  const suppression = async (name) => {
    await client.open(name);
    const [{ range }] = await client.diagnostics(name);
    return (await client.actions(name, range)).find(({ title }) => title.startsWith("Suppress"));
  };
  expect(await suppression("b.ts")).toBeUndefined();
  const text = client.applied("a.tsx", await suppression("a.tsx"));
  expect(text).toMatch(/<p>\n\{\/\* safelet-disable-next-line .* \*\/\}\n/);
  await client.type("a.tsx", text);
  expect(await client.diagnostics("a.tsx")).toEqual([]);
});

it("prefers the safe fix, and fixes all as --fix does", async () => {
  const sandbox = project({ "a.ts": area("one") + area("two") + hazard() });
  const client = await editor(sandbox);
  await client.open("a.ts");
  const { range } = (await client.diagnostics("a.ts")).find(({ code }) => code === "repeated-assertion");
  expect((await client.actions("a.ts", range)).filter(({ isPreferred }) => isPreferred)).toHaveLength(1);
  const [all, ...others] = await client.actions("a.ts", range, ["source.fixAll"]);
  expect([all.kind, others]).toEqual(["source.fixAll.safelet", []]);
  expect((await sandbox.report("--fix")).summary.fixed).toBeGreaterThan(1);
  expect(client.applied("a.ts", all)).toBe(sandbox.read("a.ts"));
});

it("follows created, renamed and deleted files, and a switch of branch", async () => {
  const sandbox = repository(SHARED);
  const client = await editor(sandbox);
  await client.open("reader.ts");
  await client.shows("reader.ts", []);
  sandbox.git("switch", "-qc", "writer");
  sandbox.write({ "writer.ts": WRITER }).commit();
  await client.shows("reader.ts", [5]);
  fs.renameSync(sandbox.path("writer.ts"), sandbox.path("moved.ts"));
  const places = async () =>
    (await client.diagnostics("reader.ts"))[0]?.relatedInformation.map((one) => one.location.uri);
  await expect.poll(places, PATIENCE).toContain(client.uri("moved.ts"));
  sandbox.commit().git("switch", "-q", "main");
  await client.shows("reader.ts", []);
});

it("leaves the watching to an editor that offers it", async () => {
  const sandbox = project(SHARED);
  const capabilities = { workspace: { didChangeWatchedFiles: { dynamicRegistration: true } } };
  const client = await editor(sandbox, { capabilities });
  await client.open("reader.ts");
  await client.shows("reader.ts", []);
  expect(client.registered.map(({ method }) => method)).toEqual(["workspace/didChangeWatchedFiles"]);
  sandbox.write({ "new/writer.ts": WRITER.replace("./", "../") });
  await client.connection.sendNotification("workspace/didChangeWatchedFiles", {
    changes: [{ uri: client.uri("new"), type: 1 }],
  });
  await client.shows("reader.ts", [5]);
});

it("says once that a config is bad, and goes on when it is mended", async () => {
  const sandbox = project({ "a.ts": hazard(), "safelet.config.json": '{ "rulez": {} }' });
  const client = await editor(sandbox);
  await client.open("a.ts");
  expect(await client.diagnostics("a.ts")).toEqual([]);
  await client.type("a.ts", `\n${hazard()}`);
  expect(await client.diagnostics("a.ts")).toEqual([]);
  expect(client.shown).toEqual([expect.stringContaining("rulez")]);
  sandbox.write({ "safelet.config.json": '{ "rules": { "stale-after-await": "note" } }' });
  await client.shows("a.ts", [10]);
  expect((await client.diagnostics("a.ts"))[0].severity).toBe(3);
});

it("gives each folder its own config, and reads components and stray files", async () => {
  const sandbox = folder({
    "one/tsconfig.json": TSCONFIG,
    "one/App.vue": `<script lang="ts">\n${hazard()}</script>\n`,
    "two/tsconfig.json": TSCONFIG,
    "two/safelet.config.json": '{ "rules": { "stale-after-await": "off" } }',
    "two/sub/a.ts": hazard(),
    "stray/a.ts": hazard(),
  });
  const client = await editor(sandbox, {
    folders: ["one", "two"],
    capabilities: { workspace: { workspaceFolders: true } },
  });
  for (const name of ["one/App.vue", "two/sub/a.ts", "stray/a.ts"]) await client.open(name);
  await client.shows("one/App.vue", [10]);
  await client.shows("two/sub/a.ts", []);
  await client.shows("stray/a.ts", [9]);

  sandbox.write({ "two/sub/safelet.config.json": "{}" });
  const event = { added: [{ name: "sub", uri: client.uri("two/sub") }], removed: [] };
  await client.connection.sendNotification("workspace/didChangeWorkspaceFolders", { event });
  await client.shows("two/sub/a.ts", [9]);
});
