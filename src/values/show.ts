import { propertyName, stringLiteral } from "../code/escape.js";

export function showHex(bytes: ArrayLike<number>): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ");
}

/** A decoded value, safe to print on a terminal. */
export function showValue(value: unknown): string {
  if (typeof value === "string") return stringLiteral(value);
  if (typeof value === "bigint") return `${value}n`;
  if (Array.isArray(value)) return `[${value.map(showValue).join(", ")}]`;
  if (value instanceof Date) return value.toISOString();
  return value instanceof Uint8Array ? `<${showHex(value)}>` : String(value);
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).replace(/\p{Cs}$/u, "")}...` : text;
}

export function showKey(key: Record<string, unknown>): string {
  const fields = Object.entries(key).map(([name, value]) => `${propertyName(name)}: ${shorten(showValue(value), 48)}`);
  return `{ ${fields.join(", ")} }`;
}
