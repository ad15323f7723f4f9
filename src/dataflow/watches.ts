import { homeOf, isGlobal, isKeyed, type Path } from "../aliasing/path.js";
import { append, lazy, memoize, numbering } from "../db/memo.js";
import type { Expression } from "../facts/code.js";
import type { FileFacts, Variable } from "../facts/declarations.js";
import { fixedValueOf, isAssigned, isOwnMember, receiverOf } from "../facts/syntax.js";
import type { Write } from "../interpreter/clear.js";
import { isRemoval, isSupposedRemoval } from "../models/frameworks.js";
import { methodNames } from "../models/lookup.js";
import type { Summaries } from "../summaries/index.js";
import type { Watch } from "../summaries/slice.js";

type Concern = Watch["concerns"];

/** Finds the writes that may go to a place: by name and by type, before any call is followed. */
export class Watches {
  private readonly interned = new Map<string, Watch>();
  private readonly idOf = numbering();

  constructor(private readonly summaries: Summaries) {}

  /** Whether anything but a constructor writes under a name. It asks no types. */
  readonly isWritten = memoize((name: string): boolean => {
    const { index } = this.summaries.aliasing.types;
    const isUpdate = (access: Expression): boolean =>
      access.parent?.kind === "assign" && access.parent.target === access && !isConstruction(access);
    return index.accesses(name).some(isUpdate) || index.hasAccessor(name) || this.byName().has(name);
  });

  /** Whether an argument is an element that a framework takes away, by a binding in the same file. */
  isHandedElement(use: Expression): boolean {
    const removed = use.parent?.kind === "call" ? this.removedIn(use.fn.file) : [];
    return removed.length > 0 && removed.includes(this.summaries.aliasing.paths.place(use));
  }

  private readonly removedIn = memoize(({ functions }: FileFacts): Path[] =>
    functions
      .filter(isRemoval)
      .flatMap(({ assignments }) => assignments.map(({ target }) => this.summaries.aliasing.paths.place(target))),
  );

  watchOf(path: Path, concerns: Concern): Watch | undefined {
    const writes = this.candidates(path).filter((write) => concerns === "replacement" || this.mayLeaveNothing(write));
    return writes.length === 0 ? undefined : this.intern(writes, concerns);
  }

  part({ writes, concerns }: Watch, wanted: ReadonlySet<Write>): Watch {
    return this.intern(
      [...writes].filter((write) => wanted.has(write)),
      concerns,
    );
  }

  private intern(writes: readonly Write[], concerns: Concern): Watch {
    const key = `${concerns} ${writes.map(this.idOf).join()}`;
    const watch = this.interned.get(key) ?? { writes: new Set(writes), concerns };
    this.interned.set(key, watch);
    return watch;
  }

  private readonly mayLeaveNothing = memoize(({ value, isMerge }: Write): boolean => {
    const { writes } = this.summaries;
    return isMerge || writes.absenceOf(value) !== undefined || writes.isUpToCallers(value);
  });

  private candidates(path: Path): readonly Write[] {
    const { root, parent, step } = path;
    if (parent === undefined || step === undefined)
      return root.kind === "variable" ? this.ofVariable(root.variable) : [];
    const { aliasing } = this.summaries;
    const type = aliasing.paths.typeOf(parent);
    const name = step.kind === "property" && typeof step.key === "string" ? step.key : undefined;
    const isDeclared = name !== undefined && aliasing.storage.declarationsOf(type, name).length > 0;
    const named = name === undefined ? [] : this.ofMember(parent, name);
    const keyed = [...this.namesOf(parent)]
      .flatMap((holder) => this.keyed().get(holder) ?? [])
      .filter(({ path: written, isMerge }) => {
        if (written.step?.kind !== step.kind) return false;
        // A declared member is hit by a key only if some caller names it.
        return !isDeclared || isMerge || typeof written.step.key === "object";
      });
    return [...new Set([...named, ...keyed])];
  }

  private readonly ofVariable = memoize((variable: Variable): Write[] => {
    const { writes, aliasing } = this.summaries;
    const isShared = variable.uses.some(({ fn }) => fn !== variable.fn) || variable.isExported;
    const qualified = variable.isExported
      ? aliasing.storage.assignmentsOf(aliasing.dispatch.mentionsOfVariable(variable))
      : [];
    return isShared ? [...new Set([...variable.writes, ...qualified])].flatMap((site) => writes.at(site)) : [];
  });

  private ofMember(holder: Path, name: string): Write[] {
    const { storage, paths, types } = this.summaries.aliasing;
    const declarations = storage.declarationsOf(paths.typeOf(holder), name);
    const { declared, structural } = this.named(name);
    const isClass = types.classesOf(paths.typeOf(holder)).length > 0;
    // Types are structural, so an object that no class is named for may be this one whatever its type is called.
    const others = structural.filter(({ path: { parent }, site }) => {
      const isGiven = parent?.root.kind === "variable" && parent.root.variable.kind === "parameter";
      return (
        parent === holder ||
        isGiven ||
        (!isClass && isRemoval(site.fn)) ||
        (!isClass && ((parent && isGlobal(parent)) || site.fn.file === homeOf(holder)?.file))
      );
    });
    // A parameter's type speaks of no other ref, and two refs that are each made in view are two.
    return [...declarations.flatMap((declaration) => declared.get(declaration) ?? []), ...others].filter(
      ({ path, site }) =>
        path.parent === holder || !(isSupposedRemoval(site.fn) || (this.isCell(holder) && this.isCell(path.parent))),
    );
  }

