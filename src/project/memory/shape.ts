import { openDisk, type Content, type Disk, type Overlay } from "../disk.js";
import type { Layout } from "../layout.js";
import { contains, isCode } from "../paths.js";
import { planLayout } from "../planning/plan.js";
import type { Selection } from "../planning/selection.js";
import type { Listing } from "../repository/listing.js";
import { repositoryFinder, type RepositoryFinder } from "../repository/repository.js";
import type { WithData } from "../survey.js";

/**
 * Which files there are, and the projects that they make up. It holds for as long as only the texts of source files
 * change, and their imports do not.
 */
export class Shape {
  /** It remembers its answers. `replace` is the one way in which they change. */
  readonly disk: Disk;
  readonly repositoryOf: RepositoryFinder;
  private readonly texts = new Map<string, Content>();
  private readonly asked = new Set<string>();
  private readonly listings = new Set<Listing>();
  private readonly layouts = new Map<Listing, Map<string, WithData<Layout>>>();

  constructor(cwd: string, overlay: Overlay) {
    const base = openDisk(overlay, false);
    const noting =
      <Answer>(ask: (path: string) => Answer) =>
      (path: string): Answer => {
        this.asked.add(path);
        return ask(path);
      };
    const read = noting((file) => {
      const content = this.texts.get(file) ?? base.read(file);
      this.texts.set(file, content);
      return content;
    });
    this.disk = {
      ...base,
      kind: noting((path) => base.kind(path)),
      entries: noting((folder) => base.entries(folder)),
      read,
      text: (file) => textOf(read(file)),
    };

    // A listing takes in all that an overlay has, but editing a file that git ignores must not make it a source.
    const saved = openDisk(new Map(), false);
    const unsaved = [...overlay].filter(([file, bytes]) => !bytes || !isCode(file) || saved.kind(file) !== "file");
    const find = repositoryFinder(cwd, new Map(unsaved));
    this.repositoryOf = (path, kind) => {
      const listing = find(path, kind);
      this.listings.add(listing);
      return listing;
    };
  }

  layoutOf({ listing, configs }: Selection): WithData<Layout> {
    const known = this.layouts.get(listing) ?? new Map<string, WithData<Layout>>();
    const key = configs.join("\0");
    const layout = known.get(key) ?? { ...planLayout(this.disk, listing, configs), dataFiles: this.disk.dataFiles() };
    this.layouts.set(listing, known.set(key, layout));
    return layout;
  }

  roots(): string[] {
    return [...this.listings].map(({ root }) => root);
  }

  lists(file: string): boolean {
    return [...this.listings].some(({ files }) => files.includes(file));
  }

  /** Whether a path lies in a folder that is left out, such as a build's. */
  skips(path: string): boolean {
    return [...this.listings].some(({ skipped }) => skipped.some((folder) => contains(folder, path)));
  }

  wasAskedAbout(path: string): boolean {
    return this.asked.has(path);
  }

  replace(file: string, content: Content): void {
    this.texts.set(file, content);
  }
}

export const textOf = (content: Content): string | undefined => ("text" in content ? content.text : undefined);
