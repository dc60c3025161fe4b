import type { SchemaNode } from "../../grammar/syntax.js";
import { LIMITS } from "../limits.js";
import { formatSchema } from "./format.js";

/** What a schema file should hold. Null where even without padding that would be too large to read again. */
export function formatFile(tree: SchemaNode, source: string): string | null {
  // git may have converted the line ends, and would convert them again.
  const crlf = source.includes("\r\n") && !/\r(?!\n)|(?<!\r)\n/.test(source);
  for (const aligned of [true, false]) {
    const text = formatSchema(tree, source, aligned).replaceAll("\n", crlf ? "\r\n" : "\n");
    if (new TextEncoder().encode(text).length <= LIMITS.fileSize) return text;
  }
  return null;
}
