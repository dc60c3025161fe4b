import { propertyOf } from "../../src/code/escape.js";
import { declarationOf } from "../../src/columns/index.js";
import type { Index } from "../../src/model.js";
import { compareBytes } from "../../src/runtime/buffers.js";
import { isPlain } from "../../src/runtime/query/leading.js";
import type { KeyRange } from "../../src/runtime/types.js";
import { BOUND_NAMES } from "../../src/tables/queries/options.js";
import { showHex } from "../../src/values/show.js";
import type { State } from "../state.js";
import { piecesOf } from "./explain.js";
import type { Answer, BoundLine, Fault, IndexView, KeyLine, Outcome } from "./outcome.js";
import type { StoredRows } from "./rows.js";
import { faultOf, readQuery, valueText } from "./values.js";

export async function evaluate(rows: StoredRows, state: State): Promise<Outcome> {
  const { code, schema } = rows.program;
  const index = schema.indexes.find(({ name }) => name === state.index) ?? schema.indexes[0];
  return {
    code,
    indexes: schema.indexes.map(({ name, table, columns }) => ({
      name,
      identity: `${table} ${columns.map((one) => one.name)}`,
    })),
    rowFaults: rows.faults,
    shown: index ? await indexView(rows, index, state.queries.get(index.name) ?? "") : null,
  };
}

async function indexView(rows: StoredRows, index: Index, query: string): Promise<IndexView> {
  const { program } = rows;
  const { ranges, answer, queryFault } = await runQuery(rows, index, query);
  const bounds = (ranges ?? []).flatMap((range) =>
    (["gte", "lt"] as const).map((end): [Uint8Array, BoundLine] => [range[end], { end, hex: showHex(range[end]) }]),
  );
  const stored = rows.keysIn(index).map(({ row, key }): [Uint8Array, KeyLine] => {
    const isSelected = ranges?.some(({ gte, lt }) => compareBytes(gte, key) <= 0 && compareBytes(key, lt) < 0) ?? null;
    return [key, { row, hex: showHex(key), pieces: piecesOf(key, program.inspector(index).explain(key)), isSelected }];
  });
  return {
    name: index.name,
    heading: program.placeOf(index)?.table.name ?? index.name,
    hasNumber: index.table !== null,
    columns: index.columns.map((column) => ({ name: column.name, type: declarationOf(column) })),
    // The sort is stable, so a bound stands before a key that equals it.
    lines: [...bounds, ...stored].sort(([a], [b]) => compareBytes(a, b)).map(([, line]) => line),
    answer,
    queryFault,
    ranges: ranges?.length ?? null,
  };
}

async function runQuery(
  rows: StoredRows,
  index: Index,
  query: string,
): Promise<{ ranges: KeyRange[] | null; answer: Answer | null; queryFault: Fault | null }> {
  try {
    const [where, options] = readQuery(query, index.columns);
    const answer = await answerTo(rows, index, where, options);
    // A table has checked its further options, such as `limit`, which have no part in a range.
    const given = answer && isPlain(options) ? Object.entries(options) : null;
    const bounds = given ? Object.fromEntries(given.filter(([name]) => BOUND_NAMES.includes(name))) : options;
    const ranges = where === undefined ? null : rows.program.codecOf(index).ranges(where, bounds);
    return { ranges, answer, queryFault: null };
  } catch (error) {
    return { ranges: null, answer: null, queryFault: faultOf(error) };
  }
}

async function answerTo(
  { program, db }: StoredRows,
  index: Index,
  where: unknown,
  options: unknown,
): Promise<Answer | null> {
  const place = program.placeOf(index);
  if (place === undefined) return null;
  const { table, name } = place;
  const found = await (name === undefined ? db[table.name]! : db[table.name]!.by[name]!).all(where, options);
  const queries = name === undefined ? `db.${table.name}` : propertyOf(`db.${table.name}.by`, name);
  const args = [where, options].filter((arg) => arg !== undefined).map(valueText);
  return { call: `await ${queries}.all(${args.join(", ")})`, rows: found.map(valueText) };
}
