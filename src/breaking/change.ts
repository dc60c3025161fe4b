import type { Span } from "../../grammar/syntax.js";
import type { Wording } from "../diagnostics/diagnostic.js";
import type { Index } from "../model.js";
import type { Stored } from "../values/stored.js";

export interface Change {
  breaking: boolean;
  wording: Wording;
  /** A place in the new schema, or in the old one for what is gone. */
  span: Span;
  inOld?: true;
  /** A key of `writer` that `reader` gets wrong. Without a reader, no index takes it. */
  example?: { writer: Index; reader: Index | null; values: Stored[] };
}

export function note(span: Span, wording: Wording): Change {
  return { breaking: false, wording, span };
}

export function broken(
  span: Span,
  wording: Wording,
  writer: Index,
  reader: Index | null,
  values: Stored[] | null,
): Change {
  return { breaking: true, wording, span, ...(values && { example: { writer, reader, values } }) };
}
