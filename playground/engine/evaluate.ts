import { declarationOf } from "../../src/columns/index.js";
import type { Explanation } from "../../src/inspect/explanation.js";
import { parseHex } from "../../src/inspect/hex.js";
import type { Index } from "../../src/model.js";
import { compareBytes } from "../../src/runtime/buffers.js";
import type { KeyRange } from "../../src/runtime/types.js";
import { showHex } from "../../src/values/show.js";
import type { State } from "../state.js";
import type { BoundLine, HexView, IndexView, KeyLine, Outcome, Piece, RowFault } from "./outcome.js";
import type { Program, RunningIndex } from "./program.js";
import { readQuery, readRow } from "./values.js";

export async function evaluate(program: Program, state: State): Promise<Outcome> {
  const { indexes } = program.schema;
  const index = indexes.find(({ name }) => name === state.index) ?? indexes[0];
  return {
    code: program.code,
    indexes: indexes.map(({ name }) => name),
    shown: index ? await indexView(program, index, state) : null,
    explained: state.hex.trim() === "" ? null : hexView(program, state.hex),
  };
}

async function indexView(program: Program, index: Index, state: State): Promise<IndexView> {
  const running = program.running(index);
  const { keys, rowFaults } = await keysOfRows(running, state.rows);
  const query = state.queries.get(index.name)?.trim();
  let ranges: KeyRange[] | null = null;
  let queryFault: string | null = null;
  try {
    if (query) ranges = running.codec.ranges(...readQuery(query, index.columns));
  } catch (error) {
    queryFault = (error as Error).message;
  }

  const bounds = (ranges ?? []).flatMap((range) =>
    (["gte", "lt"] as const).map((end): [Uint8Array, BoundLine] => [range[end], { end, hex: showHex(range[end]) }]),
  );
  const stored = keys.map(({ row, key }): [Uint8Array, KeyLine] => {
    const isSelected = ranges?.some(({ gte, lt }) => compareBytes(gte, key) <= 0 && compareBytes(key, lt) < 0) ?? null;
    return [key, { row, hex: showHex(key), pieces: piecesOf(key, program.inspector(index).explain(key)), isSelected }];
  });
  return {
    name: index.name,
    hasNumber: index.table !== null,
    columns: index.columns.map((column) => ({ name: column.name, type: declarationOf(column) })),
    // The sort is stable, so a bound stands before a key that equals it.
    lines: [...bounds, ...stored].sort(([a], [b]) => compareBytes(a, b)).map(([, line]) => line),
    rowFaults,
    queryFault,
    ranges: ranges?.length ?? null,
  };
}

async function keysOfRows(
  running: RunningIndex,
  text: string,
): Promise<{ keys: { row: number; key: Uint8Array }[]; rowFaults: RowFault[] }> {
  const insert = await running.startInserting();
  const keys: { row: number; key: Uint8Array }[] = [];
  const rowFaults: RowFault[] = [];
  for (const [at, line] of text.split("\n").entries()) {
    const row = at + 1;
    try {
      const value = readRow(line, running.fields);
      if (value !== undefined) for (const key of await insert(value, row)) keys.push({ row, key });
    } catch (error) {
      rowFaults.push({ row, message: (error as Error).message });
    }
  }
  return { keys, rowFaults };
}

function piecesOf(bytes: Uint8Array, { runs }: Explanation): Piece[] {
  const first = runs[0]?.type === "table" && runs[0].column === null ? 1 : 0;
  return runs.map(({ start, end, value, column, type, direction }, at) => ({
    hex: showHex(bytes.subarray(start, end)),
    value,
    position: at < first ? null : at - first,
    label: `${column === null ? "" : `${column}: `}${type}${direction === "desc" ? " desc" : ""}`,
  }));
}

function hexView(program: Program, text: string): HexView {
  const bytes = parseHex(text);
  if (typeof bytes === "string") return { index: null, pieces: [], rest: "", fault: bytes, remark: null };
  const explanation = program.inspector().explain(bytes);
  const { index, runs, fault, remark } = explanation;
  return {
    index,
    pieces: piecesOf(bytes, explanation),
    rest: showHex(bytes.subarray(runs.at(-1)?.end ?? 0)),
    fault: fault && `at byte ${fault.offset}: ${fault.message}`,
    // The page has no flags to offer.
    remark: remark?.replace(/: choose with --index$/, "") ?? null,
  };
}
