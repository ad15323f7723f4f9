import { expect, test, vi } from "vitest";
import { codes, fixture, places, report } from "./support.js";

vi.mock("../../src/project/planning/limits.js", async (original) => ({
  ...(await original()),
  MAX_GROUP_CHARACTERS: 100,
}));

test("in a group that is too large, a project sees what it imports and a notice says so", async () => {
  const result = await report(fixture("references").root);
  expect(places(result)).toEqual(["app/aliased.ts:6 stale-after-await", "app/relative.ts:6 stale-after-await"]);
  expect(codes(result)).toEqual(["repository-too-large"]);
  expect(places(await report(fixture("pnpm-workspace").root))).toEqual([
    "packages/lone/src/index.ts:7 stale-after-await",
  ]);
});
