import { ts } from "ts-morph";

const compilerOptions = { module: ts.ModuleKind.Preserve, target: ts.ScriptTarget.ES2022, alwaysStrict: false };

/** The same statements without their types. */
export function stripTypes(code: string): string {
  return ts.transpileModule(code, { compilerOptions }).outputText;
}
