// Dataflow looks at one function at a time: which check does a use rely on, what can have run in between, and how
// sure is each step? It gives hazards with their evidence. It words nothing, and leaves to its caller the few
// questions that only the compiler's checker can answer.

import { Aliasing } from "../aliasing/index.js";
import { homeOf, type Path, startsWith } from "../aliasing/path.js";
import { CallGraph, type Invocation } from "../callgraph/index.js";
import { lazy, memoize } from "../db/memo.js";
import { Cancellation, LimitError } from "../errors.js";
import type { Expression } from "../facts/code.js";
import type { FileFacts, Fn } from "../facts/declarations.js";
import { type Files, NameIndex } from "../facts/index.js";
import { isTested, needOf } from "../facts/need.js";
import { canFollow, isAssigned, isWithin } from "../facts/syntax.js";
import { Interference } from "../interference/index.js";
import { kindsOf, NULLISH, ofKinds, PRESENT } from "../interpreter/value.js";
import { START } from "../interpreter/world.js";
import { Summaries } from "../summaries/index.js";
import { Types } from "../types/index.js";
import { isNullable, partsOf, type Type, variantsOf, withoutNullish } from "../types/type.js";
import { instabilityOf } from "./accessors.js";
import { explore, startOf } from "./closures.js";
import { Exposure } from "./exposure.js";
import type { Focus } from "./focus.js";
import { type Hazard, hazardsFrom } from "./hazards.js";
import { type Helper, Helpers } from "./helpers.js";
import type { Question } from "./hits.js";
import type { Inquiry } from "./inquiry.js";
import {
  isLookup,
  isOutermost,
  partsOf as closuresOf,
  prefixesAtRisk,
  sitesOf,
  type Subject,
  subjectsOf,
} from "./subjects.js";
import { mayCheck, threatsTo } from "./threats.js";
import { Watches } from "./watches.js";

export interface Findings {
  hazards: Hazard[];
  /** The functions that were not analyzed in full, and why. */
  failures: Map<Fn, unknown>;
}

/** The engine for one state of one group of projects. Nothing is worked out until it is asked for, and then once. */
export class Engine {
  readonly types: Types;
  readonly summaries: Summaries;
  private readonly interference: Interference;
  private readonly watches: Watches;
  private readonly helpers: Helpers;

  constructor(
    files: Files,
    private readonly checkpoint: () => void = () => undefined,
  ) {
    this.types = new Types(new NameIndex(files));
    this.summaries = new Summaries(new CallGraph(new Aliasing(this.types)), checkpoint);
    this.interference = new Interference(this.summaries);
    this.watches = new Watches(this.summaries);
    this.helpers = new Helpers(this.summaries);
  }

  /** The hazards whose check, or else whose suspension or closure, is in a file. A failure costs one function.
   * With a focus, those that cannot touch it may be left out. */
  hazardsIn(file: FileFacts, focus?: Focus): Findings {
    const findings: Findings = { hazards: [], failures: new Map() };
    for (const fn of file.functions) {
      if (fn.problem === "too-deep") findings.failures.set(fn, new LimitError("it nests too deeply"));
      if (!isOutermost(fn) || fn.problem || closuresOf(fn).some(({ problem }) => problem === "syntax-error")) continue;
      this.checkpoint();
      try {
        for (const subject of subjectsOf(this.summaries, this.watches, fn, (part, known) =>
          this.helpersIn(part, known),
        ))
          findings.hazards.push(...this.hazardsOf(fromItsHome(subject), focus));
      } catch (error) {
        if (error instanceof Cancellation) throw error;
        findings.failures.set(fn, error);
      }
    }
    for (const [fn, limit] of this.summaries.limits)
      if (fn.file === file) findings.failures.set(fn, new LimitError(limit));
    return findings;
  }

