import { parse } from "../../grammar/parse.js";
import type { SchemaNode } from "../../grammar/syntax.js";
import { errors } from "../diagnostics/catalogue.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { byPlace, FILE_START, type SourceText } from "../diagnostics/source-text.js";
import { LIMITS } from "../limits.js";
import type { Schema } from "../model.js";
import { CheckContext } from "./context.js";
import { checkSchema } from "./schema.js";
import { explainFault } from "./syntax-faults.js";

export type Analysis = { source: SourceText; diagnostics: Diagnostic[] } & (
  | { tree: SchemaNode; schema: Schema }
  | { tree: null; schema: null }
);

export const fileTooLarge = errors.tooLarge("bytes in one file", LIMITS.fileSize, "split it into several files");

export function failed(source: SourceText, diagnostics: Diagnostic[]): Analysis {
  return { source, diagnostics, tree: null, schema: null };
}

/** Text to tree to model. There is a model only where there is no error. */
export function analyze(source: SourceText): Analysis {
  if (source.text.length > LIMITS.fileSize) return failed(source, [source.diagnose(FILE_START, fileTooLarge)]);
  const tree = parse(source.text);
  const context = new CheckContext(source);
  for (const fault of tree.faults) context.report(fault, explainFault(fault, source));
  const schema = checkSchema(tree, context);

  const diagnostics = context.diagnostics.sort(byPlace);
  if (diagnostics.length === 0) return { source, diagnostics, tree, schema };
  const firstUnshown = diagnostics.splice(LIMITS.diagnostics)[0];
  if (firstUnshown) diagnostics.push({ ...firstUnshown, ...errors.tooManyErrors() });
  return failed(source, diagnostics);
}
