import { ts } from "ts-morph";
import { LEAVE_ALONE } from "./print.js";

const compilerOptions = {
  module: ts.ModuleKind.Preserve,
  target: ts.ScriptTarget.ES2020,
  newLine: ts.NewLineKind.LineFeed,
  moduleDetection: ts.ModuleDetectionKind.Legacy,
};

/** The same statements without their types. */
export function stripTypes(code: string): string {
  return ts.transpileModule(code, { compilerOptions }).outputText;
}

export function toJavaScript(code: string): string {
  return laidOut(stripTypes(code));
}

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
