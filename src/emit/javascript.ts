// Generated TypeScript as JavaScript, and as declarations.
import { transform } from "sucrase";
import { ts } from "ts-morph";
import { HELPERS_TITLE, LEAVE_ALONE } from "./print.js";

const compilerOptions = {
  module: ts.ModuleKind.Preserve,
  target: ts.ScriptTarget.ES2020,
  newLine: ts.NewLineKind.LineFeed,
  moduleDetection: ts.ModuleDetectionKind.Legacy,
  verbatimModuleSyntax: true,
  // The compiler would declare an error class's `Symbol.hasInstance` twice, so that member is marked as internal.
  stripInternal: true,
};

const HELPERS = `// ---- ${HELPERS_TITLE} ----`;

/** A statement that leaves nothing in JavaScript. The first line that is no comment tells. */
const TYPES_ALONE = /^(?:(?:\/\/|\/\*| \*).*\n)*(?:export |import )?(?:type|interface|declare) /;

/** The import of helpers that are no types, and the copies that are made of constants among them. */
const IMPORTED_VALUES = new RegExp(`^${LEAVE_ALONE}\\n(import \\{[^}]*\\}|//.*\\nconst ).*\\n`, "gm");

/** The same statements without their types. It also turns a class's fields into ES2020. */
export function stripTypes(code: string): string {
  return ts.transpileModule(code, { compilerOptions }).outputText;
}

/** The code that a schema gave, and then the helpers. A large schema makes the first many megabytes long. */
function splitAtHelpers(code: string): [own: string, helpers: string] {
  const start = `\n${code}`.indexOf(`\n${HELPERS}\n`);
  return start < 0 ? [code, ""] : [code.slice(0, start), code.slice(start)];
}

/** For a module. Its own code has no class, so erasing its types will do, which is many times as fast as compiling it. */
export function moduleAsJavaScript(code: string): string {
  const [own, helpers] = splitAtHelpers(code);
  const statements = own.split(new RegExp(`^(?=${LEAVE_ALONE}$|// ---- )`, "m"));
  return statements.map(eraseTypes).join("").trimEnd() + (helpers ? `\n\n${toJavaScript(helpers)}` : "\n");
}

function eraseTypes(statement: string): string {
  if (TYPES_ALONE.test(statement)) return "";
  const { code } = transform(statement, {
    transforms: ["typescript"],
    disableESTransforms: true,
    keepUnusedImports: true,
  });
  // A type of several lines leaves its line ends behind.
  return `${code.trimEnd().replace(/\n+(?= [={])/g, "")}\n\n`;
}

/** For code that was written by hand: an adapter, or helpers. */
export function toJavaScript(code: string): string {
  return laidOut(stripTypes(code));
}

/** For a module. Its public part has a type written on everything, so leaving out the values and the bodies will do. */
export function moduleAsDeclarations(code: string): string {
  const [own, helpers] = splitAtHelpers(code);
  const signatures = own
    .split(/^\/\/ ---- /m, 1)[0]!
    .replace(IMPORTED_VALUES, "")
    .replace(/^(const .*) = \/\* @__PURE__ \*\/ .*;$/gm, "declare $1;")
    .replace(/^(export )?(const .*?) = \{\n.*?^\};$/gms, "$1declare $2;")
    // Of a function with overloads, those alone are declared.
    .replace(/^(export function .*;)\nexport function .* \{\n[\s\S]*?^\}$/gm, "$1")
    .replace(/^export (?:async )?(function (?:.*\n {2}\| )*.*) \{\n[\s\S]*?^\}$/gm, "export $1;")
    .replace(/^export function /gm, "export declare function ");
  // The compiler keeps only the helpers that an export shows. So one export names all that the signatures do.
  const words = new Set(signatures.match(/\w+/g));
  const shown = Array.from(helpers.matchAll(/^(?:type|interface) (\w+)/gm), ([, name]) => name!).filter((name) =>
    words.has(name),
  );
  const declared = toDeclarations(`${helpers}\nexport type $Shown = [${shown.join(", ")}];`);
  // The empty export in its place keeps all that has no `export` private.
  const ending = /\/\/.*\nexport type \$Shown = .*\n+(\/\/.*\nexport \{\};\n)?/;
  return `${signatures.trimEnd()}\n\n${declared.replace(ending, `${LEAVE_ALONE}\nexport {};\n`)}`;
}

/** For code that was written by hand. */
export function toDeclarations(code: string): string {
  const { outputText, diagnostics = [] } = ts.transpileDeclaration(code, { compilerOptions, reportDiagnostics: true });
  const [fault] = diagnostics;
  if (fault)
    throw new Error(`no declaration for generated code: ${ts.flattenDiagnosticMessageText(fault.messageText, " ")}`);
  // Of all comments, the compiler keeps only doc comments here. This finds the line on which each statement starts.
  return laidOut(outputText.replace(/^(\/\*\*[\s\S]*?\*\/\n)?[a-z]/gm, `${LEAVE_ALONE}\n$&`));
}

/** The compiler indents by four spaces, and drops blank lines. */
function laidOut(code: string): string {
  return code
    .replace(/^( {4})+/gm, (spaces) => spaces.slice(spaces.length / 2))
    .replace(new RegExp(`\\n(?=${LEAVE_ALONE}|// ---- )`, "g"), "\n\n");
}
