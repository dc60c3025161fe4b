import { IndentationText, NewLineKind, Project } from "ts-morph";
import type { Schema } from "../model.js";
import { emitEnum, emitIndex } from "./declarations.js";
import { emitDecodeAny } from "./decode.js";
import { moduleHeader } from "./header.js";
import { IndexContext } from "./index-context.js";
import { ModuleScope, type Statement } from "./scope.js";

export function emitModule(schema: Schema, fileName: string): string {
  const project = new Project({
    useInMemoryFileSystem: true,
    skipLoadingLibFiles: true,
    manipulationSettings: { indentationText: IndentationText.TwoSpaces, newLineKind: NewLineKind.LineFeed },
  });
  // ts-morph keeps a syntax tree of all that it prints, so each piece is printed alone and dropped.
  const print = (statement: Statement): string => {
    const file = project.createSourceFile("piece.ts", { statements: [statement] });
    const text = file.getFullText().trimEnd();
    project.removeSourceFile(file);
    return text;
  };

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
