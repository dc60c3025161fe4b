// A schema's text enters a module through these functions, and in no other way.
import { escapeControls } from "../runtime/errors.js";

export function stringLiteral(text: string): string {
  return escapeControls(JSON.stringify(text));
}

/** An expression for a value. */
export function literal(value: string | number | bigint | boolean | Date | null): string {
  if (value instanceof Date) return `new Date(${stringLiteral(value.toISOString())})`;
  return typeof value === "string" ? stringLiteral(value) : `${value}${typeof value === "bigint" ? "n" : ""}`;
}

export function isPlainName(name: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name);
}

export function propertyName(name: string): string {
  return isPlainName(name) ? name : stringLiteral(name);
}

export function propertyOf(object: string, name: string): string {
  return isPlainName(name) ? `${object}.${name}` : `${object}[${stringLiteral(name)}]`;
}

/** Text that can neither end its comment nor give orders to a compiler or a bundler. */
export function commentText(text: string): string {
  return escapeControls(text)
    .replaceAll("*/", "*\\/")
    .replace(/([@#])(?=ts-|__|jsx|internal|license|preserve|\s*source(Mapping)?URL)/gi, "$1\\");
}
