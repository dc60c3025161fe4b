import { malformed } from "../errors.js";
import { TAG_TEXT } from "../tags.js";
import type { ColumnInfo, View } from "../types.js";
import { checkFolded, compareText, isCapital } from "./collation.js";
import { FOLDING_EXPANSIONS, FOLDING_RUNS } from "./folding-table.js";
import { writeText } from "./write.js";

/** What each code point that changes folds to. It is filled when the first text beyond ASCII comes. */
export const foldings: Map<number, string> = /* @__PURE__ */ new Map();

export function fillFoldings(): void {
  for (let at = 0, first = 0; at < FOLDING_RUNS.length; at += 4) {
    const [gap, count, step, shift] = FOLDING_RUNS.slice(at, at + 4) as [number, number, number, number];
    first += gap;
    for (let point = first; point < first + count * step; point += step) {
      foldings.set(point, String.fromCodePoint(point + shift));
    }
  }
  for (const [point, ...folded] of FOLDING_EXPANSIONS) foldings.set(point!, String.fromCodePoint(...folded));
}

/** Unicode's full case folding. The engine is not asked, since each has its own version of Unicode. */
export function foldText(text: string): string {
  if (foldings.size === 0) fillFoldings();
  let folded = "";
  let copied = 0;
  for (let at = 0, next = 0; at < text.length; at = next) {
    const point = text.codePointAt(at)!;
    next = at + (point > 0xffff ? 2 : 1);
    const replacement = point < 0x80 && !isCapital(point) ? undefined : foldings.get(point);
    if (replacement === undefined) continue;
    folded += text.slice(copied, at) + replacement;
    copied = next;
  }
  return folded + text.slice(copied);
}

/** ASCII is folded four bytes to a store, as `writeText` gathers it. At any other character, this starts again. */
export function writeFolded(view: View, at: number, text: string, flip: number, column: ColumnInfo): number {
  const mask = -(flip & 1);
  const { length } = text;
  let word: number = TAG_TEXT;
  let filled = 8;
  let next = at;
  for (let position = 0; position < length; position++) {
    const unit = text.charCodeAt(position);
    if (unit > 0x7f || unit === 0) {
      const folded = foldText(text);
      return writeText(view, at, folded, folded.length, flip, column);
    }
    word |= unit << filled;
    filled += 8;
    if (filled === 32) {
      view.setInt32(next, lowerWord(word) ^ mask, true);
      next += 4;
      word = 0;
      filled = 0;
    }
  }
  view.setInt32(next, lowerWord(word) ^ mask, true);
  return at + length + 2;
}

/** Lowers the capitals among four ASCII bytes. One sum sets a byte's high bit from "A" on, and the other past "Z". */
export const lowerWord = (word: number): number =>
  word | ((((word + 0x3f3f3f3f) & ~(word + 0x25252525)) >> 2) & 0x20202020);

/** `text` was read from the bytes from `start` up to `end`. */
export function checkCasefolded(
  text: string,
  source: Uint8Array,
  start: number,
  end: number,
  flip: number,
  column: ColumnInfo,
): void {
  checkFolded(source, start, end, flip, column);
  if (end - start !== text.length && foldText(text) !== text) throw malformed(column, start, "the text is not folded");
}

export function compareFolded(a: string, b: string): number {
  let at = 0;
  for (; at < a.length && at < b.length; at++) {
    const left = a.charCodeAt(at);
    const right = b.charCodeAt(at);
    if ((left | right) > 0x7f) break;
    const order = (isCapital(left) ? left + 0x20 : left) - (isCapital(right) ? right + 0x20 : right);
    if (order !== 0) return order;
  }
  if (at === a.length || at === b.length) return a.length - b.length;
  const [left, right] = [foldText(a.slice(at)), foldText(b.slice(at))];
  return compareText(left, left.length, right, right.length, false);
}
