import fs from "node:fs";
import { format } from "prettier";
import { describe, expect, it } from "vitest";
import { hazard, mended, project, repository, sandboxAt, WARNING } from "../cli/sandbox.js";

const FILE = "safelet-baseline.json";
const filesIn = (site) => Object.keys(JSON.parse(site.read(FILE)).files);

async function accepted(files) {
  const site = project(files);
  expect((await site.run("baseline")).code).toBe(0);
  return site;
}

it("writes a sorted file with one line for each finding, which later runs honour", async () => {
  const site = project({ "b.ts": WARNING, "a.ts": hazard("B") + hazard("A") });
  expect((await site.run("baseline")).stdout).toBe(`${FILE} accepts 3 findings (3 added, 0 removed).\n`);
  expect(site.read(FILE).replace(/"[0-9a-f]{8}"/g, '"…"')).toBe(`{
  "version": 1,
  "files": {
    "a.ts": [
      { "scope": "A > leave", "rule": "stale-after-await", "reference": "this.socket", "context": "…" },
      { "scope": "B > leave", "rule": "stale-after-await", "reference": "this.socket", "context": "…" }
    ],
    "b.ts": [
      { "scope": "", "rule": "unused-suppression", "reference": "safelet-disable-next-line stale-getter", "context": "…" }
    ]
  }
}
`);
  expect(await site.run()).toEqual({ code: 0, stdout: "No findings in 2 files (3 in the baseline).\n", stderr: "" });
  expect(await site.places("--no-baseline")).toHaveLength(3);
});

it("opens a file of the first release", async () => {
  const entry = { scope: "Client > leave", rule: "stale-after-await", reference: "this.socket", context: "00000000" };
  const site = project({ "a.ts": hazard(), [FILE]: JSON.stringify({ version: 1, files: { "a.ts": [entry] } }) });
  expect((await site.report()).summary).toMatchObject({ errors: 0, baselined: 1 });
});

describe("an accepted finding stays accepted", () => {
  it("when lines move and the code is reformatted", async () => {
    const code = hazard().replaceAll("this.socket", 'this["socket"]');
    const site = await accepted({ "a.ts": code });
    const [before] = (await site.report("--no-baseline")).findings;
    const style = { parser: "typescript", printWidth: 14, singleQuote: true, semi: false, useTabs: true };
    site.write({ "a.ts": `// a header\r\n\r\n${await format(code, { ...style, endOfLine: "crlf" })}` });
    expect(await site.report()).toMatchObject({ findings: [], notices: [], summary: { baselined: 1 } });
    expect((await site.report("--no-baseline")).findings[0].fingerprint).toBe(before.fingerprint);
  });

  it("when its statement is edited", async () => {
    const site = await accepted({ "a.ts": hazard() });
    expect(await site.write({ "a.ts": hazard().replace("bye", "ciao") }).places()).toEqual([]);
  });

  it("when its file is renamed, but not when it is copied", async () => {
    const site = await accepted({ "a.ts": hazard() });
    expect(await site.write({ "b.ts": hazard() }).places()).toEqual(["b.ts:9"]);
    fs.rmSync(site.path("a.ts"));
    expect(await site.report()).toMatchObject({ findings: [], notices: [] });
    await site.run("baseline", "--prune");
    expect(filesIn(site)).toEqual(["b.ts"]);
  });

  it("from a subfolder", async () => {
    const site = repository({ "src/a.ts": hazard() });
    await site.run("baseline");
    expect((await sandboxAt(site.path("src")).report()).summary).toMatchObject({ errors: 0, baselined: 1 });
  });
});

describe("the new one of two look-alikes is reported", () => {
  const use = (text = "bye") => `if (link.socket) { await pause(); link.socket.send("${text}"); }`;
  const head = `declare function pause(): Promise<void>; declare function on(name: string, run: () => void): void;
export const link: { socket: { send(text: string): void } | null } = { socket: null };
export function close() { link.socket = null; }\n`;

  it.each([
    ["class", (name) => `export class ${name} { async run() { ${use()} } }\n`],
    ["function", (name) => `export async function ${name}() { ${use()} }\n`],
    ["arrow function", (name) => `export const ${name} = async () => { ${use()} };\n`],
    ["object", (name) => `export const ${name} = { async run() { ${use()} } };\n`],
    ["labelled callback", (name) => `on("${name}", async () => { ${use()} });\n`],
    ["callback that differs only inside", (name) => `on(String(), async () => { ${use(name)} });\n`],
  ])("in another %s", async (_, make) => {
    const site = await accepted({ "a.ts": head + make("Old") });
    expect(await site.write({ "a.ts": head + make("New") + make("Old") }).places()).toEqual(["a.ts:4"]);
    expect(await site.write({ "a.ts": head + make("Old") + make("New") }).places()).toEqual(["a.ts:5"]);
    const fingerprints = (await site.report("--no-baseline")).findings.map((finding) => finding.fingerprint);
    expect(new Set(fingerprints).size).toBe(2);
  });
});