  /** The helpers that use what a function has checked, or that run late. */
  private helpersIn(fn: Fn, checked: ReadonlySet<string>): Helper[] {
    const hasCheck = lazy(() => [...checked].some((name) => this.summaries.isEverCleared(name)));
    return this.helpers.of(fn, (site) =>
      site.kind !== "call" || this.isLate(site) ? "any" : hasCheck() ? checked : undefined,
    );
  }

  /** Whether other code can have had a turn since the outermost function around a site began. */
  private isLate(site: Expression): boolean {
    const { fn } = site;
    if (fn.suspensions.some((suspension) => canFollow(site, suspension))) return true;
    return (
      fn.closure !== undefined &&
      !isOutermost(fn) &&
      (this.interference.starts.deferralsOf(fn).length > 0 || this.isLate(fn.closure))
    );
  }

  private hazardsOf(subject: Subject, focus: Focus | undefined): Hazard[] {
    const { aliasing, graph } = this.summaries;
    const { path, read, outermost: fn } = subject;
    const declared = this.types.uncast(read);
    // A value that is typed as present is in question only once the code has tested, assigned or presumed it.
    if (!isNullable(declared) && !subject.mentions.some(mayCheck) && !this.isPresumed(subject, declared)) return [];
    const watched = new Set<Fn>();
    for (const use of sitesOf(subject))
      for (let part: Fn | undefined = use.fn; part && part !== fn; part = part.parent) watched.add(part);
    const [getter] =
      read.kind === "member"
        ? subject.mentions.flatMap((one) => (one.kind === "member" && !isAssigned(one) ? graph.invocationsAt(one) : []))
        : [];
    const instability = getter && isNullable(declared) ? instabilityOf(this.summaries, getter.fn) : undefined;
    const setsThrough = getter !== undefined && isNullable(declared) && subject.mentions.some(isAssigned);
    const threatened = this.questionsAbout(subject, getter, declared).flatMap(
      (question) => this.narrowed(question, [fn, ...watched], focus) ?? [],
    );
    const own = (): Question => ({
      subject,
      cell: path,
      watch: { writes: new Set(), concerns: "absence" },
      expects: "presence",
      exposure: new Exposure(aliasing, subject, [], undefined),
      isPresumed: false,
    });
    const questions =
      (instability || setsThrough) && !threatened.some(({ cell, expects }) => cell === path && expects === "presence")
        ? [own(), ...threatened]
        : threatened;
    if (questions.length === 0) return [];

    const initial = ofKinds(
      kindsOf(declared) |
        (isLookup(path) || !isNullable(declared) ? NULLISH : 0) |
        (kindsOf(declared) & PRESENT ? 0 : PRESENT),
    );
    const isCompilerChecked = isNullable(declared) && aliasing.types.index.files.isNullChecked(fn.file);
    const flags = closuresOf(fn).some(({ suspensions }) => suspensions.length > 0)
      ? this.interference.preconditionsOf(fn)
      : START;
    const inquiries = questions.map((question) => {
      const inquiry: Inquiry = {
        ...question,
        interference: this.interference,
        initial,
        isTypedPresent: !isNullable(declared) && !isLookup(path) && declared.kind !== "unknown",
        getter,
        instability,
        watched,
        observations: new Map(),
      };
      explore(inquiry, fn, [startOf(inquiry, flags)]);
      return inquiry;
    });
    return hazardsFrom(this.summaries, inquiries, isCompilerChecked);
  }

