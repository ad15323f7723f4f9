// Turns the syntax of one body into its graph of events. It never looks at another body, and never asks for a type.
import { ts } from "../../project/compiler.js";
import type { Flow } from "../events.js";
import type { Body } from "../syntax.js";
import { Builder } from "./builder.js";
import { evaluate } from "./expressions.js";
import { defaults, execute, returns } from "./statements.js";

/** Builds a body's graph from its syntax alone. Throws a `LimitError` for a body that is too deep or too large. */
export function buildFlow(body: Body): Flow {
  const builder = new Builder(body);
  if (ts.isSourceFile(body)) {
    for (const statement of body.statements) execute(builder, statement);
  } else if (ts.isPropertyDeclaration(body)) {
    if (body.initializer) evaluate(builder, body.initializer);
  } else if (body.body !== undefined) {
    if (!ts.isClassStaticBlockDeclaration(body)) {
      for (const parameter of body.parameters) defaults(builder, parameter.name, parameter.initializer);
    }
    if (ts.isBlock(body.body)) execute(builder, body.body);
    else returns(builder, body.body, body.body);
  }
  builder.emit({ kind: "return", node: body });
  builder.leave(builder.returns);
  builder.cursor = builder.returns;
  const exit = builder.label(body);
  builder.place(exit);
  return { body, points: builder.points, exit };
}
