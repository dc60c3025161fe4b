// The answers of `assist/` and the formatter, in the protocol's terms.
import * as lsp from "vscode-languageserver/node";
import { type Completion, completionsAt } from "../assist/completion.js";
import { definitionAt } from "../assist/definition.js";
import { quickFixes } from "../assist/fixes.js";
import { hoverAt } from "../assist/hover.js";
import { type OutlineEntry, outlineOf } from "../assist/outline.js";
import { itemAt } from "../assist/places.js";
import { ownProblems } from "../assist/problems.js";
import type { Problem, Wording } from "../diagnostics/diagnostic.js";
import { formatFile } from "../format/file.js";
import { escapeControls } from "../runtime/errors.js";
import type { OpenSchema } from "./document.js";

const COMPLETION_KINDS: Record<Completion["kind"], lsp.CompletionItemKind> = {
  keyword: lsp.CompletionItemKind.Keyword,
  type: lsp.CompletionItemKind.Class,
  enum: lsp.CompletionItemKind.Enum,
  field: lsp.CompletionItemKind.Field,
  member: lsp.CompletionItemKind.EnumMember,
};

const SYMBOL_KINDS: Record<OutlineEntry["kind"], lsp.SymbolKind> = {
  table: lsp.SymbolKind.Struct,
  index: lsp.SymbolKind.Key,
  enum: lsp.SymbolKind.Enum,
  field: lsp.SymbolKind.Field,
  member: lsp.SymbolKind.EnumMember,
  step: lsp.SymbolKind.Function,
};

export function diagnosticOf(range: lsp.Range, found: Wording & { severity?: string }): lsp.Diagnostic {
  const { code, message, hint } = found;
  const text = `${escapeControls(message)}\nhint: ${escapeControls(hint)}`;
  const severity = found.severity === "note" ? lsp.DiagnosticSeverity.Information : lsp.DiagnosticSeverity.Error;
  return { range, code, message: text, severity, source: "centimal" };
}

/** `ofVersions` are the errors that the schema's versions add. */
export function diagnostics(schema: OpenSchema, ofVersions: readonly Problem[]): lsp.Diagnostic[] {
  return ownProblems(schema.examination, ofVersions).map((problem) =>
    diagnosticOf(schema.rangeOf(problem.span), problem),
  );
}

export function codeActions(schema: OpenSchema, { range, context }: lsp.CodeActionParams): lsp.CodeAction[] {
  // The empty kind stands for all.
  if (context?.only?.every((kind) => kind !== lsp.CodeActionKind.QuickFix && kind !== "")) return [];
  const { source } = schema.examination;
  return ownProblems(schema.examination).flatMap((problem) => {
    const diagnostic = diagnosticOf(schema.rangeOf(problem.span), problem);
    if (diagnostic.range.start.line > range.end.line || diagnostic.range.end.line < range.start.line) return [];
    return quickFixes(problem, source).map(({ title, span, text }, _, all) => ({
      title: escapeControls(title),
      kind: lsp.CodeActionKind.QuickFix,
      diagnostics: [diagnostic],
      isPreferred: all.length === 1,
      edit: { changes: { [schema.uri]: [lsp.TextEdit.replace(schema.rangeOf(span), text)] } },
    }));
  });
}

export function completion(schema: OpenSchema, { position }: lsp.CompletionParams): lsp.CompletionItem[] {
  const { span, options } = completionsAt(schema.examination, schema.offsetAt(position));
  const range = schema.rangeOf(span);
  return options.map((option) => ({
    ...option,
    kind: COMPLETION_KINDS[option.kind],
    textEdit: lsp.TextEdit.replace(range, option.label),
  }));
}

export function hover(
  schema: OpenSchema,
  { position }: lsp.HoverParams,
  client: lsp.ClientCapabilities,
): lsp.Hover | null {
  const found = hoverAt(schema.examination, schema.offsetAt(position));
  if (found === undefined) return null;
  // A client lists what it prefers first.
  const kind = client.textDocument?.hover?.contentFormat?.find(lsp.MarkupKind.is) ?? lsp.MarkupKind.PlainText;
  const code = kind === lsp.MarkupKind.Markdown ? ["```keys", ...found.code, "```"] : [...found.code, ""];
  return { range: schema.rangeOf(found.span), contents: { kind, value: [...code, found.remark].join("\n") } };
}

export function definition(schema: OpenSchema, { position }: lsp.DefinitionParams): lsp.Location | null {
  const { tree } = schema.examination;
  const offset = schema.offsetAt(position);
  const item = itemAt(tree, offset);
  const span = item?.kind === "import" ? schema.startOfImport(item.path.text) : definitionAt(tree, offset);
  return span ? schema.locationOf(span) : null;
}

export function symbols(
  schema: OpenSchema,
  _params: lsp.DocumentSymbolParams,
  client: lsp.ClientCapabilities,
): lsp.DocumentSymbol[] | lsp.SymbolInformation[] {
  const symbolOf = ({ name, detail, kind, span, nameSpan, children }: OutlineEntry): lsp.DocumentSymbol => ({
    name: escapeControls(name),
    detail: escapeControls(detail),
    kind: SYMBOL_KINDS[kind],
    range: schema.rangeOf(span),
    selectionRange: schema.rangeOf(nameSpan),
    children: children.map(symbolOf),
  });
  const nested = outlineOf(schema.examination).map(symbolOf);
  return client.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport
    ? nested
    : flattened(nested, schema.uri);
}

function flattened(nested: lsp.DocumentSymbol[], uri: string, containerName?: string): lsp.SymbolInformation[] {
  return nested.flatMap(({ name, kind, range, children = [] }) => [
    lsp.SymbolInformation.create(name, kind, range, uri, containerName),
    ...flattened(children, uri, name),
  ]);
}

/** As the command does, it leaves a file with errors alone. */
export function formatting(schema: OpenSchema): lsp.TextEdit[] | null {
  const { tree, source, problems } = schema.examination;
  const formatted = problems.length > 0 ? null : formatFile(tree, source.text);
  if (formatted === null) return null;
  const whole = schema.rangeOf({ start: 0, end: source.text.length });
  return formatted === source.text ? [] : [lsp.TextEdit.replace(whole, formatted)];
}
