// Rows that are stored with the user's own serialiser.
import { isBytes } from "../../runtime/buffers.js";
import { describe, invalidArgument, KeyError } from "../../runtime/errors.js";
import { ownCopy } from "../store/bytes.js";
import { messageOf, TableError } from "../store/errors.js";
import { NO_COUNTERS } from "./compiled/counter.js";
import { parentInStoredRow, sameValue } from "./fields.js";
import type { RowFormat } from "./format.js";
import { keyBytes } from "./keys.js";
import type { AnyTable, FieldValues } from "./table.js";

/** Turns rows into bytes and back, as `pack` and `unpack` of msgpackr do. */
export interface RowValues {
  encode(row: unknown): Uint8Array;
  decode(bytes: Uint8Array): unknown;
}

/**
 * Each row is decoded again before it is stored. If a field came back changed, its entries could never be found.
 * `values.decode` always gets a copy, since a row may keep views of its bytes, and its owner may change or transfer those.
 */
export function valuesFormat(table: AnyTable, values: RowValues): RowFormat<unknown> {
  const format: RowFormat<unknown> = {
    counters: NO_COUNTERS,
    formatFor: () => format,
    guessNumbers: () => NO_COUNTERS,
    accept: (given) => given,
    encode(row, fields) {
      let value: Uint8Array;
      let back: FieldValues;
      try {
        value = values.encode(row);
        if (!isBytes(value)) throw invalidArgument(table.name, "a Uint8Array from values.encode", value);
        back = table.read(values.decode(ownCopy(value)), parentInStoredRow);
      } catch (error) {
        throw lossyValues(table, fields, `could not encode the row and decode it again: ${messageOf(error)}`, error);
      }
      if (table.same!(fields, back)) return value;
      const { name } = table.fields.find((field) => !sameValue(fields[field.name], back[field.name]))!;
      const [given, found] = [fields[name], back[name]].map((field) => describe(field));
      throw lossyValues(table, fields, `gives back ${name} as ${found}, and not as the ${given} that it was given`);
    },
    decode(_key, value) {
      try {
        return values.decode(ownCopy(value));
      } catch (error) {
        throw error instanceof KeyError ? error : new Error(`values.decode threw: ${messageOf(error)}`);
      }
    },
    replacing: (_key, value) => value,
  };
  return format;
}

export function lossyValues(table: AnyTable, fields: FieldValues, problem: string, cause?: unknown): TableError {
  const key = keyBytes(table.key, table.keyOf(fields));
  return new TableError("lossy-values", `values ${problem}`, { table, key, cause });
}
