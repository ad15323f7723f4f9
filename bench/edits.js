// Edits a file of the project in the working directory, in memory, and asks for its findings after each edit. Prints
// the median wall and CPU time of one edit in seconds, and the heap in MB that is still in use after the last.
// Usage: node --expose-gc edits.js FILE COUNT
import fs from "node:fs";
import { openWorkspace } from "../dist/index.js";
import { median } from "./measure.js";

const [file, count] = process.argv.slice(2);
const text = fs.readFileSync(file, "utf8");
const workspace = await openWorkspace();
await workspace.analyze({ files: [file] });

/** A new class with a stale check, so that an answer from before the edit cannot pass. */
const typed = (id) => `
export class Typed {
  socket${id}: { send(): void } | null = null;
  close() {
    this.socket${id} = null;
  }
  async leave(flush: () => Promise<void>) {
    if (!this.socket${id}) return;
    await flush();
    this.socket${id}.send();
  }
}
`;

const [walls, cpus] = [[], []];
for (let id = 0; id < Number(count); id++) {
  const [start, usage] = [performance.now(), process.cpuUsage()];
  workspace.setText(file, text + typed(id));
  const { findings } = await workspace.analyze({ files: [file] });
  const { user, system } = process.cpuUsage(usage);
  walls.push((performance.now() - start) / 1e3);
  cpus.push((user + system) / 1e6);
  if (!findings.some(({ reference }) => reference === `this.socket${id}`)) throw new Error(`edit ${id} was not seen`);
}

globalThis.gc();
const memory = process.memoryUsage().heapUsed / 2 ** 20;
// The workspace must still be alive when the heap is measured.
workspace.revert(file);
console.log(JSON.stringify({ wall: median(walls), cpu: median(cpus), memory }));
