import {
  type FunctionDeclarationStructure,
  printStructure,
  type StatementStructures,
  StructureKind,
  VariableDeclarationKind,
} from "ts-morph";
import type { Declaration, Overload } from "../code/declarations.js";
import { commentText } from "../code/escape.js";
import { type Code, lines } from "../code/lines.js";

/** A declaration, or a statement that is text already. */
export type Statement = Declaration | string;

/** Prettier has no comment that covers a whole file, so each statement gets this one. */
export const LEAVE_ALONE = "// prettier-ignore";

/** The title of the section that holds copies of helpers. It is the last of its file. */
export const HELPERS_TITLE = "Helpers";

export function print(statement: Statement): string {
  return `${LEAVE_ALONE}\n${typeof statement === "string" ? statement : printDeclaration(statement)}`;
}

export function section(title: string, statements: Statement[]): string {
  return [`// ---- ${title} ----`, ...statements.map(print)].join("\n\n");
}

/** A declaration that is text already, with `export` after its doc comment. */
export function exported(code: string): string {
  return code.replace(/^(?=[a-z])/m, "export ");
}

/** ts-morph prints a structure without parsing it, which keeps time and memory low for a large schema. */
function printDeclaration(declaration: Declaration): string {
  const text = printStructure(structureOf(declaration), { indentNumberOfSpaces: 2 }).replace(/ +$/gm, "").trimEnd();
  // To Prettier, each signature of an overloaded function is a statement of its own.
  if (declaration.kind === "function" && declaration.overloads)
    return text.replace(/(?<=^(?:export )?function .*;\n)/gm, `${LEAVE_ALONE}\n`);
  if (declaration.kind === "alias") return withEnding(text, ` = ${joined(declaration.type)}`);
  if (declaration.kind !== "constant") return text;
  return withEnding(text, `${declaration.type ? `: ${declaration.type}` : ""} = ${joined(declaration.value)}`);
}

/**
 * ts-morph gets this in place of a value or a type, which comes with its own indentation. It would indent their later
 * lines, and how far depends on the release of its writer that the user has installed.
 */
const STAND_IN = "0";

function withEnding(text: string, ending: string): string {
  return `${text.slice(0, -` = ${STAND_IN};`.length)}${ending};`;
}

const joined = (code: Code): string => lines(code).join("\n");

/** A doc comment as lines of code, for a place that the printer has no structure for. */
export function docComment(text: string[]): string[] {
  const safe = text.map(commentText);
  return safe.length === 1 ? [`/** ${safe[0]} */`] : ["/**", ...safe.map((line) => ` * ${line}`.trimEnd()), " */"];
}

function docsOf(text: string[] = []): { description: string }[] {
  // ts-morph prints a leading "*" hard against its own, and the space keeps a leading "/" away from it.
  const safe = text.map((line) => commentText(line).replace(/^\*/, " *"));
  return text.length === 0 ? [] : [{ description: safe.join("\n") }];
}

type Signature = Required<Pick<FunctionDeclarationStructure, "docs" | "typeParameters" | "parameters" | "returnType">>;

function signatureOf({
  doc,
  typeParameter,
  parameters,
  returnType,
}: Omit<Overload, "doc"> & { doc?: string[] }): Signature {
  return {
    docs: docsOf(doc),
    typeParameters: typeParameter ? [typeParameter] : [],
    parameters: parameters.map(([name, type, initializer]) => ({ name, type, ...(initializer && { initializer }) })),
    returnType,
  };
}

function structureOf(declaration: Declaration): StatementStructures {
  const { name, exported: isExported = false } = declaration;
  const shared = { isExported, docs: docsOf(declaration.doc) };
  const generic = { ...shared, typeParameters: declaration.typeParameter ? [declaration.typeParameter] : [] };
  switch (declaration.kind) {
    case "function": {
      const { body, isAsync = false } = declaration;
      const overloads = (declaration.overloads ?? []).map((overload) => ({ ...signatureOf(overload), isExported }));
      const statements = [joined(body)];
      return {
        kind: StructureKind.Function,
        name,
        isExported,
        isAsync,
        overloads,
        statements,
        ...signatureOf(declaration),
      };
    }
    case "namespace":
      return {
        kind: StructureKind.Module,
        name,
        hasDeclareKeyword: true,
        statements: [joined(declaration.body)],
        ...shared,
      };
    case "constant":
      return {
        kind: StructureKind.VariableStatement,
        declarationKind: VariableDeclarationKind.Const,
        declarations: [{ name, initializer: STAND_IN }],
        ...shared,
      };
    case "alias":
      return { kind: StructureKind.TypeAlias, name, type: STAND_IN, ...generic };
    case "interface": {
      const properties = declaration.properties.map(({ name, type, doc }) => ({ name, type, docs: docsOf(doc) }));
      return { kind: StructureKind.Interface, name, properties, ...shared };
    }
  }
}
