import { parse } from "../../grammar/parse.js";
import type { SchemaNode } from "../../grammar/syntax.js";
import { errors, SPLIT_IT } from "../diagnostics/catalogue.js";
import type { Diagnostic, Problem } from "../diagnostics/diagnostic.js";
import { FILE_START, type SourceText } from "../diagnostics/source-text.js";
import { LIMITS } from "../limits.js";
import { EMPTY_SCHEMA, type Schema } from "../model.js";
import { CheckContext } from "./context.js";
import { gather, noFiles, type SchemaFiles } from "./imports.js";
import { nextFreeNumber } from "./numbers.js";
import { checkSchema } from "./schema.js";
import { explainFault } from "./syntax-faults.js";

/** A file without errors, with all that it imports. */
export interface CheckedFile {
  source: SourceText;
  tree: SchemaNode;
  schema: Schema;
}

export type Analysis = {
  source: SourceText;
  diagnostics: Diagnostic[];
  /** The schema's frozen versions, from the first on, if they have been read. */
  versions?: readonly CheckedFile[];
} & (CheckedFile | { tree: null; schema: null });

export const fileTooLarge = errors.tooLarge("bytes in one file", LIMITS.fileSize, SPLIT_IT);

export function failed(source: SourceText, diagnostics: Diagnostic[]): Analysis {
  return { source, diagnostics, tree: null, schema: null };
}

/** As much of the tree and the model as the errors leave: for an editor, which has to work beside them. */
export interface Examination {
  source: SourceText;
  tree: SchemaNode;
  schema: Schema;
  problems: Problem[];
  notes: Problem[];
}

const ALONE = noFiles("no other files are at hand here", "copy its declarations into this text");

export function examine(own: SourceText, files: SchemaFiles = ALONE): Examination {
  if (own.text.length > LIMITS.fileSize) {
    const problems = [{ ...fileTooLarge, span: FILE_START }];
    return { source: own, tree: parse(""), schema: EMPTY_SCHEMA, problems, notes: [] };
  }
  const { source, tree, failures } = gather(own, files);
  const context = new CheckContext(source);
  const schema = checkSchema(tree, context);
  // Any name may be declared in the file that is missing.
  const found = failures.length > 0 ? failures : context.problems;
  const freeNumber = nextFreeNumber(tree);
  const faults = tree.faults.map((fault) => explainFault(fault, source, freeNumber));

  const problems = [...faults, ...found].sort((a, b) => a.span.start - b.span.start);
  const firstUnshown = problems.splice(LIMITS.diagnostics)[0];
  if (firstUnshown) problems.push({ ...errors.tooManyErrors(), span: firstUnshown.span });
  return { source, tree, schema, problems, notes: context.notes };
}

/** Text to tree to model. Where there is an error there is no model, and no note either. */
export function analyze(own: SourceText, files?: SchemaFiles): Analysis {
  const { source, tree, schema, problems, notes } = examine(own, files);
  const diagnostics = (problems.length > 0 ? problems : notes).map((one) =>
    source.diagnose(one.span, one, one.severity),
  );
  return problems.length === 0 ? { source, diagnostics, tree, schema } : failed(source, diagnostics);
}
