// Facts say what each file declares and does, as plain data that depends on that file's text alone. This is the last
// layer that sees a syntax tree. It never resolves an import's target or works out a type; it only indexes by name.

import { append, lazy } from "../db/memo.js";
import type { Call, Expression, Index, Member, ObjectLiteral } from "./code.js";
import type { Field, FileFacts, Shape, Specifier } from "./declarations.js";
import { callOf } from "./syntax.js";

/** The files of a group of projects, and what their facts cannot say. */
export interface Files {
  /** The repository's own code, in the order of its names. */
  readonly all: readonly FileFacts[];
  /** The repository's own file that an import leads to. It may be a declaration file, which is not among `all`. */
  imported(specifier: Specifier, importer: FileFacts): FileFacts | undefined;
  /** Whether the compiler holds the file to its types, so that one without null never has null. */
  isNullChecked(file: FileFacts): boolean;
  /** Whether code outside the repository can import the file: it is part of a library, and not of an application. */
  isPublished(file: FileFacts): boolean;
  /** Whether the file's package names it, or what is built from it, as a way in. */
  isEntry(file: FileFacts): boolean;
  /** One object for all the files of a package, if that names its ways in. */
  libraryOf(file: FileFacts): object | undefined;
}

/** Finds the code that has to do with a name, in all files. Lists are in the order of file and position. */
export class NameIndex {
  constructor(readonly files: Files) {}

  private readonly tables = lazy(() => {
    const members = new Map<string, Member[]>();
    const fields = new Map<string, Field[]>();
    const properties = new Map<string, { literal: ObjectLiteral; value: Expression }[]>();
    const accessors = new Set<string>();
    for (const file of this.files.all) {
      for (const member of file.members) append(members, member.name, member);
      for (const shape of file.shapes) {
        for (const field of [...shape.fields.values(), ...shape.statics.values()]) {
          append(fields, field.name, field);
          if (field.getter ?? field.setter) accessors.add(field.name);
        }
      }
      for (const literal of file.literals) {
        for (const { name, value } of literal.properties) {
          if (name === undefined) continue;
          append(properties, name, { literal, value });
          if (value.kind === "function" && (value.target.kind === "getter" || value.target.kind === "setter"))
            accessors.add(name);
        }
      }
    }
    return { members, fields, properties, accessors };
  });

  readonly shapes = lazy((): readonly Shape[] => this.files.all.flatMap(({ shapes }) => shapes));
  readonly indexes = lazy((): readonly Index[] => this.files.all.flatMap(({ indexes }) => indexes));

  /** Every `object.name`, read or written. */
  accesses(name: string): readonly Member[] {
    return this.tables().members.get(name) ?? [];
  }

  /** Every `object.name(…)`. */
  methodCalls(name: string): Call[] {
    return this.accesses(name).flatMap((access) => callOf(access) ?? []);
  }

  /** The members of classes and interfaces. */
  fields(name: string): readonly Field[] {
    return this.tables().fields.get(name) ?? [];
  }

  /** The members of object literals. */
  properties(name: string): readonly { literal: ObjectLiteral; value: Expression }[] {
    return this.tables().properties.get(name) ?? [];
  }

  /** Whether anything has a getter or a setter of this name. */
  hasAccessor(name: string): boolean {
    return this.tables().accessors.has(name);
  }
}
