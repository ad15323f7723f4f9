// Runs two builds on real projects, and lists what differs beside the known verdicts. See README.md in this folder.
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { reportOf } from "./compare/builds.js";
import { compareReports } from "./compare/differences.js";
import { describeProject, describeTotals } from "./compare/print.js";
import { folderOf } from "./compare/projects.js";
import { readTable } from "./compare/table.js";
import { HOME } from "./workspace.js";

const USAGE = "usage: npm run compare -- <old build> <new build> [projects...] [--dir <folder>] [--save <folder>]";
/** npm runs a script in the package's folder, and says where it was started. */
const resolve = (given) => path.resolve(process.env.INIT_CWD ?? ".", given);

function compare() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { dir: { type: "string", multiple: true }, save: { type: "string" }, data: { type: "string" } },
  });
  if (positionals.length < 2) throw new Error(USAGE);
  const [oldBuild, newBuild] = positionals.slice(0, 2).map(resolve);
  const given = values.dir ?? (process.env.SAFELET_PROJECTS_DIR || path.join(HOME, "compare")).split(path.delimiter);
  const data = resolve(values.data ?? import.meta.dirname);
  const projects = readTable(path.join(data, "projects.tsv"));
  const verdicts = readTable(path.join(data, "verdicts.tsv"));

  const results = choose(projects, positionals.slice(2)).map((project) => {
    const locate = () => folderOf(project, projects, given.map(resolve));
    const [before, after] = [oldBuild, newBuild].map((build) => reportOf(build, project, locate));
    if (values.save !== undefined) {
      fs.mkdirSync(resolve(values.save), { recursive: true });
      fs.writeFileSync(path.join(resolve(values.save), `${project.name}.json`), JSON.stringify(after));
    }
    const result = compareReports(
      before,
      after,
      verdicts.filter((verdict) => verdict.project === project.name),
    );
    console.log(describeProject(project.name, result));
    return result;
  });
  console.log(describeTotals(results));
  if (results.some(({ failures }) => failures.length > 0)) return 2;
  return results.some(({ lost }) => lost.length > 0) ? 1 : 0;
}

function choose(projects, names) {
  const known = projects.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`no project ${unknown}; there are ${known.join(", ")}`);
  return projects.filter(({ name }) => names.length === 0 || names.includes(name));
}

try {
  process.exitCode = compare();
} catch (error) {
  console.error(`compare: ${error.message}`);
  process.exitCode = 2;
}
