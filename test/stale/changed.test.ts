import { expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { filesOf, HAZARDS, projectOf, projectWith } from "./support.js";

/** Runs with each file as the only changed one, and gives the number of findings that stand in another. */
async function expectFullRunsShare(project, files, minConfidence) {
  const { findings: all } = await analyze({ ...project, minConfidence });
  let elsewhere = 0;
  for (const changed of files) {
    const { findings } = await analyze({ ...project, minConfidence, changed: true, paths: [changed] });
    expect(findings, changed).toEqual(all.filter((one) => [one, ...one.trace].some(({ file }) => file === changed)));
    elsewhere += findings.filter(({ file }) => file !== changed).length;
  }
  return elsewhere;
}

it.each(HAZARDS.filter((name) => filesOf(name).length > 1))("finds from any file of %s what a full run does", (name) =>
  expectFullRunsShare(
    projectOf([name]),
    filesOf(name).map((file) => `src/${file}`),
  ),
);

const RELAYED = {
  "bus.ts": `import { EventEmitter } from "node:events";
export class Bus {
  private readonly emitter = new EventEmitter();
  on(event: string, listener: () => void) { this.emitter.on(event, listener); }
  fire(event: string) { this.emitter.emit(event); }
}`,
  "reset.ts": `import type { Player } from "./player.js";
export function reset(player: Player) { player.media = null; }`,
  "player.ts": `import { Bus } from "./bus.js";
import { reset } from "./reset.js";
export class Player {
  media: { play(): void } | null = null;
  private readonly bus = new Bus();
  constructor() { this.bus.on("error", () => reset(this)); }
  start() {
    if (!this.media) return;
    this.bus.fire("error");
    this.media.play();
  }
}`,
};

it("finds a hazard from the emitter that passes its event on, and from its write", async () => {
  expect(await expectFullRunsShare(projectWith(Object.entries(RELAYED)), ["src/bus.ts", "src/reset.ts"])).toBe(2);
});

it("follows a remote chain into a changed file where low confidence is shown", async () => {
  const steps = Array.from(
    { length: 40 },
    (_, at) => `function step${at}(job: Job) { if (job.size > ${at}) step${at + 1}(job); }`,
  );
  const project = projectWith([
    ["job.ts", `export class Job { size = 0; log: string[] | null = null; }`],
    [
      "deep.ts",
      `import type { Job } from "./job.js";\nexport ${steps.join("\n")}\nfunction step40(job: Job) { job.log = null; }`,
    ],
    [
      "near.ts",
      `import { step0 } from "./deep.js";\nimport type { Job } from "./job.js";\nexport function begin(job: Job) { step0(job); }`,
    ],
    [
      "run.ts",
      `import type { Job } from "./job.js";\nimport { begin } from "./near.js";\nexport function run(job: Job) { if (job.log) { begin(job); job.log.push(""); } }`,
    ],
  ]);
  expect(await expectFullRunsShare(project, ["src/near.ts"], "low")).toBe(1);
  expect(await expectFullRunsShare(project, ["src/near.ts"], "medium")).toBe(0);
});