describe("entries that no longer match", () => {
  it("are counted in a notice, and --prune removes them and accepts nothing", async () => {
    const site = await accepted({ "a.ts": hazard("A"), "b.ts": hazard("B"), "c.ts": hazard("C") });
    site.write({ "a.ts": mended("A"), "d.ts": hazard("D") });
    fs.rmSync(site.path("b.ts"));
    const message = "2 baseline entries no longer match a finding; `safelet baseline --prune` removes them.";
    expect((await site.report()).notices).toEqual([{ code: "obsolete-baseline", file: FILE, message }]);
    expect((await site.run("baseline", "--prune")).stdout).toContain("(0 added, 2 removed)");
    expect(filesIn(site)).toEqual(["c.ts"]);
    expect(await site.places()).toEqual(["d.ts:9"]);
  });

  it("are kept when the run did not look: other files, a rule that is off, a syntax error", async () => {
    const site = await accepted({ "a.ts": hazard("A"), "b.ts": hazard("B"), "c.ts": hazard("C") });
    site.write({ "a.ts": mended("A"), "b.ts": `${hazard("B")}}` });
    await site.run("baseline", "c.ts");
    await site.run("baseline", "--rule", "stale-after-await=off");
    expect((await site.report("c.ts")).notices.map(({ code }) => code)).not.toContain("obsolete-baseline");
    expect(filesIn(site)).toEqual(["a.ts", "b.ts", "c.ts"]);
    await site.run("baseline");
    expect(filesIn(site)).toEqual(["b.ts", "c.ts"]);
  });
});

describe("the file", () => {
  it("merges when two branches change the entries of different files", async () => {
    const site = repository({ "a.ts": hazard("A"), "b.ts": hazard("B"), "c.ts": hazard("C"), "d.ts": hazard("D") });
    await site.run("baseline");
    site.commit().git("branch", "topic");
    await site.write({ "a.ts": mended("A") }).run("baseline");
    site.commit().git("checkout", "-q", "topic");
    await site.write({ "c.ts": hazard("C") + hazard("E") }).run("baseline");
    site.commit().git("merge", "-q", "main");
    expect(await site.report()).toMatchObject({ findings: [], notices: [], summary: { baselined: 4 } });
  });

  it("may live anywhere, and keeps its encoding and line ends", async () => {
    const site = project({ "é.ts": hazard() });
    await site.run("baseline", "--baseline", "ci/known.json");
    const saved = (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
    const text = site.read("ci/known.json");
    expect(text).toContain('"../é.ts"');
    site.write({ "ci/known.json": saved(text) });
    expect(await site.places("--baseline", "ci/known.json")).toEqual([]);
    await site.write({ "é.ts": mended() }).run("baseline", "--baseline", "ci/known.json");
    expect(fs.readFileSync(site.path("ci/known.json"))).toEqual(saved('{\n  "version": 1,\n  "files": {}\n}\n'));
  });

  it.each([
    ['{ "version": 2 }', "needs a newer safelet"],
    ['{ "name": "something else" }', "not a safelet baseline"],
    ['{ "version": 1, "files": { "a.ts": [{}] } }', "each entry of a.ts needs"],
    ["{\n<<<<<<< ours\n", `${FILE}:2: unresolved merge conflict`],
  ])("is neither used nor overwritten when it holds %j", async (text, message) => {
    const site = project({ "a.ts": hazard(), [FILE]: text });
    expect(await site.run()).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
    expect((await site.run("baseline")).code).toBe(2);
    expect(site.read(FILE)).toBe(text);
  });
});

describe("an accepted nest", () => {
  const nest = (...names) => {
    const guards = names.map((name) => `if (${name} != null) {`).join(" ");
    return `${guards} String(${names.join(" + ")}); ${"}".repeat(names.length)}\n`;
  };
  const code = (...nests) =>
    `export function join(${[..."abcd"].map((name) => `${name}: string | null`)}) {\n${nests.join("")}}\n`;

  it.each(["abcd", "dabc", "adbc", "ac"])("stays accepted when it changes from abc to %s", async (names) => {
    const site = await accepted({ "a.ts": code(nest(..."abc")) });
    site.write({ "a.ts": code(nest(...names)) });
    expect(await site.report()).toMatchObject({ findings: [], notices: [], summary: { baselined: 1 } });
  });

  it("accepts neither a second nest nor one on other values", async () => {
    const site = await accepted({ "a.ts": code(nest(..."ab")) });
    expect(await site.write({ "a.ts": code(nest(..."abc"), nest(..."ab")) }).places()).toEqual(["a.ts:2"]);
    expect(await site.write({ "a.ts": code(nest(..."ac")) }).places()).toEqual(["a.ts:2"]);
  });
});

describe("entries that the run cannot see are kept", () => {
  // Only the package's types say that the socket may not be null there.
  const usingSocket = (head) => head + hazard().replace(/this\.socket\.send\(.*\)/, "reopen(this.socket)");
  const SOCKET = "declare function reopen(socket: { send(text: string): void }): void;";
  const SITES = {
    "an imported package": {
      "a.ts": usingSocket('import { reopen } from "./types";\n'),
      "types.ts": 'export { reopen } from "net-kit";',
      "node_modules/net-kit/index.d.ts": `export ${SOCKET}`,
    },
    "global types": {
      "a.ts": usingSocket(""),
      "package.json": '{ "devDependencies": { "@types/net-kit": "1" } }',
      "tsconfig.json": '{ "compilerOptions": { "strict": true, "lib": ["es2020"] } }',
      "node_modules/@types/net-kit/index.d.ts": SOCKET,
    },
  };

  it.each(Object.keys(SITES))("without %s", async (name) => {
    const site = await accepted(SITES[name]);
    const before = site.read(FILE);
    expect(filesIn(site)).toEqual(["a.ts"]);
    fs.rmSync(site.path("node_modules"), { recursive: true });
    for (const args of [["--prune"], ["--prune", "a.ts"], []]) {
      expect((await site.run("baseline", ...args)).stderr).toContain("Kept 1 entry");
      expect(site.read(FILE)).toBe(before);
    }
    expect((await site.run()).stderr).not.toContain("obsolete-baseline");
  });

  it("outside a sparse checkout", async () => {
    const site = repository({ "app/a.ts": "", "other/b.ts": hazard() });
    await site.run("baseline");
    site.commit().git("sparse-checkout", "set", "app");
    await site.run("baseline", "--prune");
    expect(filesIn(site)).toEqual(["other/b.ts"]);
  });
});
