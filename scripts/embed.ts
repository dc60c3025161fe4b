// Writes src/code/embedded.ts: the helpers and the adapters as text, so that `compile` reads no file.
import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { type ImportDeclaration, Node, Project, type SourceFile, type Statement, SyntaxKind } from "ts-morph";
import { writeFoldingTable } from "./folding.js";

interface Helper {
  code: string;
  needs: string[];
  /** Those of them that it needs when it runs, but for what it reaches through `whenNeeded`. */
  uses: string[];
  kind: "type" | "constant" | "callable";
}

writeFoldingTable();

const project = new Project({ compilerOptions: { noLib: true, types: [] } });
const byPath = (a: { getFilePath(): string }, b: { getFilePath(): string }): number =>
  a.getFilePath() < b.getFilePath() ? -1 : 1;

function nameOf(statement: Statement): string {
  if (Node.isVariableStatement(statement)) return statement.getDeclarations()[0]!.getName();
  if (Node.hasName(statement)) return statement.getName();
  throw new Error(`The helpers may be declarations only: ${statement.getText()}`);
}

function kindOf(statement: Statement): Helper["kind"] {
  if (Node.isInterfaceDeclaration(statement) || Node.isTypeAliasDeclaration(statement)) return "type";
  return Node.isVariableStatement(statement) ? "constant" : "callable";
}

/** The top-level names that a declaration refers to. A local that shadows one is no reference. */
function needsOf(statement: Statement, counts = (_identifier: Node): boolean => true): string[] {
  const needs = new Set<string>();
  for (const identifier of statement.getDescendantsOfKind(SyntaxKind.Identifier).filter(counts)) {
    const declaration = identifier.getSymbol()?.getDeclarations()[0];
    if (declaration === undefined) continue;
    const holder = Node.isVariableDeclaration(declaration) ? declaration.getVariableStatement() : declaration;
    if (Node.isImportSpecifier(declaration) || Node.isSourceFile(holder?.getParent())) needs.add(identifier.getText());
  }
  needs.delete(nameOf(statement));
  return [...needs];
}

function isUsedAtOnce(identifier: Node): boolean {
  const parent = identifier.getParent();
  if (Node.isCallExpression(parent) && parent.getExpression().getText() === "whenNeeded") return false;
  const heritage = parent?.getParentIfKind(SyntaxKind.HeritageClause);
  if (heritage)
    return heritage.getToken() === SyntaxKind.ExtendsKeyword && Node.isClassDeclaration(heritage.getParent());
  return !identifier.getAncestors().some((around) => Node.isTypeNode(around) || Node.isInterfaceDeclaration(around));
}

const helpers: Record<string, Helper> = {};
for (const file of project.addSourceFilesAtPaths("src/{runtime,tables}/**/*.ts").sort(byPath)) {
  for (const statement of file.getStatements()) {
    if (Node.isImportDeclaration(statement)) continue;
    const name = nameOf(statement);
    if (Object.hasOwn(helpers, name)) throw new Error(`The helpers declare ${name} twice`);
    const code = statement.getText({ includeJsDocComments: true }).replace(/^export /m, "");
    const [needs, uses] = [needsOf(statement), needsOf(statement, isUsedAtOnce)];
    helpers[name] = { code: code.replaceAll("\r\n", "\n"), needs, uses, kind: kindOf(statement) };
  }
}

/** What an adapter takes from the helpers is copied into it: `needs` for its own use, and `reexports` for its users. */
interface Adapter {
  statements: string[];
  needs: string[];
  reexports: string[];
}

/** An adapter is one file, or a folder whose `index.ts` lists its exports. Either way it becomes one module. */
function adapterFrom(entry: SourceFile): Adapter {
  const files = new Set<SourceFile>();
  const visit = (file: SourceFile): void => {
    for (const other of file.getReferencedSourceFiles())
      if (other.getDirectory() === entry.getDirectory()) visit(other);
    files.add(file);
  };
  visit(entry);
  const isHelper = (name: string): boolean => Object.hasOwn(helpers, name);
  const listed = entry.getExportDeclarations().flatMap((one) => one.getNamedExports().map((named) => named.getName()));
  const imports = [...files].flatMap((file) => file.getImportDeclarations());
  const needs = imports
    .filter((one) => one.isModuleSpecifierRelative())
    .flatMap((one) => one.getNamedImports().map((named) => named.getName()));
  const statements = [...files].flatMap((file) =>
    file
      .getStatements()
      .filter((statement) => !Node.isImportDeclaration(statement) && !Node.isExportDeclaration(statement))
      .map((statement) => {
        const text = statement.getFullText().trim().replaceAll("\r\n", "\n");
        const isPrivate = file !== entry && !Node.isModuleDeclaration(statement) && !listed.includes(nameOf(statement));
        return isPrivate ? text.replace(/^export /m, "") : text;
      }),
  );
  return {
    statements: [...typeImports(imports.filter((one) => !one.isModuleSpecifierRelative())), ...statements],
    needs: [...new Set(needs.filter(isHelper))],
    reexports: listed.filter(isHelper),
  };
}

/** One statement for each package. An adapter imports only types. */
function typeImports(imports: ImportDeclaration[]): string[] {
  const packages = new Set(imports.map((one) => one.getModuleSpecifierValue()));
  return Array.from(packages, (name) => {
    const from = imports.filter((one) => one.getModuleSpecifierValue() === name);
    const names = new Set(from.flatMap((one) => one.getNamedImports().map((named) => `  ${named.getText()},\n`)));
    return `import type {\n${[...names].join("")}} from "${name}";`;
  });
}

project.addSourceFilesAtPaths("src/stores/**/*.ts");
const adapters: Record<string, Adapter> = {};
for (const entry of project.getSourceFiles(["src/stores/*.ts", "src/stores/*/index.ts"]).sort(byPath)) {
  const name = entry.getBaseNameWithoutExtension();
  adapters[name === "index" ? entry.getDirectory().getBaseName() : name] = adapterFrom(entry);
}

/** Changes whenever a helper does, comments aside, so that modules of two releases never share one runtime file. */
const version = createHash("sha256")
  .update(
    Object.values(helpers)
      .map(({ code }) => code.replace(/\/\*.*?\*\/|^ *\/\/[^\n]*|\s+/gms, ""))
      .join(),
  )
  .digest("hex")
  .slice(0, 12);

const declare = (name: string, value: unknown): string => `export const ${name} = ${JSON.stringify(value, null, 2)};\n`;
writeFileSync(
  "src/code/embedded.ts",
  `// Written by scripts/embed.ts.\n${declare("helpers", helpers)}${declare("adapters", adapters)}${declare("HELPERS_VERSION", version)}`,
);
