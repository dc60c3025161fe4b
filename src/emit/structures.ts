import {
  type FunctionDeclarationStructure,
  type JSDocStructure,
  type OptionalKind,
  StructureKind,
  VariableDeclarationKind,
  type VariableStatementStructure,
} from "ts-morph";
import { type Code, commentText, lines } from "./code.js";

export type Parameter = [name: string, type: string, initializer?: string];

export function docs(text: string[]): OptionalKind<JSDocStructure>[] {
  // ts-morph prints a leading "*" hard against its own, and the space keeps a leading "/" away from it.
  const safe = text.map((line) => commentText(line).replace(/^\*/, " *"));
  return text.length === 0 ? [] : [{ description: safe.join("\n") }];
}

export function functionOf(
  name: string,
  parameters: Parameter[],
  returnType: string,
  body: Code,
): FunctionDeclarationStructure {
  return {
    kind: StructureKind.Function,
    name,
    parameters: parameters.map(([name, type, initializer]) => ({ name, type, ...(initializer && { initializer }) })),
    returnType,
    statements: [lines(body).join("\n")],
  };
}

export function constantOf(name: string, type: string, value: Code): VariableStatementStructure {
  return {
    kind: StructureKind.VariableStatement,
    declarationKind: VariableDeclarationKind.Const,
    declarations: [
      { name, type, initializer: (writer) => writer.setIndentationLevel(0).write(lines(value).join("\n")) },
    ],
  };
}