  private questionsAbout(subject: Subject, getter: Invocation | undefined, declared: Type): Question[] {
    const { path, read } = subject;
    const { paths, storage } = this.summaries.aliasing;
    const questions: Question[] = [];
    const exposureTo = memoize(
      (isVariant: boolean) =>
        new Exposure(
          this.summaries.aliasing,
          subject,
          sitesOf(subject),
          isVariant ? undefined : (isNullable(declared) && kindsOf(declared) & NULLISH) || NULLISH,
        ),
    );
    const ask = (cell: Path, concerns: "absence" | "replacement", expects: Question["expects"]): void => {
      const watch = this.watches.watchOf(cell, concerns);
      if (watch)
        questions.push({
          subject,
          cell,
          watch,
          expects,
          exposure: exposureTo(expects === "variant"),
          isPresumed: concerns === "absence" && this.isPresumed(subject, declared),
        });
    };
    const [own, ...holders] = prefixesAtRisk(subject);
    if (own) ask(own, "absence", "presence");
    // Another holder has the member too, unless its type says that it may not.
    const isUndeclared =
      read.kind === "member" &&
      storage.declarationsOf(this.types.of(read.object), read.name).length === 0 &&
      this.types.members.isContainer(this.types.of(read.object));
    if (isNullable(declared) || isLookup(path) || isUndeclared)
      for (const holder of holders) ask(holder, "replacement", "presence");
    if (own && this.hasVariants(subject, declared)) ask(own, "replacement", "variant");
    for (const input of getter && isNullable(declared)
      ? new Set(getter.fn.reads.map((one) => paths.instantiate(paths.place(one), getter)))
      : []) {
      if (input.depth > 0 && !startsWith(path, input) && input.root === path.root) ask(input, "replacement", "result");
    }
    return questions;
  }

  /** Whether code that runs late takes a subject to be present, with nothing to hold it to a check. */
  private isPresumed({ uses, helpers, path, read }: Subject, declared: Type): boolean {
    const isFree = !isNullable(declared) || !this.types.index.files.isNullChecked(read.fn.file);
    const presumes = (use: Expression): boolean =>
      (isFree || use.cast !== undefined) && (needOf(use) === "dereference" || this.watches.isHandedElement(use));
    const isLateHelper = ({ use, invocation: { site, kind } }: Helper): boolean =>
      presumes(use) && (kind === "callback" || this.isLate(site));
    return !isLookup(path) && (uses.some((use) => presumes(use) && this.isLate(use)) || helpers.some(isLateHelper));
  }

  /** Whether a test or an assignment can narrow the subject to less than its type, null aside. */
  private hasVariants({ mentions, uses }: Subject, declared: Type): boolean {
    const isTypeTest = ({ parent }: Expression): boolean =>
      parent?.kind === "typeof" || parent?.kind === "instanceof" || parent?.kind === "in";
    const variants = variantsOf(withoutNullish(declared));
    const isUnion =
      variants.length > 1 &&
      (variants.some(({ kind }) => kind !== "primitive") ||
        new Set(partsOf(declared).map((type) => type.kind === "primitive" && type.name)).size > 1);
    const isNarrowed = (node: Expression): boolean =>
      isAssigned(node) ||
      isTested(node) ||
      ((node.parent?.kind === "member" || node.parent?.kind === "call") &&
        (isTested(node.parent) || (node.parent.parent?.kind === "call" && isTested(node.parent.parent))));
    const isPredicated = ({ parent }: Expression): boolean =>
      parent?.kind === "call" &&
      this.types.calls
        .signaturesOf(this.types.of(parent.callee))
        .some(({ signature }) => signature.returns?.kind === "predicate");
    return (
      uses.some((use) => needOf(use) !== "spread") &&
      (mentions.some((one) => isTypeTest(one) || isPredicated(one)) || (isUnion && mentions.some(isNarrowed)))
    );
  }

  /** The question, with only the writes that some code between a check and a use may come to. Undefined if there are none. */
  private narrowed(question: Question, parts: readonly Fn[], focus: Focus | undefined): Question | undefined {
    const writes = threatsTo(this.interference, question, parts, focus);
    if (writes.size === 0) return undefined;
    const narrow = { ...question, watch: this.watches.part(question.watch, writes) };
    return (focus?.admits(narrow) ?? true) ? narrow : undefined;
  }
}

/** A place that belongs to one run of a closure is followed from there, since no code around that can know of it. */
function fromItsHome(subject: Subject): Subject {
  const home = homeOf(subject.path);
  const isInside = home && isWithin(home, subject.outermost) && sitesOf(subject).every(({ fn }) => isWithin(fn, home));
  return isInside ? { ...subject, outermost: home } : subject;
}
