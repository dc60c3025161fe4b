import pc from "picocolors";
import stringWidth from "string-width";
import { escapeControls } from "../runtime/errors.js";
import type { Diagnostic } from "./diagnostic.js";
import type { SourceText } from "./source-text.js";

/** How much of a long line is shown on each side of the place. */
const CONTEXT = 80;

export function headline({ severity, code, message }: Diagnostic): string {
  return escapeControls(`${severity} ${code}: ${message}`);
}

export function asOneLine(diagnostic: Diagnostic): string {
  return `${diagnostic.file}:${diagnostic.line}:${diagnostic.column}: ${headline(diagnostic)}: ${diagnostic.hint}`;
}

/** The source line with the place marked, then `details` and the hint. */
export function frame(
  diagnostic: Diagnostic,
  source: SourceText,
  details: string[],
  mark = (text: string) => text,
): string {
  const line = (source.files.find(({ file }) => file === diagnostic.file) ?? source).lineText(diagnostic.line);
  const start = diagnostic.column - 1;
  const end = Math.min(diagnostic.endLine > diagnostic.line ? line.length : diagnostic.endColumn - 1, start + CONTEXT);
  const show = (from: number, to: number): string => escapeControls(line.slice(from, to).replaceAll("\t", "  "));
  const before = (start > CONTEXT ? "..." : "") + show(Math.max(0, start - CONTEXT), start);
  const after = show(end, end + CONTEXT) + (line.length > end + CONTEXT ? "..." : "");
  const marked = show(start, end);
  const gutter = " ".repeat(String(diagnostic.line).length);
  return [
    `  ${diagnostic.line} | ${before}${marked}${after}`.trimEnd(),
    `  ${gutter} | ${" ".repeat(stringWidth(before))}${mark("^".repeat(Math.max(1, stringWidth(marked))))}`,
    ...[...details, `hint: ${diagnostic.hint}`].map((detail) => `  ${escapeControls(detail)}`),
  ].join("\n");
}

export function render(diagnostic: Diagnostic, source: SourceText, details: string[], colour: boolean): string {
  const { bold, red, cyan } = pc.createColors(colour);
  const tint = diagnostic.severity === "error" ? red : cyan;
  const place = escapeControls(`${diagnostic.file}:${diagnostic.line}:${diagnostic.column}:`);
  return `${bold(place)} ${tint(headline(diagnostic))}\n${frame(diagnostic, source, details, tint)}\n`;
}
