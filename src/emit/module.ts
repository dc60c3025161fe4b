import { printStructure } from "ts-morph";
import type { Schema } from "../model.js";
import { emitEnum, emitIndex } from "./declarations.js";
import { emitDecodeAny } from "./decode.js";
import { moduleHeader } from "./header.js";
import { IndexContext } from "./index-context.js";
import { ModuleScope, type Statement } from "./scope.js";

/** ts-morph prints a structure without parsing it, which keeps time and memory low for a large schema. */
function print(statement: Statement): string {
  return typeof statement === "string" ? statement : printStructure(statement, { indentNumberOfSpaces: 2 }).trimEnd();
}

export function emitModule(schema: Schema, fileName: string): string {
  const scope = new ModuleScope();
  scope.use("KeyError");
  const declarations = schema.enums.flatMap(emitEnum).map(print);
  for (const index of schema.indexes) {
    const statements = emitIndex(new IndexContext(index, scope));
    declarations.push(...[...statements, ...scope.takeShared()].map(print));
  }
  declarations.push(print(emitDecodeAny(schema.indexes, scope)));
  // The helpers come last, so that a reader meets the schema's own code first. Nothing above them runs at load.
  return `${[moduleHeader(fileName), ...declarations, "// The helpers that the code above uses.", ...scope.helperCode()].join("\n\n")}\n`;
}
