import { execFileSync } from "node:child_process";
import path from "node:path";
import { expect, test } from "vitest";
import { projectOf, RELEASES } from "./projects.js";

const MOUNT = path.join(import.meta.dirname, "mount.js");
const CRASH = "TypeError: Cannot read properties of null (reading 'focus')";

test.each(Object.entries(RELEASES))("in %s, exactly the marked components crash once unmounted", (name, release) => {
  const { root, files, marked } = projectOf(release);
  const args = ["--conditions=browser", MOUNT, release.framework, ...files];
  const { version, outcomes } = JSON.parse(
    execFileSync(process.execPath, args, { cwd: root, encoding: "utf8", stdio: "pipe" }),
  );

  expect(name).toContain(` ${Number.parseInt(version)}`);
  expect(marked).toHaveLength(files.length / 2);
  const crashes = (file) => marked.some((place) => place.startsWith(`${file}:`));
  const expected = files.map((file) => {
    // A clean-up runs whenever the component goes.
    const cleanUp = file.includes("-in-clean-up") ? [crashes(file) ? CRASH : "focused"] : undefined;
    return [file, { mounted: cleanUp ?? ["focused"], unmounted: cleanUp ?? (crashes(file) ? [CRASH] : []) }];
  });
  expect(outcomes).toEqual(Object.fromEntries(expected));
});
