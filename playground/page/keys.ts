// Draws keys: those of an index in their stored order, and one that was pasted.
import type { BoundLine, HexView, IndexView, KeyLine, Piece } from "../engine/outcome.js";
import { button, counted, element } from "./dom.js";
import type { LongList } from "./long-list.js";

/** As many as style.css has. */
const COLOURS = 6;

const colourOf = (position: number | null): string => (position === null ? "number" : `column-${position % COLOURS}`);

function pieceParts({ hex, value, position }: Piece): Node[] {
  return [element("code", { class: `bytes ${colourOf(position)}` }, hex), element("span", { class: "value" }, value)];
}

function heading(name: string, type: string, position: number | null): Node {
  return element(
    "th",
    { scope: "col" },
    element("span", { class: `name ${colourOf(position)}` }, name),
    element("span", { class: "type" }, type),
  );
}

function keyRow({ row, hex, pieces, isSelected }: KeyLine, onChoose: (hex: string) => void): Node {
  const label = `Explain the key of row ${row}${isSelected ? ", which the query selects" : ""}`;
  const chooser = button({ "aria-label": label, title: label }, `${row}`, () => onChoose(hex));
  const cells = pieces.map((piece) => element("td", {}, ...pieceParts(piece)));
  const state = isSelected === null ? "" : isSelected ? " selected" : " left-out";
  return element("tr", { class: `key${state}` }, element("th", { scope: "row" }, chooser), ...cells);
}

function boundRow({ end, hex }: BoundLine, width: number): Node {
  return element(
    "tr",
    { class: `bound ${end}` },
    element("th", { scope: "row" }, end),
    element("td", { colspan: `${width}` }, element("code", {}, hex)),
  );
}

export function keyTable(
  { columns, hasNumber, lines }: IndexView,
  list: LongList,
  onChoose: (hex: string) => void,
): Node[] {
  const headings = [
    ...(hasNumber ? [heading("table", "number", null)] : []),
    ...columns.map(({ name, type }, position) => heading(name, type, position)),
  ];
  const body = element("tbody");
  const more = list.draw(body, lines, (line) =>
    "end" in line ? boundRow(line, headings.length) : keyRow(line, onChoose),
  );
  const head = element("thead", {}, element("tr", {}, element("th", { scope: "col" }, "row"), ...headings));
  return [element("table", {}, head, body), ...more];
}

export function note(...parts: (Node | string)[]): Node {
  return element("p", { class: "note" }, ...parts);
}

export function summaryOf({ lines, ranges }: IndexView): string {
  const keys = lines.filter((line) => "row" in line);
  if (ranges === null) return `${counted(keys.length, "key")}, in stored order`;
  const selected = keys.filter(({ isSelected }) => isSelected).length;
  return `Selects ${selected} of ${counted(keys.length, "key")}, in ${counted(ranges, "range")}`;
}

export function explanationOf(view: HexView | null): Node[] {
  if (view === null) return [note("Paste a key, or choose a row's number above.")];
  const pieces = view.pieces.map((piece) =>
    element("li", {}, ...pieceParts(piece), element("span", { class: "type" }, piece.label)),
  );
  const rest = view.rest ? [element("li", {}, element("code", { class: "bytes damaged" }, view.rest))] : [];
  return [
    element("ol", {}, ...pieces, ...rest),
    ...(view.fault ? [element("p", { class: "fault" }, view.fault)] : []),
    ...(view.index
      ? [note([`${view.fault ? "Read as a" : "A"} key of ${view.index}`, view.remark].filter(Boolean).join("; "))]
      : []),
  ];
}
