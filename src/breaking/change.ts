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
  /** The names by which `--allow` can pass it. */
  subjects: string[];
  /** Called only for a change that is shown: an edit to an enum is met once for every column that names it. */
  findWitness?(): Witness | null;
}

export function note(span: Span, wording: Wording): Change {
  return { breaking: false, wording, span, subjects: [] };
}

export function broken(
  span: Span,
  wording: Wording,
  writer: Index,
  reader: Index | null,
  findValues: () => Stored[] | null,
): Change {
  const findWitness = (): Witness | null => {
    const values = findValues();
    return values && { writer, reader, values };
  };
  return { breaking: true, wording, span, subjects: reader ? [writer.name, reader.name] : [writer.name], findWitness };
}
