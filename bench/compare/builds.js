// Gets one build's report on one project.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

/** `build` is a built checkout, or a folder of saved `<project>.json`. Only a run needs to `locate` the project. */
export function reportOf(build, project, locate) {
  const [bin, saved] = [path.join(build, "bin/safelet.js"), path.join(build, `${project.name}.json`)];
  if (fs.existsSync(bin)) return run(bin, project, locate());
  if (fs.existsSync(saved)) return parse(fs.readFileSync(saved, "utf8"), `${saved} is not a report`);
  throw new Error(`${build} has neither bin/safelet.js nor ${project.name}.json`);
}

function run(bin, { name, folder }, cwd) {
  const safelet = (...args) =>
    spawnSync(process.execPath, [bin, ...args], { cwd, encoding: "utf8", maxBuffer: Infinity });
  // With the hidden findings, one that was graded down can be told from one that is gone.
  const everything = safelet("--help").stdout.includes("--min-confidence") ? ["--min-confidence=low"] : [];
  const { stdout, stderr } = safelet("--format=json", "--no-cache", "--no-baseline", ...everything, `./${folder}`);
  return parse(stdout, `${bin} gave no report on ${name}:\n${stderr}`);
}

function parse(text, complaint) {
  try {
    const report = JSON.parse(text);
    if (report.findings && report.notices) return report;
  } catch (cause) {
    throw new Error(complaint, { cause });
  }
  throw new Error(complaint);
}
