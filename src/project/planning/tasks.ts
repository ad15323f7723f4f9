import type { Notice } from "../../report.js";
import type { ConfigProblem, Group, Layout, Project, Workspace } from "../layout.js";
import type { Task } from "../load.js";
import { builtOnlyNotice, fileNotice, gitNotice, partialGroupNotice, rejectBroken, skippedNotice } from "./notices.js";
import { contains, folderOf, isUnsupported, isJavaScript, isSource } from "../paths.js";
import type { Selection } from "./selection.js";

export interface Assignment {
  work: { workspace: Workspace; group: Group; tasks: Task[] }[];
  /** Those of the configs that bear on the work. */
  problems: ConfigProblem[];
  /** Selected code that belongs to no project. */
  passedOver: string[];
  notices: Notice[];
}

/** Divides the selected files among their projects. With `onlyChosen`, folders cover just the configs asked for. */
export function assignTasks(layouts: ReadonlyMap<Selection, Layout>, onlyChosen: boolean, cwd: string): Assignment {
  const assignment: Assignment = { work: [], problems: [], passedOver: [], notices: [] };
  // Repositories can overlap, through links or when one lies in another.
  const taken = new Set<string>();

  for (const [selection, layout] of layouts) {
    const { listing, files, named, touched, folders, configs } = selection;
    const chosen = new Set(layout.chosen);
    const output = new Set(layout.output);
    const isFree = (file: string): boolean => !taken.has(file) && (!onlyChosen || chosen.has(file) || named.has(file));
    const isWanted = (file: string): boolean => files.has(file) && isFree(file);
    const wanted = listing.files.filter(isWanted);

    for (const group of layout.groups) {
      const tasks: Task[] = [];
      const isCovered = isTouched(group, touched)
        ? (file: string) => isFree(file) && (files.has(file) || selection.isReportable(file))
        : isWanted;
      for (const project of group.projects) {
        const own = project.files.filter(isCovered);
        if (own.length > 0) {
          tasks.push({ project, files: own });
          assignment.notices.push(...(project.builtOnly ?? []).map(builtOnlyNotice));
        }
        if (own.length > 0 || configs.includes(project.name) || (!onlyChosen && presidesOver(project, wanted))) {
          assignment.problems.push(...project.problems);
        }
        for (const file of own) taken.add(file);
      }
      if (tasks.length > 0) assignment.work.push({ workspace: layout.workspace, group, tasks });
    }

    for (const file of named) {
      if (taken.has(file) || isUnsupported(file)) continue;
      assignment.notices.push(skippedNotice(file, files.has(file), output.has(file)));
    }
    // Hook runners pass every script and declaration file, which is not worth a word.
    for (const file of onlyChosen ? [] : touched) {
      if (taken.has(file) || !isSource(file) || isJavaScript(file) || !selection.isReportable(file)) continue;
      assignment.notices.push(skippedNotice(file, listing.files.includes(file), output.has(file)));
    }
    assignment.notices.push(...listing.refused.map(({ cause }) => gitNotice(cause)));
    const isPassedOver = (file: string): boolean =>
      isUnsupported(file)
        ? !onlyChosen || named.has(file) || configs.some((config) => contains(folderOf(config), file))
        : !onlyChosen && isSource(file) && !named.has(file) && !taken.has(file) && !output.has(file);
    assignment.passedOver = assignment.passedOver.concat([...files].filter(isPassedOver));
    for (const { folder, cause } of listing.unreadable) {
      if (!folders.some((above) => contains(above, folder))) continue;
      assignment.notices.push(fileNotice(folder, { problem: "unreadable", cause }));
    }
  }

  rejectBroken(assignment.problems, cwd);
  if (assignment.work.some(({ group }) => group.partial)) assignment.notices.push(partialGroupNotice());
  return assignment;
}

/** Whether one of the files can be on the trace of a finding in the group. */
function isTouched({ projects, partial }: Group, touched: ReadonlySet<string>): boolean {
  if (touched.size === 0) return false;
  // A project that was cut from its group still sees what it imports from the others.
  return partial || projects.some(({ files, support }) => [...files, ...support].some((file) => touched.has(file)));
}

/** A solution-style config has no files of its own, and neither may a broken one, yet both speak for their folder. */
function presidesOver({ name, folder, files, problems }: Project, wanted: readonly string[]): boolean {
  const isMain = /\/[jt]sconfig\.json$/.test(name);
  const speaks = problems.some(({ kind }) => kind === "broken") || (isMain && files.length === 0);
  return problems.length > 0 && speaks && wanted.some((file) => isSource(file) && contains(folder, file));
}
