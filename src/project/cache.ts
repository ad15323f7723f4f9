import fs from "node:fs";
import path from "node:path";
import { bundledFiles } from "./bundle.js";
import { stillHold, type Facts, type Overlay } from "./disk.js";
import { digest, readStored, writeStored } from "./store.js";

/** Values computed from the same inputs, and all that was learned from the disk to compute them. */
interface Shelf {
  inputs: string;
  facts: Facts;
  values: Record<string, unknown>;
}

export interface Cache<Value> {
  get(key: string): Value | undefined;
  /** Adds values that rest on these facts. */
  save(values: ReadonlyMap<string, Value>, facts: Facts): void;
}

export const NO_CACHE = { get: () => undefined, save: () => undefined };

/** Runs on different files each add values. Past this many, the oldest go. */
const MAX_VALUES = 2000;

/**
 * Opens the values stored under a name. They are there only if this build of safelet computed them from the same
 * inputs, and the disk would still give every answer that it gave then.
 */
export function openCache<Value>(name: unknown, given: unknown, overlay: Overlay): Cache<Value> {
  const key = JSON.stringify(["results", name]);
  const inputs = digest(JSON.stringify([(build ??= describeBuild()), given]));
  const stored = readStored(key);
  const found = stored && (JSON.parse(stored.toString()) as Shelf);
  const shelf = found?.inputs === inputs && stillHold(found.facts, overlay) ? found : undefined;
  return {
    get: (wanted) => shelf?.values[digest(wanted)] as Value | undefined,
    save(values, facts) {
      // A file can change between the check above and now.
      const agrees = Object.entries(facts.answers).every(([asked, is]) => (shelf?.facts.answers[asked] ?? is) === is);
      const old = agrees ? shelf : undefined;
      const all = [...Object.entries(old?.values ?? {}), ...[...values].map(([id, value]) => [digest(id), value])];
      const next: Shelf = {
        inputs,
        facts: {
          answers: { ...old?.facts.answers, ...facts.answers },
          stamps: { ...old?.facts.stamps, ...facts.stamps },
        },
        values: Object.fromEntries(all.slice(-MAX_VALUES)) as Shelf["values"],
      };
      writeStored(key, Buffer.from(JSON.stringify(next)));
    },
  };
}

let build: string | undefined;

/** The version alone would not do: installs from git share one, and the compiler comes from a range. */
function describeBuild(): string {
  const own = path.dirname(import.meta.dirname);
  const files = fs.readdirSync(own, { recursive: true, encoding: "utf8" }).filter((name) => !name.endsWith(".d.ts"));
  const paths = [...files.sort().map((name) => path.join(own, name)), ...Object.values(bundledFiles())];
  const stamps = paths.map((file) => {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    return [file, stats?.size, stats?.mtimeMs, stats?.ctimeMs];
  });
  return digest(JSON.stringify([process.version, stamps]));
}
