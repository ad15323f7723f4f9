import fs from "node:fs";
import { expect } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { CHECKOUT, folder } from "../cli/sandbox.js";

const BUILD_INPUTS = ["package.json", "package-lock.json", ".npmrc", ".gitignore", "tsconfig.json", "src", "scripts"];

/** Quick and quiet, and otherwise as the user has npm set up. */
export const NPM = { npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };

/** The checkout as it is now, committed or not, as a fresh git repository with nothing built or installed. */
export function sourceRepository() {
  const source = folder();
  const shipped = manifest.files.filter((name) => name !== "dist");
  for (const name of [...BUILD_INPUTS, ...shipped, "README.md", "LICENSE", ".pre-commit-hooks.yaml"]) {
    fs.cpSync(`${CHECKOUT}/${name}`, source.path(name), { recursive: true });
  }
  source.git("init", "-q", "-b", "main");
  return source.commit();
}

/** Puts the built checkout into a project's node_modules, as `npm link` would. */
export function linkInto(site) {
  site.write({ ".gitignore": "node_modules\n", "package.json": '{ "private": true }' });
  fs.mkdirSync(site.path("node_modules/.bin"), { recursive: true });
  fs.symlinkSync(CHECKOUT, site.path("node_modules/safelet"));
  fs.symlinkSync("../safelet/bin/safelet.js", site.path("node_modules/.bin/safelet"));
  return site;
}

export function succeed(result) {
  expect(result.code, result.output).toBe(0);
  return result;
}
