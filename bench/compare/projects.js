// Finds a pinned project on disk, or puts it there.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { copySources, installPackages, layOutEmpty } from "../workspace.js";

/**
 * A project that is in none of `homes` is laid out in the first. The two kinds lie apart, so that a repository does
 * not resolve its imports to the packages of the other kind.
 */
export function folderOf(project, projects, homes) {
  const { name, kind } = project;
  const places = homes.flatMap((home) => [path.join(home, name), path.join(home, kind, name)]);
  const found = places.find((place) => fs.existsSync(place));
  if (found) return found;

  // An interrupted run must not leave what looks like a whole project.
  const folder = path.join(homes[0], kind, name);
  const partial = `${folder}.partial`;
  if (kind === "git") clone(project, partial);
  else unpack(project, projects, partial);
  fs.renameSync(partial, folder);
  return folder;
}

function clone({ source, version }, folder) {
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { recursive: true });
  const git = (...args) => execFileSync("git", args, { cwd: folder, stdio: ["ignore", 2, 2] });
  git("init", "--quiet");
  git("fetch", "--quiet", "--depth=1", "--", source, version);
  git("checkout", "--quiet", "--detach", "FETCH_HEAD");
}

/** All packages are installed together, so that what a project resolves does not depend on which were asked for. */
function unpack(project, projects, folder) {
  const packages = projects.filter(({ kind }) => kind === "npm").map(({ source, version }) => [source, version]);
  installPackages(path.dirname(folder), packages);
  copySources(project.source, layOutEmpty(folder));
}
