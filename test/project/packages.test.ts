import { beforeAll, expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { folder } from "./support.js";

// Nothing in view calls close(), so only a library's users can.
const CLIENT = `export class Client {
  private socket: WebSocket | null = null;
  close() { this.socket = null; }
  async leave() { if (this.socket) { await fetch("/"); this.socket.send(""); } }
}
void new Client().leave();`;

const MANIFESTS = [
  ["plain", {}, "high"],
  ["private", { private: true, exports: "./client.js" }, "low"],
  ["extension", { main: "client.js", contributes: {} }, "low"],
  ["typed", { types: "client.d.ts", scripts: { dev: "vite" }, devDependencies: { electron: "*" } }, "high"],
  ["main", { main: "client.js", scripts: { start: "node ." } }, "high"],
  ["hosted", { main: "client.js", devDependencies: { electron: "*" } }, "low"],
  ["command", { bin: "client.js" }, "low"],
  ["built", { scripts: { build: "webpack" } }, "low"],
  ["served", { scripts: { dev: "vite" } }, "low"],
];

let findings;
beforeAll(async () => {
  const files = MANIFESTS.flatMap(([name, manifest]) => [
    [`${name}/package.json`, JSON.stringify(manifest)],
    [`${name}/client.ts`, CLIENT],
  ]);
  const cwd = folder({ ...Object.fromEntries(files), "tsconfig.json": '{ "compilerOptions": { "strict": true } }' });
  ({ findings } = await analyze({ cwd, cache: false, minConfidence: "low" }));
});

it.each(MANIFESTS)("the manifest of a %s package, %j, gives an uncalled writer %s confidence", (name, _, expected) => {
  expect(findings.filter(({ file }) => file === `${name}/client.ts`).map(({ confidence }) => confidence)).toEqual([
    expected,
  ]);
});
