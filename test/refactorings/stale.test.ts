import { beforeAll, expect, it } from "vitest";
import { analyze, fix } from "../../src/index.js";
import { compileErrors, read, scratch } from "./scratch.js";

const METHODS = {
  enclosing: `if (this.socket && this.open) {
      await this.flush();
      // Say goodbye.
      this.socket.send(\`bye
now\`);
      this.socket.send("really");
    }`,
  "early exit": `if (!this.open || this.socket === null) return;
    await this.flush();
    this.socket.send("bye");
    if (this.socket) this.socket = null;`,
  call: `if (!this.socket) {
      throw new Error("closed");
    }
    this.close();
    this.socket!.send("bye");`,
  assertion: `assert(this.socket);
    await this.flush();
    this.socket.send("bye");`,
  assignment: `this.socket = { send() {} };
    await this.flush();
    this.socket.send("hello");`,
  callback: `if (!this.socket) return;
    this.flush().then(() => {
      this.socket!.send("later");
    });`,
  "same statement": `if (!this.socket) return;
    [await this.flush(), this.socket.send("bye")].join();`,
  "loop condition": `while (this.socket) {
      await this.flush();
      this.socket.send("ping");
    }`,
  map: `if (this.peers.has(name)) {
      await this.flush();
      this.peers.get(name)!.send("bye");
    }`,
};

const classWith = (body) => `export class Client {
  socket: { send(text: string): void } | null = null;
  peers = new Map<string, { send(text: string): void }>();
  open = true;
  async flush(): Promise<void> {}
  close(): void {
    this.socket = null;
    this.peers.clear();
  }
  async run(name: string): Promise<void> {
    ${body}
  }
}
declare function assert(value: unknown): asserts value;
`;
const files = Object.fromEntries(Object.entries(METHODS).map(([name, body]) => [`src/${name}.ts`, classWith(body)]));

function applied(text, { edits }) {
  const offset = ({ line, column }) =>
    text
      .split("\n")
      .slice(0, line - 1)
      .reduce((sum, one) => sum + one.length + 1, column - 1);
  return edits.reduceRight(
    (result, edit) => result.slice(0, offset(edit.start)) + edit.text + result.slice(offset(edit.end)),
    text,
  );
}

let results;
beforeAll(async () => {
  const { findings } = await analyze(scratch(files));
  results = findings.flatMap(({ file, suggestions }) =>
    suggestions.map((one) => ({
      name: file.replace(".ts", ` ${one.kind}.ts`),
      safe: one.safe,
      text: applied(files[file], one),
    })),
  );
});

it("offers capture and recheck where each can be written, and both as unsafe", async () => {
  expect(results.filter(({ safe }) => safe)).toEqual([]);
  const shown = results.map(
    ({ name, text }) => `// ${name}\n${/(?<=run.*\n)[^]*(?= {2}\}\n\}\ndeclare)/.exec(text)[0]}`,
  );
  await expect(shown.join("\n")).toMatchFileSnapshot("snapshots/stale.txt");
});

it("each gives code that compiles and has no stale check", async () => {
  const project = scratch(Object.fromEntries(results.map(({ name, text }) => [name, text])));
  expect(compileErrors(project)).toEqual([]);
  expect((await analyze(project)).findings.filter(({ rule }) => rule.startsWith("stale-"))).toEqual([]);
});

it("applies one only with --unsafe-fixes", async () => {
  const project = scratch({ "src/a.ts": classWith(METHODS.assertion) });
  expect((await fix(project)).patch).toBe("");
  expect((await fix({ ...project, unsafe: true })).report.findings).toEqual([]);
  expect(read(project, "src/a.ts")).toContain("const socket = this.socket;");
});
