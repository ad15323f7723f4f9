import { memoize, numbering } from "../db/memo.js";
import type { Assign, Expression, Member } from "../facts/code.js";
import type { Field, Variable } from "../facts/declarations.js";
import { callOf, carrierOf, isAssigned } from "../facts/syntax.js";
import type { Dispatch } from "../types/dispatch.js";
import type { Types } from "../types/index.js";
import { partsOf, type Type } from "../types/type.js";

/** A value that is put into a container, `depth` containers down. */
export interface Insertion {
  /** The mention of the outermost container. */
  container: Expression;
  value: Expression;
  depth: number;
  /** The first key on the way down, such as an event's name. */
  key: Expression | undefined;
}

const NONE: readonly Member[] = [];

/** Where variables and fields are written and filled. All objects of a type share their fields here. */
export class Storage {
  constructor(
    private readonly types: Types,
    private readonly dispatch: Dispatch,
  ) {}

  /** What declares a member of a type: fields, and the object literals that have it. */
  declarationsOf(type: Type, name: string): readonly object[] {
    const parts = partsOf(type);
    const fields: readonly Field[] = this.dispatch.fieldsOf(type, name);
    if (parts.length === 1 && fields.length > 0) return fields;
    const literals = parts.flatMap((part) => (part.kind === "literal" ? part.literal : []));
    const libraries = fields.length === 0 ? this.libraryTypesOf(type) : [];
    if (libraries.length > 0) return libraries;
    // In JavaScript, a class need not declare its members.
    return fields.length + literals.length > 0 ? [...fields, ...literals] : this.types.classesOf(type);
  }

  /** One object for each type of a dependency that a value can have. Containers have keys, and no members to share. */
  libraryTypesOf(type: Type): object[] {
    const origins = partsOf(type).flatMap((part) =>
      part.kind === "library" && !this.types.members.isContainer(part) ? part.origin : [],
    );
    return origins.map(({ module, name }) => this.standIn(`${module} ${name}`));
  }

  private readonly standIn = memoize((name: string): object => ({ name }));

  /** The accesses to members of one name, by what declares the member. */
  private readonly byDeclaration = memoize((name: string): ReadonlyMap<object, readonly Member[]> => {
    const table = new Map<object, Member[]>();
    for (const access of this.types.index.accesses(name)) {
      for (const declaration of this.declarationsOf(this.types.of(access.object), name)) {
        if (!table.get(declaration)?.push(access)) table.set(declaration, [access]);
      }
    }
    return table;
  });

  /** The accesses that can mean the same member as `name` does on a type. */
  accessesOf(type: Type, name: string): readonly Member[] {
    const declarations = this.declarationsOf(type, name);
    if (declarations.length === 0) return NONE;
    const table = this.byDeclaration(name);
    const [only] = declarations;
    if (only && declarations.length === 1) return table.get(only) ?? NONE;
    const key = `${declarations.map(this.idOf).join()} ${name}`;
    const accesses = this.merged.get(key) ?? [...new Set(declarations.flatMap((one) => table.get(one) ?? []))];
    this.merged.set(key, accesses);
    return accesses;
  }

  /** The accesses to a member with several declarations. One list for each lets what is found in it be remembered. */
  private readonly merged = new Map<string, readonly Member[]>();
  private readonly idOf = numbering();

  readonly assignmentsOf = memoize((accesses: readonly Expression[]): readonly Assign[] => {
    const assignments: Assign[] = [];
    for (const access of accesses)
      if (access.parent?.kind === "assign" && access.parent.target === access) assignments.push(access.parent);
    return assignments;
  });

  readonly insertionsInto = memoize((variable: Variable): Insertion[] =>
    this.insertionsAt(this.dispatch.mentionsOfVariable(variable)),
  );

  /** What is put into the array, set, map or record at these mentions, directly or through a local name for it. */
  readonly insertionsAt = memoize((mentions: readonly Expression[]): Insertion[] => {
    const insertions: Insertion[] = [];
    const followed = new Set<Variable>();
    const pending = mentions.map((node) => ({
      node,
      container: node,
      depth: 1,
      key: undefined as Expression | undefined,
    }));
    for (const { node, ...way } of pending) {
      const { parent } = node;
      const deeper = (next: Expression, key: Expression | undefined): number =>
        pending.push({ ...way, node: next, depth: way.depth + 1, key: way.key ?? key });
      const carrier = carrierOf(node);
      if (carrier) pending.push({ ...way, node: carrier });
      if (parent?.kind === "assign" && parent.value === node && parent.target.kind === "name") {
        const { variable } = parent.target;
        if (!followed.has(variable)) for (const use of variable.uses) pending.push({ ...way, node: use });
        followed.add(variable);
      } else if ((parent?.kind === "index" || parent?.kind === "member") && parent.object === node) {
        const call = parent.kind === "member" ? callOf(parent) : undefined;
        const { isKeyed, gives, storesFrom = Infinity } = (call && this.types.behaviourOf(call)) ?? {};
        const key = parent.kind === "index" ? parent.key : isKeyed ? call?.args[0] : undefined;
        if (call && gives === "maybe") deeper(call, key);
        for (const value of call?.args.slice(storesFrom) ?? []) insertions.push({ ...way, value, key: way.key ?? key });
        if (parent.kind === "member") continue;
        if (parent.parent?.kind === "assign" && parent.parent.target === parent)
          insertions.push({ ...way, value: parent.parent.value, key: way.key ?? key });
        if (!isAssigned(parent)) deeper(parent, key);
      }
    }
    return insertions;
  });
}
