import type {
  Assign,
  Block,
  Call,
  Closure,
  Constant,
  Expression,
  Index,
  Loop,
  Member,
  Name,
  ObjectLiteral,
  This,
} from "./code.js";

/** All that the engine knows of one file. It depends on that file's text alone. */
export interface FileFacts {
  name: string;
  /** False for a script, whose names are global. */
  isModule: boolean;
  /** Outer ones first. The first is the file's top level. */
  functions: Fn[];
  shapes: Shape[];
  /** What a module exports, or a script declares. */
  exports: Namespace;
  /** The modules that `export *` names. */
  reexports: Specifier[];
  imports: Variable[];
  /** Of every import and export declaration that takes something from a module. */
  specifiers: Specifier[];
  /** The names that the file uses and does not declare. */
  globals: Variable[];
  members: Member[];
  indexes: Index[];
  literals: ObjectLiteral[];
  /** The spreads, and the steps of loops over elements. */
  iterations: Expression[];
  syntaxError: { line: number; message: string } | undefined;
}

export interface Specifier {
  text: string;
  /** Whether the syntax itself asks for CommonJS. */
  isRequired: boolean;
}

export interface Namespace {
  values: Map<string, Variable>;
  types: Map<string, TypeName>;
}

export interface Parameter {
  annotation: Annotation | undefined;
  isOptional: boolean;
  isRest: boolean;
}

export interface Variable extends Parameter {
  kind: "constant" | "mutable" | "parameter" | "import" | "namespace" | "global";
  name: string;
  /** The function that has it, once for each call. */
  fn: Fn;
  /** The value that it is declared with, or a parameter's default. */
  initializer: Expression | undefined;
  /** Every mention but the declaration. */
  uses: Name[];
  /** The assignments after its declaration. */
  writes: Assign[];
  /** For an import. The name `*` is the module itself. */
  source: { specifier: Specifier; name: string } | undefined;
  /** For a namespace, and for a class or function that merges with one. */
  namespace: Namespace | undefined;
  isExported: boolean;
}

export interface Signature {
  typeParameters: readonly TypeParameter[];
  parameters: readonly Parameter[];
  returns: Annotation | undefined;
}

/** Code with a control flow of its own. A class's field initialisers are part of its `constructor`, or `static`. */
export interface Fn extends Signature {
  kind: "module" | "function" | "arrow" | "method" | "getter" | "setter" | "constructor" | "static";
  /** Its own, or that of the variable or property that holds it. */
  name: string | undefined;
  pos: number;
  end: number;
  file: FileFacts;
  parent: Fn | undefined;
  /** The expression that makes it. A class's member has none. */
  closure: Closure | undefined;
  /** The class whose code it is. */
  shape: Shape | undefined;
  field: Field | undefined;
  isStatic: boolean;
  isAsync: boolean;
  isGenerator: boolean;
  thisAnnotation: Annotation | undefined;
  parameters: Variable[];
  body: Block;
  /** Why its body is missing or cannot be trusted. */
  problem: "too-deep" | "syntax-error" | undefined;
  throws: boolean;
  // The rest lists parts of its own body, in source order.
  results: Expression[];
  calls: Call[];
  /** The variables, members and indexes that it reads. */
  reads: (Name | Member | Index)[];
  assignments: Assign[];
  suspensions: Expression[];
  loops: Loop[];
  closures: Fn[];
  /** Those in its arrow functions too. */
  thisUses: This[];
}

/** A class, an interface or an object type. */
export interface Shape {
  kind: "class" | "interface" | "type";
  name: string | undefined;
  /** The function around it. */
  fn: Fn;
  variable: Variable | undefined;
  typeParameters: readonly TypeParameter[];
  /** What a class extends. */
  base: { value: Expression; typeArguments: readonly Annotation[] } | undefined;
  /** What a class implements, or an interface extends. */
  supertypes: Annotation[];
  fields: Map<string, Field>;
  statics: Map<string, Field>;
  initialize: Fn | undefined;
  /** The type of its index signature. */
  element: Annotation | undefined;
  call: Signature | undefined;
  isDecorated: boolean;
}

/** A property, a method or a pair of accessors. */
export interface Field {
  name: string;
  shape: Shape;
  visibility: "public" | "protected" | "private";
  isStatic: boolean;
  isReadonly: boolean;
  isOptional: boolean;
  isDecorated: boolean;
  annotation: Annotation | undefined;
  initializer: Expression | undefined;
  method: Fn | undefined;
  getter: Fn | undefined;
  setter: Fn | undefined;
}

export interface TypeParameter {
  kind: "type-parameter";
  constraint: Annotation | undefined;
}

interface Alias {
  kind: "alias";
  /** The function around it. */
  fn: Fn;
  typeParameters: readonly TypeParameter[];
  type: Annotation;
}

/** What a name in a type can mean. A variable is an import or a namespace. */
export type TypeName = Shape | Alias | TypeParameter | Variable;

export type Keyword = "unknown" | "never" | "null" | "undefined" | "string" | "number" | "boolean" | "object" | "this";

/** A type as it is written. Syntax that the engine does not follow is `unknown`. */
export type Annotation =
  | { kind: "keyword"; keyword: Keyword }
  | { kind: "constant"; value: Constant }
  /** `root.rest<args>`. A global has no `root`, and its name comes first in `rest`. */
  | { kind: "reference"; root: TypeName | undefined; rest: readonly string[]; args: readonly Annotation[] }
  | { kind: "union" | "intersection"; members: readonly Annotation[] }
  | { kind: "shape"; shape: Shape }
  | { kind: "signature"; signature: Signature; isConstructor: boolean }
  | { kind: "typeof"; variable: Variable; rest: readonly string[] }
  | { kind: "lookup"; object: Annotation; key: Annotation }
  /** `parameter is type`. The parameter -1 is `this`. */
  | { kind: "predicate"; parameter: number; asserts: boolean; type: Annotation | undefined };
