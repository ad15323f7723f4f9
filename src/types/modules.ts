import { lazy, memoize } from "../db/memo.js";
import type { FileFacts, Namespace, TypeName, Variable } from "../facts/declarations.js";
import type { Files } from "../facts/index.js";
import type { Origin } from "../models/lookup.js";

/** What a name leads to: a declaration of the repository, one of its modules, or something outside it. */
export type Resolved<Declaration> =
  Declaration | { kind: "module"; file: FileFacts } | { kind: "external"; origin: Origin };

type Table<Declaration> = (namespace: Namespace) => ReadonlyMap<string, Declaration>;

const VALUES: Table<Variable> = ({ values }) => values;
const TYPES: Table<TypeName> = ({ types }) => types;

/** Follows imports, re-exports and the globals of scripts. */
export class Modules {
  constructor(private readonly files: Files) {}

  readonly value = memoize((variable: Variable): Resolved<Variable> => this.follow(variable, VALUES, new Set()));
  readonly type = memoize((name: TypeName): Resolved<TypeName> => this.follow(name, TYPES, new Set()));

  exportedValue(file: FileFacts, name: string): Resolved<Variable> | undefined {
    return this.exported(file, name, VALUES, new Set());
  }

  exportedType(file: FileFacts, name: string): Resolved<TypeName> | undefined {
    return this.exported(file, name, TYPES, new Set());
  }

  globalType(name: string): Resolved<TypeName> {
    return this.global(name, TYPES);
  }

  /** The variable that a name stands for, through imports. */
  variable(variable: Variable): Variable {
    if (variable.kind !== "import" && variable.kind !== "global") return variable;
    const resolved = this.value(variable);
    return "uses" in resolved ? resolved : variable;
  }

  /** The imports and the globals of other files that stand for a variable. */
  aliasesOf(variable: Variable): readonly Variable[] {
    return (variable.isExported && this.aliases().get(variable)) || [];
  }

  private readonly aliases = lazy(() => {
    const aliases = new Map<Variable, Variable[]>();
    for (const { imports, globals } of this.files.all) {
      for (const alias of [...imports, ...globals]) {
        const variable = alias.uses.length > 0 ? this.variable(alias) : alias;
        if (variable !== alias) aliases.set(variable, [...(aliases.get(variable) ?? []), alias]);
      }
    }
    return aliases;
  });

  private readonly scripts = lazy(() => this.files.all.filter(({ isModule }) => !isModule));

  private global<Declaration>(name: string, table: Table<Declaration>): Resolved<Declaration> {
    const [first, ...others] = this.scripts().flatMap(({ exports }) => table(exports).get(name) ?? []);
    return first !== undefined && others.length === 0 ? first : { kind: "external", origin: { module: "", name } };
  }

  private follow<Declaration extends TypeName>(
    name: Declaration,
    table: Table<Declaration>,
    seen: Set<object>,
  ): Resolved<Declaration> {
    if (name.kind === "global") return this.global(name.name, table);
    if (name.kind !== "import" || name.source === undefined) return name;
    const { specifier, name: imported } = name.source;
    const external: Resolved<Declaration> = {
      kind: "external",
      origin: { module: specifier.text, name: imported === "*" ? "default" : imported },
    };
    const file = seen.has(name) ? undefined : this.files.imported(specifier, name.fn.file);
    if (file === undefined) return external;
    const found = this.exported(file, imported, table, seen.add(name));
    if (found !== undefined || (imported !== "*" && imported !== "default")) return found ?? external;
    // A CommonJS module's `module.exports` is its default export too.
    return this.exported(file, "*", table, seen) ?? { kind: "module", file };
  }

  private exported<Declaration extends TypeName>(
    file: FileFacts,
    name: string,
    table: Table<Declaration>,
    seen: Set<object>,
  ): Resolved<Declaration> | undefined {
    const own = table(file.exports).get(name);
    if (own !== undefined) return this.follow(own, table, seen);
    if (name === "default" || name === "*") return undefined;
    const holder = this.starExports(file).find(({ exports }) => table(exports).has(name));
    return holder && this.exported(holder, name, table, seen);
  }

  /** The modules whose exports `export *` passes on, nearest first. */
  private readonly starExports = memoize((start: FileFacts): FileFacts[] => {
    const reached = new Set([start]);
    for (const file of reached) {
      for (const specifier of file.reexports) reached.add(this.files.imported(specifier, file) ?? start);
    }
    return [...reached].slice(1);
  });
}
