// Writes src/code/embedded.ts: the runtime and the adapters as text, so that `compile` reads no file.
import { writeFileSync } from "node:fs";
import { Node, Project, type Statement, SyntaxKind } from "ts-morph";
import { writeFoldingTable } from "./folding.js";

interface Helper {
  code: string;
  needs: string[];
}

writeFoldingTable();

const project = new Project({ compilerOptions: { noLib: true, types: [] } });
const byPath = (a: { getFilePath(): string }, b: { getFilePath(): string }): number =>
  a.getFilePath() < b.getFilePath() ? -1 : 1;

function nameOf(statement: Statement): string {
  if (Node.isVariableStatement(statement)) return statement.getDeclarations()[0]!.getName();
  if (Node.hasName(statement)) return statement.getName();
  throw new Error(`The runtime may hold declarations only: ${statement.getText()}`);
}

/** The top-level names that a declaration refers to. A local that shadows one is no reference. */
function needsOf(statement: Statement): string[] {
  const needs = new Set<string>();
  for (const identifier of statement.getDescendantsOfKind(SyntaxKind.Identifier)) {
    const declaration = identifier.getSymbol()?.getDeclarations()[0];
    if (declaration === undefined) continue;
    const holder = Node.isVariableDeclaration(declaration) ? declaration.getVariableStatement() : declaration;
    if (Node.isImportSpecifier(declaration) || Node.isSourceFile(holder?.getParent())) needs.add(identifier.getText());
  }
  needs.delete(nameOf(statement));
  return [...needs];
}

const helpers: Record<string, Helper> = {};
for (const file of project.addSourceFilesAtPaths("src/runtime/**/*.ts").sort(byPath)) {
  for (const statement of file.getStatements()) {
    if (Node.isImportDeclaration(statement)) continue;
    const name = nameOf(statement);
    if (Object.hasOwn(helpers, name)) throw new Error(`The runtime declares ${name} twice`);
    const code = statement.getText({ includeJsDocComments: true }).replace(/^export /m, "");
    helpers[name] = { code: code.replaceAll("\r\n", "\n"), needs: needsOf(statement) };
  }
}

/** What an adapter imports from the runtime is copied into it, so those imports become its `needs`. */
const adapters: Record<string, { statements: string[]; needs: string[] }> = {};
for (const file of project.addSourceFilesAtPaths("src/stores/*.ts").sort(byPath)) {
  const fromRuntime = file.getImportDeclarations().filter((one) => one.isModuleSpecifierRelative());
  adapters[file.getBaseNameWithoutExtension()] = {
    statements: file
      .getStatements()
      .filter((statement) => !fromRuntime.some((one) => one === statement))
      .map((statement) => statement.getFullText().trim().replaceAll("\r\n", "\n")),
    needs: fromRuntime.flatMap((one) => one.getNamedImports().map((named) => named.getName())),
  };
}

const declare = (name: string, value: object): string => `export const ${name} = ${JSON.stringify(value, null, 2)};\n`;
writeFileSync(
  "src/code/embedded.ts",
  `// Written by scripts/embed.ts.\n${declare("helpers", helpers)}${declare("adapters", adapters)}`,
);
