import {
  dependsOn,
  homeOf,
  inOwnTerms,
  isKeyed,
  type Path,
  prefixAt,
  rebase,
  startsWith,
  type Step,
  stepsAfter,
  withoutCommonSteps,
} from "../aliasing/path.js";
import { isClosed, type Overlap } from "../aliasing/index.js";
import type { Expression } from "../facts/code.js";
import type { Fn } from "../facts/declarations.js";
import { isWithin } from "../facts/syntax.js";
import type { Intrusion } from "../interference/index.js";
import type { Clear, Doubt, Write } from "../interpreter/clear.js";
import { NULLISH, PRESENT } from "../interpreter/value.js";
import { isSupposedRemoval } from "../models/frameworks.js";
import { clearAt } from "../summaries/clears.js";
import type { Summaries } from "../summaries/index.js";
import type { Watch } from "../summaries/slice.js";
import type { Exposure } from "./exposure.js";
import { isLookup, type Subject } from "./subjects.js";
import { type Defect, Verdicts } from "./verdicts.js";

/** One question about a subject: can the writes of this watch, which go to `cell`, fail what its uses expect? */
export interface Question {
  subject: Subject;
  /** The subject's own place, a prefix of it, or a field that its getter looks at. */
  cell: Path;
  watch: Watch;
  /** That there is a value, that it is of the variant that a check found, or that a getter still gives one. */
  expects: "presence" | "variant" | "result";
  exposure: Exposure;
  /** Whether a use with no check at all counts too. */
  isPresumed: boolean;
}

/** What a clear does to a subject. */
export interface Hit {
  /** Undefined for another variant. */
  defect: Defect | undefined;
  doubts: Doubt[];
  /** Takes the writer's objects for the reader's. */
  identify(path: Path): Path;
}

/** Decides whether a clear goes to a question's cell, and leaves something there that its uses cannot take. */
export class Hits {
  private readonly verdicts: Verdicts;

  constructor(
    private readonly summaries: Summaries,
    private readonly question: Question,
    private readonly reader: Fn,
  ) {
    this.verdicts = new Verdicts(summaries);
  }

  /** `entry` is the function in which the write's chain starts, if that is not the reader. */
  of(clear: Clear, entry: Fn | undefined): Hit | undefined {
    const { cell } = this.question;
    const path = this.shared(clear.path, entry);
    const doubts: Doubt[] = [];
    let identify = (other: Path): Path => this.shared(other, entry);
    if (path.parent && cell.parent && path.step && cell.step) {
      const overlap =
        this.summaries.aliasing.mayAlias(path.parent, cell.parent) ??
        this.overlapOfLocal(path.parent, cell.parent, entry);
      if (overlap === undefined) return undefined;
      const [theirs, ours] = withoutCommonSteps(path.parent, cell.parent);
      identify = (other) => {
        const own = this.shared(other, entry);
        const key = own.step?.key;
        const placed = startsWith(own, theirs) ? rebase(own, theirs.depth, ours) : own;
        return typeof key === "object" && key === path.step?.key && own.parent === path.parent ? cell : placed;
      };
      const key = this.keyMatch(clear, path.step, cell.step, (other) =>
        startsWith(this.shared(other, entry), theirs) ? identify(other) : this.shared(other, entry),
      );
      if (key === undefined) return undefined;
      if (overlap === "assumed") doubts.push("object");
      if (key === "maybe") doubts.push(this.isAskedAlike(clear) ? "spared" : "key");
    } else if (path !== cell) return undefined;

    for (const { owner, reader } of clear.registrations) {
      const isOurs = this.summaries.aliasing.mayShareListeners(owner, reader);
      if (isOurs === undefined || this.isForAnother(clear, owner, reader)) return undefined;
    }
    if (isSupposedRemoval(clear.write.site.fn)) {
      // Where every ref that it can be is in view, so are their bindings.
      const ref = clear.write.path.parent;
      if (ref && isClosed(this.summaries.aliasing.pointsTo.of(ref))) return undefined;
      doubts.push("attached");
    }
    const defect = this.defectOf(clear);
    if (defect === null) return undefined;
    if (defect && !defect.isCertain) doubts.push(defect.isDerived ? "copied" : "value");
    return { defect, doubts, identify };
  }

  /** The clear of code that starts by itself, as the reader sees it, if that is a hit. `owner` is the function that has the cell. */
  ofIntrusion({ entry, binding, outcome }: Intrusion, owner: Fn | undefined): { clear: Clear; hit: Hit } | undefined {
    const clear =
      outcome.clear && (entry === owner ? outcome.clear : clearAt(this.summaries.aliasing, outcome.clear, binding));
    const hit = clear && this.of(clear, entry);
    return hit && { clear, hit };
  }

  /** What other code takes out of a collection may be the entry that the reader has. */
  private overlapOfLocal(theirs: Path, ours: Path, entry: Fn | undefined): Overlap {
    const { aliasing } = this.summaries;
    if (entry === undefined || entry === this.reader || theirs.root.kind !== "local" || !isLookup(theirs))
      return undefined;
    return aliasing.overlap(aliasing.pointsTo.of(theirs), aliasing.pointsTo.of(ours)) ? "assumed" : undefined;
  }

