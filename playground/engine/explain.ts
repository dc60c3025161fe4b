import { explainBare } from "../../src/inspect/bare.js";
import type { Explanation } from "../../src/inspect/explanation.js";
import { parseHex } from "../../src/inspect/hex.js";
import { showHex } from "../../src/values/show.js";
import type { State } from "../state.js";
import type { HexView, Piece } from "./outcome.js";
import type { Program } from "./program.js";

export function piecesOf(bytes: Uint8Array, { runs }: Explanation): Piece[] {
  const first = runs[0]?.type === "table" && runs[0].column === null ? 1 : 0;
  return runs.map(({ start, end, value, column, type, direction }, at) => ({
    hex: showHex(bytes.subarray(start, end)),
    value,
    position: at < first ? null : at - first,
    label: `${column === null ? "" : `${column}: `}${type}${direction === "desc" ? " desc" : ""}`,
  }));
}

/** While the schema has errors there is no program, and the key is read by its tags alone. */
export function hexView(program: Program | null, state: State): HexView | null {
  if (state.hex.trim() === "") return null;
  const bytes = parseHex(state.hex);
  if (typeof bytes === "string") return { index: null, pieces: [], rest: "", fault: bytes, remark: null };
  const explanation = program ? explainWith(program, bytes, state) : state.hexOf ? null : explainBare(bytes);
  if (explanation === null) return null;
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

/** Indexes without numbers may share keys. So one is read first as that of the index that it came from, or is shown. */
function explainWith(program: Program, bytes: Uint8Array, { hexOf, index }: State): Explanation | null {
  const likely = program.schema.indexes.find(({ name }) => name === (hexOf || index));
  const own = likely && program.inspector(likely).explain(bytes);
  if (own && !own.fault) return own;
  // A key that was chosen under an earlier schema is no mistake of the visitor's.
  return hexOf ? null : program.inspector().explain(bytes);
}
