export { type CompileOptions, type CompileResult, compile } from "./compile.js";
export type { Diagnostic } from "./diagnostics/diagnostic.js";
