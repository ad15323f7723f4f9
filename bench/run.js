// Runs safelet beside its peers and prints the table of docs/performance.md.
// Usage: npm run bench -- [scenario...] [--repeat N] [--skip PEER]...
import os from "node:os";
import { parseArgs } from "node:util";
import { measure } from "./measure.js";
import { SCENARIOS } from "./scenarios.js";
import { PEERS } from "./workspace.js";

const figures = ({ wall, cpu, memory }) => `${wall.toFixed(2)} s, ${cpu.toFixed(2)} s, ${memory.toFixed(0)} MB`;

function rowsOf({ title, targets }, { safelet, ...peers }) {
  return Object.entries(peers).map(([name, peer], index) => {
    const ratio = (figure) => safelet[figure] / peer[figure];
    const verdicts = Object.entries(targets[name] ?? {}).map(
      ([figure, most]) => `${figure} ≤ ${most}: ${ratio(figure) <= most ? "met" : "**missed**"}`,
    );
    const ratios = ["wall", "cpu", "memory"].map((figure) => ratio(figure).toFixed(2));
    const lead = index === 0 ? [title, figures(safelet)] : ["", ""];
    return [...lead, name, figures(peer), ...ratios, verdicts.join("; ")];
  });
}

/** Padded as Prettier pads it, so that it can be pasted. */
function table(rows) {
  const widths = rows[0].map((_, column) => Math.max(3, ...rows.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  return [rows[0], widths.map((width) => "-".repeat(width)), ...rows.slice(1)].map(line).join("\n");
}

function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { repeat: { type: "string", default: "5" }, skip: { type: "string", multiple: true, default: [] } },
  });
  const names = positionals.length > 0 ? positionals : Object.keys(SCENARIOS);
  const unknown = names.find((name) => !Object.hasOwn(SCENARIOS, name));
  if (unknown) throw new Error(`no scenario ${unknown}; there are ${Object.keys(SCENARIOS).join(", ")}`);
  if (!/^[1-9]\d*$/.test(values.repeat)) throw new Error("--repeat takes a number from 1 up");

  const rows = [
    ["Run", "safelet: wall, CPU, memory", "Peer", "Peer: wall, CPU, memory", "Wall", "CPU", "Memory", "Target"],
  ];
  for (const name of names) {
    console.error(`Measuring ${name}`);
    const jobs = SCENARIOS[name].jobs().filter((job) => job.name === "safelet" || !values.skip.includes(job.name));
    rows.push(...rowsOf(SCENARIOS[name], measure(jobs, Number(values.repeat))));
  }
  const versions = ["typescript-eslint", "oxlint"].map((peer) => `${peer} ${PEERS[peer]}`).join(", ");
  const machine = `${os.availableParallelism()} cores of ${os.cpus()[0]?.model.trim()}, ${os.type()}`;
  console.log(
    `${table(rows)}\n\nMedians of ${values.repeat} on ${machine}, Node ${process.versions.node}; ${versions}.`,
  );
}

try {
  main();
} catch (error) {
  console.error(`bench: ${error.message}`);
  process.exitCode = 2;
}