  /** A variable of a function around the reader is the same one for every closure of that function. */
  private shared(path: Path, entry: Fn | undefined): Path {
    const own = inOwnTerms(path);
    const home = own === path ? undefined : homeOf(own);
    if (home === undefined || !isWithin(this.reader, home)) return path;
    // The owner's own run goes on after it has made the closure that reads.
    if (home === entry)
      return path.root.kind === "local" && own.root.kind === "variable" && this.isOwn(own) ? own : path;
    return path.root.kind === "foreign" &&
      (own.root.kind === "variable" || (entry !== undefined && isWithin(entry, home)))
      ? own
      : path;
  }

  private isOwn(path: Path): boolean {
    const root = prefixAt(path, 0);
    return this.question.cell === root || this.summaries.aliasing.escape.reachOf(root) !== "shared";
  }

  /** A listener on `this.bus` that clears `this.a` is run by `other.bus` for `other`, and not for us. */
  private isForAnother({ write, path }: Clear, owner: Path, reader: Path): boolean {
    const [theirs, firing] = withoutCommonSteps(owner, reader);
    const isOwnEmitter =
      theirs.depth === 0 &&
      theirs !== owner &&
      inOwnTerms(prefixAt(path, 0)) === theirs &&
      write.path.root === theirs.root;
    const isPlain = firing.depth === 0 && (firing.root.kind === "variable" || firing.root.kind === "this");
    const { cell } = this.question;
    return (
      isOwnEmitter &&
      isPlain &&
      cell.depth === 1 &&
      firing !== cell.parent &&
      this.summaries.aliasing.types.hierarchy.anyRelated(
        this.summaries.aliasing.classesOf(firing),
        this.summaries.aliasing.classesOf(theirs),
      )
    );
  }

  /** Whether the writer and the reader each put one question about their key, and may act on opposite answers. */
  private isAskedAlike({ write: { key } }: Clear): boolean {
    const { paths, dispatch } = this.summaries.aliasing;
    const askedOf = (fn: Fn, path: unknown): Fn[] =>
      fn.calls.flatMap((call) =>
        call.args.length === 1 && call.args.every((one) => paths.object(one) === path) && call.parent?.kind !== "effect"
          ? dispatch.calleesOf(call)
          : [],
      );
    const theirs = key ? askedOf(key.fn, paths.object(key)) : [];
    return (
      theirs.length > 0 &&
      askedOf(this.reader, this.question.cell.step?.key).some((question) => theirs.includes(question))
    );
  }

  private keyMatch(
    { write, spares }: Clear,
    theirs: Step,
    ours: Step,
    identify: (path: Path) => Path,
  ): "sure" | "maybe" | undefined {
    if (theirs.kind !== ours.kind) return undefined;
    if (write.isMerge) return typeof ours.key === "string" ? "sure" : undefined;
    if (theirs.key === undefined) return isKeyed(ours) ? "sure" : undefined;
    const key = typeof theirs.key === "string" ? theirs.key : identify(theirs.key);
    if (key === ours.key) return "sure";
    if (typeof key === "string" && typeof ours.key === "string") return undefined;
    if (spares && identify(spares) === ours.key) return undefined;
    const { paths, storage } = this.summaries.aliasing;
    const holder = this.question.cell.parent;
    const isDeclared =
      typeof ours.key === "string" && holder && storage.declarationsOf(paths.typeOf(holder), ours.key).length > 0;
    if (!isDeclared || typeof key === "string") return "maybe";
    const type = paths.typeOf(key);
    return (type.kind === "union" ? type.members : [type]).some(
      (one) => one.kind === "primitive" && one.value === ours.key,
    )
      ? "maybe"
      : undefined;
  }

  /** Null if the subject is as good as before. */
  private defectOf({ write, value }: Clear): Defect | undefined | null {
    const { subject, cell, expects } = this.question;
    if (expects === "result") return { kinds: NULLISH, isCertain: true, below: 0 };
    const steps = stepsAfter(subject.path, cell.depth);
    const name = cell.step?.key;
    if (expects === "variant") {
      const isNothing =
        value === undefined || this.summaries.aliasing.types.constantOf(value)?.value === null || write.isMerge;
      return isNothing || this.summaries.aliasing.paths.source(value) === write.path ? null : undefined;
    }
    const defect =
      write.isMerge && typeof name === "string"
        ? this.verdicts.merged(value, name, steps, write.path, -1)
        : this.verdicts.judge(value, steps, write.path);
    return defect && (defect.kinds & ~PRESENT) !== 0 ? defect : null;
  }
}

/** Whether a write is spelled as the reference is, so that the author sees it and so does the compiler. */
export function isInSight({ path: target, read }: Subject, { site, path }: Write): boolean {
  return (
    dependsOn(target, path) &&
    (site.kind === "assign" ? rootOf(site.target) === rootOf(read) : path.step?.kind === "entry")
  );
}

function rootOf(node: Expression): unknown {
  if (node.kind === "member" || node.kind === "index") return rootOf(node.object);
  return node.kind === "call" ? rootOf(node.callee) : node.kind === "name" ? node.variable : node.kind;
}
