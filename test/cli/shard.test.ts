import fs from "node:fs";
import { expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { folder, hazard, mended, SHARED, TSCONFIG, WRITER } from "./sandbox.js";

/** Three groups. The finding in `lib` needs the write in `app`. */
const monorepo = () =>
  folder({
    ...Object.fromEntries(["app", "lib", "one", "two"].map((name) => [`${name}/tsconfig.json`, TSCONFIG])),
    "lib/state.ts": SHARED["state.ts"],
    "lib/reader.ts": SHARED["reader.ts"],
    "app/writer.ts": WRITER.replace("./", "../lib/"),
    "one/a.ts": hazard(),
    "two/b.ts": hazard(),
  });

async function shardsOf(site, count) {
  const reports = [];
  for (let index = 1; index <= count; index++) reports.push(await site.report("--shard", `${index}/${count}`));
  return reports;
}

it.each([
  [1, [5]],
  [2, [3, 2]],
  [4, [3, 1, 1, 0]],
])("%i shards give the full report between them, from %j files", async (count, files) => {
  const site = monorepo();
  const reports = await shardsOf(site, count);
  const { findings } = await site.report();
  expect(findings).toHaveLength(3);
  expect(reports.flatMap((report) => report.findings)).toEqual(findings);
  expect(reports.map(({ summary }) => summary.files)).toEqual(files);
});

it("the API takes a shard", async () => {
  const { findings } = await analyze({ cwd: monorepo().root, shard: { index: 2, count: 3 } });
  expect(findings.map(({ file }) => file)).toEqual(["one/a.ts"]);
});

it("an empty shard passes and says why, but not when the whole run is empty", async () => {
  expect(await monorepo().run("--shard", "4/4")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("notice[empty-shard]: Shard 4/4 has nothing to analyze: the run has only 3 groups"),
  });
  expect((await folder().run("--shard", "2/2")).code).toBe(2);
});

it("a shard calls obsolete only the baseline entries of its own files", async () => {
  const site = monorepo();
  await site.run("baseline");
  fs.renameSync(site.path("one/a.ts"), site.path("one/moved.ts"));
  const reports = await shardsOf(site.write({ "two/b.ts": mended() }), 3);
  expect(reports.flatMap(({ findings }) => findings)).toEqual([]);
  expect(reports.map(({ notices }) => notices.map(({ code }) => code))).toEqual([[], [], ["obsolete-baseline"]]);
});

it.each([
  [["--shard", "2"], "expected <i>/<n>"],
  [["--shard", "0/2"], "there is no shard 0 of 2"],
  [["--shard", "3/2"], "there is no shard 3 of 2"],
  [["--shard", "1/2", "--max-warnings", "5"], "no shard knows the total"],
  [["baseline", "--prune", "--shard", "1/2"], "unknown option '--shard'"],
])("rejects %j", async (args, message) => {
  expect(await monorepo().run(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});
