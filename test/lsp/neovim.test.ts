import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { BIN, CHECKOUT, folder, repository, SHARED, WRITER } from "../cli/sandbox.js";

const NEOVIM = process.env.SAFELET_NVIM ?? "nvim";

it("works under Neovim, set up as the manual says", ({ skip }) => {
  const probe = spawnSync(NEOVIM, ["--clean", "--headless", "+if !has('nvim-0.11') | cquit | endif", "+quit"]);
  if (process.env.SAFELET_NVIM === undefined && probe.status !== 0) {
    skip("needs Neovim 0.11 or later, as `nvim` on the PATH or named by SAFELET_NVIM");
  }
  const [, setup] = /^```lua\n(.*?)^```$/ms.exec(fs.readFileSync(path.join(CHECKOUT, "docs/editors.md"), "utf8"));
  const sandbox = repository({ ...SHARED, "writer.ts": WRITER, "setup.lua": setup, "package.json": "{}" });
  fs.mkdirSync(sandbox.path("node_modules/.bin"), { recursive: true });
  fs.symlinkSync(BIN, sandbox.path("node_modules/.bin/safelet"));

  const script = path.join(import.meta.dirname, "session.lua");
  const { code, stdout, stderr } = sandbox.spawn(NEOVIM, ["--clean", "-n", "-l", script], {
    XDG_STATE_HOME: folder().root,
  });
  expect(code, stderr).toBe(0);
  expect(JSON.parse(stdout)).toEqual({
    code: "stale-after-await",
    line: 5,
    added: expect.stringMatching(/^ {2}\/\/ safelet-disable-next-line stale-after-await -- /),
  });
});
