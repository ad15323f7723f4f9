import { identifiersIn } from "../../flow/names.js";
import { referenceOf } from "../../flow/reference.js";
import { declarationOf } from "../../flow/scope.js";
import { isWrapper } from "../../flow/syntax.js";
import { bindingKey } from "../../flow/writes.js";
import { ts } from "../../project/compiler.js";
import { replace, type Splice, textOf } from "../rewrite.js";

/** A name that a `const` between two guards gives to a reference: `value`, or its `key` when it is destructured. */
export interface Alias {
  declaration: ts.VariableDeclaration | ts.BindingElement;
  name: string;
  value: ts.Expression;
  key?: string;
}

/** What the statements declare, if each of their names stands for a reference. */
export function aliasesOf(feeds: readonly ts.VariableStatement[]): Alias[] | undefined {
  const aliases: Alias[] = [];
  for (const declaration of feeds.flatMap(({ declarationList }) => [...declarationList.declarations])) {
    const { name, initializer: value } = declaration;
    if (value === undefined || isWrapper(value) || referenceOf(value)?.throughCall !== false) return undefined;
    if (ts.isArrayBindingPattern(name)) return undefined;
    if (ts.isIdentifier(name)) aliases.push({ declaration, name: name.text, value });
    for (const element of ts.isIdentifier(name) ? [] : name.elements) {
      const key = bindingKey(element) ?? "";
      const isSimple =
        !element.dotDotDotToken && !element.initializer && /^[$_\p{ID_Start}][$\p{ID_Continue}]*$/u.test(key);
      if (!isSimple || !ts.isIdentifier(element.name)) return undefined;
      aliases.push({ declaration: element, name: element.name.text, value, key });
    }
  }
  return aliases;
}

/** The splices that spell out each alias in a node. */
export function spelledOut(node: ts.Node, aliases: readonly Alias[]): Splice[] {
  return aliases.flatMap(({ declaration, name, value, key }) => {
    const uses = (identifiersIn(node).get(name) ?? []).filter((use) => declarationOf(name, use) === declaration);
    const earlier = aliases.filter((alias) => alias.declaration.end <= value.pos && alias.value !== value);
    return uses.map((use) => replace(use, textOf(value, spelledOut(value, earlier)) + (key ? `.${key}` : "")));
  });
}

/** Whether the statements can join the body's block without a name changing its meaning. */
export function canJoin(body: ts.Node, feeds: readonly ts.VariableStatement[]): boolean {
  const meanings = new Map<string, ts.Declaration | undefined>();
  return feeds.every((feed) =>
    [...identifiersIn(feed)].every(([name, uses]) =>
      uses.every((use) => {
        const meaning = declarationOf(name, use);
        if (!meanings.has(name)) meanings.set(name, declarationOf(name, body));
        return meanings.get(name) === meaning;
      }),
    ),
  );
}
