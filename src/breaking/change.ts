import type { Span } from "../../grammar/syntax.js";
import type { Wording } from "../diagnostics/diagnostic.js";
import type { Index } from "../model.js";
import type { Stored } from "../values/stored.js";

/** Proof of a break: a key that `writer` could have stored, and that `reader` misreads or refuses. */
export interface Witness {
  writer: Index;
  /** Null where no index would read the key at all. */
  reader: Index | null;
  values: Stored[];
}

export interface Change {
  breaking: boolean;
  wording: Wording;
  /** A place in the new schema, or in the old one for what is gone. */
  span: Span;
  inOld?: true;
  witness?: Witness;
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
  return { breaking: true, wording, span, ...(values && { witness: { writer, reader, values } }) };
}
