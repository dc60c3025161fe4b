import pc from "picocolors";
import stringWidth from "string-width";
import { escapeControls } from "../runtime/errors.js";
import { showHex } from "../values/show.js";
import type { Explanation } from "./explanation.js";

const BYTES_PER_ROW = 12;

function hexRows(bytes: Uint8Array): string[] {
  const rows = Math.max(1, Math.ceil(bytes.length / BYTES_PER_ROW));
  return Array.from({ length: rows }, (_, row) =>
    showHex(bytes.subarray(row * BYTES_PER_ROW, (row + 1) * BYTES_PER_ROW)),
  );
}

/** A table of the runs, then the bytes around any fault, with the one at fault marked. */
export function renderExplanation(
  bytes: Uint8Array,
  { index, runs, fault, remark }: Explanation,
  colour: boolean,
): string {
  const { bold, red } = pc.createColors(colour);
  const rows = runs.flatMap((run) => {
    const [first, ...more] = hexRows(bytes.subarray(run.start, run.end));
    const cells = [first!, escapeControls(run.column ?? ""), run.type, run.direction ?? "", run.value];
    return [cells, ...more.map((hex) => [hex])];
  });
  const widths = [0, 1, 2, 3].map((cell) =>
    rows.reduce((most, row) => Math.max(most, stringWidth(row[cell] ?? "")), 0),
  );
  const padded = (text: string, cell: number): string => {
    const width = widths[cell];
    return width ? text + " ".repeat(width - stringWidth(text) + 2) : text;
  };
  const output = [bold(`${index ?? "key"}, ${bytes.length} ${bytes.length === 1 ? "byte" : "bytes"}`)];
  for (const row of rows) output.push(`  ${row.map(padded).join("")}`.trimEnd());
  if (remark) output.push(`  note: ${remark}`);
  if (fault) {
    const from = Math.max(0, fault.offset - BYTES_PER_ROW);
    const lead = from > 0 ? "... " : "";
    const to = fault.offset + BYTES_PER_ROW;
    output.push(
      `  ${red("error")} at byte ${fault.offset}: ${escapeControls(fault.message)}`,
      `  ${lead}${showHex(bytes.subarray(from, to))}${to < bytes.length ? " ..." : ""}`,
      `  ${" ".repeat(lead.length + 3 * (fault.offset - from))}${red("^^")}`,
    );
  }
  return `${output.join("\n")}\n`;
}
