// Cuts the typed text into headings and rows, so that a slip in one row leaves the others readable.
import { TEXT_OR_COMMENT } from "./reader.js";

/** A line such as `Orders:`, which says whose rows follow. */
export const HEADING = /^\s*(\p{ID_Continue}+)\s*:\s*(?:\/\/.*)?$/u;

const IGNORED = new RegExp(TEXT_OR_COMMENT, "gu");

export interface Entry {
  /** Its first line, counted from 1. */
  row: number;
  text: string;
}

/** A row goes on while a bracket is open, unless the next line can only start another. */
export function entriesOf(text: string): Entry[] {
  const entries: Entry[] = [];
  let [open, last]: [string[], string] = [[], ""];
  // A comment may hold whole rows. Spaces keep each column where it was.
  const plain = text.replace(IGNORED, (found) => (found.startsWith("/*") ? found.replace(/./g, " ") : found));
  for (const [at, line] of plain.split("\n").entries()) {
    const signs = line.replace(IGNORED, (found) => (found.startsWith("/") ? "" : "x")).trim();
    const takesObject = /[[:]/.test(last) || (last === "," && open.at(-1) === "[");
    const startsAnother = signs.startsWith("{") ? !takesObject : HEADING.test(line) && !/[{,]/.test(last);
    if (open.length > 0 && !startsAnother) entries.at(-1)!.text += `\n${line}`;
    else {
      entries.push({ row: at + 1, text: line });
      open = [];
    }
    for (const sign of signs.match(/[{}[\]]/g) ?? []) {
      if (sign === "{" || sign === "[") open.push(sign);
      else open.pop();
    }
    last = signs.at(-1) ?? last;
  }
  return entries;
}
