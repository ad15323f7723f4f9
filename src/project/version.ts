import { ancestors, child } from "./paths.js";

/**
 * The TypeScript release that the code in a folder is compiled with, as in `[5, 4]`: the one that is installed, or
 * else the oldest that a package.json accepts.
 */
export function typeScriptAt(
  folder: string,
  textOf: (file: string) => string | undefined,
): [major: number, minor: number] | undefined {
  const sources = [
    { name: "node_modules/typescript/package.json", pattern: /"version"\s*:\s*"(\d+)\.(\d+)/ },
    { name: "package.json", pattern: /"typescript"\s*:\s*"[\^~>= v]*(\d+)(?:\.(\d+))?/ },
  ];
  for (const { name, pattern } of sources) {
    for (const above of ancestors(folder)) {
      const [, major, minor = "0"] = pattern.exec(textOf(child(above, name)) ?? "") ?? [];
      if (major !== undefined) return [Number(major), Number(minor)];
    }
  }
  return undefined;
}

/** Whether a release is known, and older than the given one. */
export function isBefore(release: ReturnType<typeof typeScriptAt>, major: number, minor: number): boolean {
  return release !== undefined && (release[0] - major || release[1] - minor) < 0;
}
