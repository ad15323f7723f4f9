import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import { PATIENCE } from "../lsp/client.js";
import { BIN, hazard, mended, project, SHARED, WRITER } from "./sandbox.js";

function watching({ root }, ...args) {
  const child = spawn(process.execPath, [BIN, "--watch", ...args], { cwd: root });
  onTestFinished(() => void child.kill());
  const unread = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (unread[name] += text));
  return {
    child,
    exit: once(child, "exit"),
    async prints(text, name = "stdout") {
      await expect.poll(() => unread[name], PATIENCE).toContain(text);
      unread[name] = "";
    },
  };
}

it("reports again after each change, atomic saves too, and ends on Ctrl-C", async () => {
  const sandbox = project({ ...SHARED, "a.ts": hazard() });
  const { child, exit, prints } = watching(sandbox);
  const printsAsOneRun = async () => prints((await sandbox.run()).stdout);
  await printsAsOneRun();
  for (const text of [mended(), `\n${hazard()}`, mended()]) {
    sandbox.write({ ".a.ts.tmp": text });
    fs.renameSync(sandbox.path(".a.ts.tmp"), sandbox.path("a.ts"));
    await printsAsOneRun();
  }
  sandbox.write({ "deep/er/writer.ts": WRITER.replace("./", "../../") });
  await prints("reader.ts:5");
  fs.rmSync(sandbox.path("deep"), { recursive: true });
  await printsAsOneRun();
  child.kill("SIGINT");
  expect(await exit).toEqual([0, null]);
});

it("survives a broken config, from the start and later", async () => {
  const sandbox = project({ "a.ts": hazard(), "own.conf": '{ "rul\\u001bez": {} }' });
  const { prints } = watching(sandbox, "--config", "own.conf");
  await prints("own.conf", "stderr");
  sandbox.write({ "own.conf": '{ "rules": { "stale-after-await": "note" } }' });
  await prints("1 note");
  const tsconfig = sandbox.read("tsconfig.json");
  sandbox.write({ "tsconfig.json": "{ nonsense" });
  await prints("tsconfig.json", "stderr");
  sandbox.write({ "tsconfig.json": tsconfig });
  await prints("1 note");
});

it.each([["--fix"], ["--unsafe-fixes"], ["--staged"], ["--output", "out.txt"], ["--format", "json"]])(
  "refuses %s",
  async (...flags) => {
    const { code, stderr } = await project().run("--watch", ...flags);
    expect(code).toBe(2);
    expect(stderr).toContain(`--watch and ${flags[0]}`);
  },
);
