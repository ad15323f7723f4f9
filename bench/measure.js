import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { HOME } from "./workspace.js";

/** GNU time counts a tool's child processes too, and oxlint does its type-aware work in one. */
const TIME = process.platform === "darwin" ? "gtime" : "time";

/** One run's wall and CPU time in seconds, and the peak memory of its largest process in MB. A self-timed job prints them. */
function once({ name, cwd, command, env, before, proof, isSelfTimed }) {
  before?.();
  const usage = path.join(HOME, "usage.txt");
  const start = performance.now();
  const { status, error, stdout, stderr } = spawnSync(TIME, ["-q", "-o", usage, "-f", "%U %S %M", ...command], {
    cwd,
    env: { ...process.env, SAFELET_CACHE_DIR: HOME, ...env },
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  const wall = (performance.now() - start) / 1000;
  if (error) throw new Error(`the benchmark needs GNU time as \`${TIME}\` (${error.message})`);
  // A tool that gave up early would look fast.
  if ((status !== 0 && status !== 1) || (proof && !proof.test(stdout + stderr))) {
    throw new Error(`${name} did not do its job in ${cwd} (exit ${status}):\n${(stdout + stderr).slice(-2000)}`);
  }
  if (isSelfTimed) return JSON.parse(stdout);
  const [user, system, kilobytes] = fs.readFileSync(usage, "utf8").trim().split(" ").map(Number);
  return { wall, cpu: user + system, memory: kilobytes / 1024 };
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The medians of each job by name. The jobs take turns, so that a busy minute slows them all. */
export function measure(jobs, repeat) {
  for (const job of jobs) if (job.warmUp) once(job);
  const runs = new Map(jobs.map((job) => [job, []]));
  for (let round = 0; round < repeat; round++) {
    for (const job of jobs) if (round === 0 || !job.isSlow) runs.get(job).push(once(job));
  }
  return Object.fromEntries(
    [...runs].map(([{ name }, all]) => {
      const of = (figure) => median(all.map((run) => run[figure]));
      return [name, { wall: of("wall"), cpu: of("cpu"), memory: of("memory") }];
    }),
  );
}
