import { declarationOf, typeOf } from "../columns/index.js";
import { type DecodeKey, loadDecoders } from "../emit/load.js";
import type { Index } from "../model.js";
import { attempt } from "../values/attempt.js";
import { showValue } from "../values/show.js";
import { tableBytes } from "../values/stored.js";
import { explainBare, readRun } from "./bare.js";
import { best, type Explanation, faultOf, type Run, tableRun } from "./explanation.js";
import { readTable } from "./table-number.js";

/** Explains keys with the generated decoders of some indexes, which it builds when first needed. */
export class SchemaInspector {
  readonly #indexes: Index[];
  readonly #decoders = new Map<Index, DecodeKey[]>();

  constructor(indexes: Index[]) {
    this.#indexes = indexes;
  }

  explain(bytes: Uint8Array): Explanation {
    const table = readTable(bytes)?.table;
    const candidates = [
      ...this.#indexes.filter((index) => index.table === table),
      ...this.#indexes.filter((index) => index.table === null),
    ];
    const readings = candidates.map((index) => this.#read(bytes, index));
    const chosen = readings.length > 0 ? best(readings) : null;
    const anyNumbered = this.#indexes.some((index) => index.table !== null);
    if (chosen === null || (anyNumbered && chosen.fault?.offset === 0)) {
      const message =
        table === undefined ? "the key starts with no table number" : `no index has table number ${table}`;
      return { ...explainBare(bytes), fault: { offset: 0, message }, remark: null };
    }
    const others = readings.filter((reading) => reading !== chosen && !reading.fault).map((reading) => reading.index);
    return others.length > 0
      ? { ...chosen, remark: `also a key of ${others.join(", ")}: choose with --index` }
      : chosen;
  }

  #read(bytes: Uint8Array, index: Index): Explanation {
    const [whole, ...single] = this.#decodersOf(index);
    const { error } = attempt(() => whole!(bytes));
    const runs: Run[] = index.table === null ? [] : [tableRun(index.table, tableBytes(index.table).length)];
    for (const [position, column] of index.columns.entries()) {
      const start = runs.at(-1)?.end ?? 0;
      const outcome = attempt((): Run => {
        // A raw UUID has a fixed size, which its tag does not tell.
        const end = Math.min(readRun(bytes, start).end, start + typeOf(column).values.maxLength);
        const value = showValue(single[position]!(bytes.subarray(start, end))[column.name]);
        const type = declarationOf({ ...column, descending: false, nullsFirst: true });
        return { start, end, type, direction: column.descending ? "desc" : "asc", value, column: column.name };
      });
      if (outcome.error) break;
      runs.push(outcome.value);
    }
    return { index: index.name, runs, fault: error ? faultOf(error) : null, remark: null };
  }

  /** The index's decoder, then one for each column alone, so that a damaged key still gives its sound columns. */
  #decodersOf(index: Index): DecodeKey[] {
    let decoders = this.#decoders.get(index);
    if (decoders === undefined) {
      const alone = index.columns.map((column, position) => ({
        ...index,
        name: `${index.name}_${position}`,
        table: null,
        limit: null,
        columns: [column],
      }));
      decoders = [...loadDecoders([index, ...alone]).values()];
      this.#decoders.set(index, decoders);
    }
    return decoders;
  }
}
