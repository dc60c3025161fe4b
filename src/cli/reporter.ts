import type { Analysis } from "../check/analyze.js";
import { render } from "../diagnostics/render.js";
import { Failure, reasonFor } from "../files/failure.js";
import { distinctDiagnostics } from "../files/imports.js";
import { escapeControls } from "../runtime/errors.js";
import { unicodeEscape } from "../tables/store/bytes.js";

export const EXIT = { success: 0, finding: 1, failure: 2, interrupted: 130 } as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

export interface CommonOptions {
  json?: boolean;
}

export function wantsColour(stream: NodeJS.WriteStream, env: NodeJS.ProcessEnv = process.env): boolean {
  return stream.isTTY === true && !env.NO_COLOR && env.TERM !== "dumb";
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

export function say(line: string): void {
  process.stdout.write(`${escapeControls(line)}\n`);
}

export function complain(message: string): void {
  process.stderr.write(`centimal: ${escapeControls(message)}\n`);
}

export function reportCrash(error: unknown): void {
  if (error instanceof Failure) complain(error.message);
  else console.error("centimal: internal error\n", error);
}

export function cannotWrite(error: unknown): Failure {
  return new Failure(`cannot write to standard output: ${reasonFor(error)}`);
}

/** `JSON.stringify` leaves C1 controls and direction marks as they are, and a terminal would act on them. */
export function escapeInJson(json: string): string {
  return json.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (found) => found.replace(/./gs, unicodeEscape));
}

export function printJson(value: object): void {
  process.stdout.write(`${escapeInJson(JSON.stringify(value))}\n`);
}

/** Prints the diagnostics, and then either `details` as JSON or what `tell` says. Gives the number of errors. */
export function report(options: CommonOptions, analyses: Analysis[], details: object, tell: () => void): number {
  const found = distinctDiagnostics(analyses);
  const diagnostics = found.map(({ diagnostic }) => diagnostic);
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  if (options.json) {
    printJson({ diagnostics, ...details });
    return errors;
  }
  for (const { diagnostic, source } of found)
    process.stderr.write(`${render(diagnostic, source, [], wantsColour(process.stderr))}\n`);
  if (errors > 0) process.stderr.write(`${count(errors, "error")}\n`);
  tell();
  return errors;
}
