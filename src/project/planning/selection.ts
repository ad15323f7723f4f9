import { globMatcher } from "../../config/glob.js";
import { UsageError } from "../../errors.js";
import { openDisk, realPath, type Disk, type Overlay } from "../disk.js";
import type { Listing } from "../repository/listing.js";
import { absolute, child, contains, folderOf, nameOf, relative, slashed } from "../paths.js";
import { repositoryFinder, type RepositoryFinder } from "../repository/repository.js";
import type { SurveyRequest } from "../survey.js";

/** What a request asks for in one repository. */
export interface Selection {
  listing: Listing;
  /** The listed files that some path covers. */
  files: Set<string>;
  /** The files that were named one by one, listed or not. */
  named: Set<string>;
  /** The changed files whose whole group is asked for, listed or not. */
  touched: Set<string>;
  /** Whether a listed file may be reported because its group is touched. */
  isReportable(file: string): boolean;
  folders: string[];
  /** The configs that were asked for. */
  configs: string[];
}

/** `known` is a finder from an earlier selection, whose listings still hold. */
export function select(request: SurveyRequest, overlay: Overlay, known?: RepositoryFinder): Selection[] {
  const cwd = realPath(absolute(request.cwd, "."));
  const disk = openDisk(overlay, false);
  const repositoryOf = known ?? repositoryFinder(cwd, overlay);
  const selections = new Map<Listing, Selection>();
  function selectionOf(path: string, kind: "file" | "folder"): Selection {
    const listing = repositoryOf(path, kind);
    const found = selections.get(listing) ?? emptySelection(listing, request);
    selections.set(listing, found);
    return found;
  }

  for (const project of request.projects) {
    const config = findConfig(disk, absolute(cwd, project), project);
    const selection = selectionOf(folderOf(config), "folder");
    selection.configs.push(config);
    const own = selection.listing.files.filter((file) => !isBeyond(selection.listing, file, [config]));
    if (request.paths.length === 0) for (const file of own) selection.files.add(file);
  }

  const whole = request.projects.length === 0 ? ["."] : [];
  for (const given of request.paths.length > 0 ? request.paths : whole) {
    const path = realPath(absolute(cwd, given));
    const kind = disk.kind(path);
    if (kind === "file") {
      selectionOf(path, kind).named.add(path);
    } else if (kind === "folder") {
      const selection = selectionOf(path, kind);
      selection.folders.push(path);
      for (const [, file] of filesUnder(selection.listing, path)) selection.files.add(file);
    } else {
      const glob = readGlob(disk, cwd, given);
      const selection = glob && selectionOf(glob.base, "folder");
      const found =
        glob && selection ? filesUnder(selection.listing, glob.base).filter(([as]) => glob.matches(as)) : [];
      for (const [, file] of found) selection?.files.add(file);
      if (found.length === 0 && !request.allowUnmatched) {
        throw new UsageError(glob ? `no file matches ${given}` : `no such file or folder: ${given}`);
      }
    }
  }

  for (const file of request.touching ?? []) selectionOf(file, "file").touched.add(file);

  for (const { listing, files, named } of selections.values()) {
    if (named.size > 0) for (const file of listing.files) if (named.has(file)) files.add(file);
    for (const set of [files, named]) for (const file of set) if (request.isIgnored(file)) set.delete(file);
  }
  return [...selections.values()];
}

function emptySelection(listing: Listing, request: SurveyRequest): Selection {
  const touched = new Set<string>();
  const isReportable = (file: string): boolean => !request.isIgnored(file) && !isBeyond(listing, file, touched);
  return { listing, files: new Set(), named: new Set(), touched, isReportable, folders: [], configs: [] };
}

/** Whether a file lies in a submodule that none of the given paths leads into. */
function isBeyond({ submodules }: Listing, file: string, given: Iterable<string>): boolean {
  return submodules.some((folder) => contains(folder, file) && ![...given].some((path) => contains(folder, path)));
}

function findConfig(disk: Disk, path: string, given: string): string {
  const candidates = [path, child(path, "tsconfig.json"), child(path, "jsconfig.json")];
  const config = candidates.find((candidate) => disk.kind(candidate) === "file");
  if (config === undefined) throw new UsageError(`no tsconfig at ${given}`);
  // A config that is a link speaks for the folder that the link is in.
  return child(realPath(folderOf(config)), nameOf(config));
}

/** Each file below a folder, as its path seen through the folder and its real path. */
function filesUnder(listing: Listing, folder: string): [seen: string, real: string][] {
  const { files, links } = listing;
  const ways = new Map([[folder, folder]]);
  for (const [real, seen] of ways) {
    for (const { link, target } of links) {
      const isNew = contains(real, link) && !contains(target, link) && !ways.has(target);
      if (isNew) ways.set(target, seen + link.slice(real.length));
    }
  }
  return [...ways].flatMap(([real, seen]) =>
    files
      .filter((file) => contains(real, file) && !isBeyond(listing, file, [folder]))
      .map((file): [string, string] => [seen + file.slice(real.length), file]),
  );
}

/** The leading parts that exist are taken literally, so `app/[id]/*.tsx` works. */
function readGlob(
  disk: Disk,
  cwd: string,
  given: string,
): { base: string; matches(file: string): boolean } | undefined {
  if (!/[*?[{(]/.test(given)) return undefined;
  const whole = absolute(cwd, slashed(given));
  let base = whole;
  while (disk.kind(base) !== "folder" && folderOf(base) !== base) base = folderOf(base);
  const pattern = relative(base, whole);
  if (!/^[^/]*[*?[{(]/.test(pattern)) return undefined;
  const isMatch = globMatcher([pattern, `${pattern}/**/*`]);
  const real = realPath(base);
  return { base: real, matches: (file) => isMatch(relative(real, file)) };
}