  private isCell(path: Path | undefined): boolean {
    const made = path?.depth === 0 && path.root.kind === "variable" ? fixedValueOf(path.root.variable) : undefined;
    return made?.kind === "call" && this.summaries.aliasing.types.behaviourOf(made)?.gives === "cell";
  }

  private readonly named = memoize((name: string) => {
    const { aliasing, writes } = this.summaries;
    const { storage, types, paths } = aliasing;
    const declared = new Map<object, Write[]>();
    const structural: Write[] = [];
    const assigned = storage
      .assignmentsOf(types.index.accesses(name).filter((access) => !isConstruction(access)))
      .flatMap((site) => writes.at(site));
    for (const write of [...assigned, ...(this.byName().get(name) ?? [])]) {
      const { parent, step } = write.path;
      if (parent === undefined || step?.key !== name || this.fillsCache(write)) continue;
      const { site } = write;
      const type =
        site.kind === "assign" && site.target.kind === "member" ? types.of(site.target.object) : paths.typeOf(parent);
      for (const declaration of storage.declarationsOf(type, name)) append(declared, declaration, write);
      if (types.classesOf(type).length === 0 && type.kind !== "class") structural.push(write);
    }
    return { declared, structural };
  });

  /** A getter that stores what it then gives has done so for the check already. */
  private fillsCache({ site, path, value }: Write): boolean {
    return (
      site.fn.kind === "getter" &&
      this.summaries.aliasing.paths.mirroredBy(site.fn) === path &&
      !this.summaries.writes.absenceOf(value)?.isCertain
    );
  }

  /** The writes that do not spell a member's name in an assignment. */
  private readonly indirect = lazy((): Write[] => {
    const { writes, aliasing } = this.summaries;
    const { index } = aliasing.types;
    const calls = methodNames(({ removes, writes: how, storesFrom }) => removes ?? how ?? storesFrom === 1).flatMap(
      (name) => index.methodCalls(name),
    );
    const assignments = aliasing.storage.assignmentsOf([
      ...index.indexes(),
      ...index.accesses("length").filter(isAssigned),
    ]);
    return [...calls, ...assignments]
      .flatMap((site) => writes.at(site))
      .filter(({ site, path }) => !(site.fn.kind === "constructor" && path.root.kind === "this"));
  });

  private readonly byName = lazy(() => {
    const table = new Map<string, Write[]>();
    for (const write of this.indirect()) {
      const { step } = write.path;
      if (step?.kind === "property" && typeof step.key === "string") append(table, step.key, write);
    }
    return table;
  });

  /** The writes under a key, or under any, by each name that their container goes by. */
  private readonly keyed = lazy(() => {
    const table = new Map<unknown, Write[]>();
    for (const write of this.indirect()) {
      const { parent, step } = write.path;
      if (parent && step && isKeyed(step) && this.mayLeaveNothing(write))
        for (const name of this.namesOf(parent)) append(table, name, write);
    }
    return table;
  });

  /** Whether some container or object is written under a key that could be any name. */
  hasKeyedWrites(holder: Path): boolean {
    return [...this.namesOf(holder)].some((name) => this.keyed().has(name));
  }

  /** What an object is known by: its member's name, its variable or its classes, and for a parameter those of the arguments. */
  private readonly namesOf = memoize((start: Path): ReadonlySet<unknown> => {
    const { paths, dispatch, types } = this.summaries.aliasing;
    const names = new Set<unknown>();
    const known = new Set([start]);
    for (const path of known) {
      const { root, parent, step } = path;
      if (parent && step) {
        if (isKeyed(step)) known.add(parent);
        else names.add(step.key);
      } else if (root.kind === "this") {
        for (const shape of types.classesOf(paths.typeOf(path)))
          for (const ancestor of types.hierarchy.ancestorsOf(shape)) names.add(ancestor);
      } else if (root.kind === "variable") {
        const { variable } = root;
        names.add(variable);
        const position = variable.fn.parameters.indexOf(variable);
        for (const { args } of position < 0 ? [] : dispatch.callsOf(variable.fn)) {
          const given = args[position];
          if (given) known.add(paths.source(given));
        }
        const made = variable.initializer?.kind === "call" ? receiverOf(variable.initializer) : undefined;
        if (made && types.behaviourOf(variable.initializer as Parameters<typeof receiverOf>[0])?.gives === "maybe")
          known.add(paths.source(made));
      }
    }
    return names;
  });
}

/** A constructor's write to its own object comes before any other function can check it. */
function isConstruction(access: Expression): boolean {
  return (access.fn.kind === "constructor" || access.fn.kind === "static") && isOwnMember(access);
}
