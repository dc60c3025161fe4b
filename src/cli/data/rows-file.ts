// The file that `load` is given, which may be something other than JSON Lines.
import { printParseErrorCode, visit } from "jsonc-parser";
import { UnreadableLine } from "../../files/lines.js";
import { LONGEST_LINE } from "../../tables/rows/as-json/text.js";

/** A line for `load`, and the place of its row in an array. */
interface Element {
  text: string;
  line: number;
}

export class RowsFile {
  readonly #name: string;
  readonly #hasTable: boolean;
  #elements: Element[] = [];

  constructor(name: string, hasTable: boolean) {
    this.#name = name;
    this.#hasTable = hasTable;
  }

  /** Passes the lines on, but takes an array apart into one for each row. */
  async *lines(source: AsyncIterable<string>): AsyncGenerator<string, void> {
    let [read, first, array] = [0, "", ""];
    for await (const line of source) {
      read++;
      if (first === "" && line.trim() !== "") {
        first = line.trim();
        this.#checkStart(first, read);
        yield* Array<string>(first.startsWith("[") ? 0 : read - 1).fill("");
        array = "\n".repeat(read - 1);
      }
      if (first.startsWith("[")) array += `${line.trim()}\n`;
      else if (first !== "") yield line;
      if (array.length > LONGEST_LINE)
        throw new UnreadableLine(
          read,
          `the array has more than ${LONGEST_LINE} characters: pipe it through jq -c '.[]'`,
        );
    }
    // Even a dump of no rows has two lines, so this is most likely what a failed one has left.
    if (first === "") throw new UnreadableLine(read + 1, `${this.#name} is empty`);
    if (first.startsWith("[")) this.#elements = elementsOf(array);
    for (const { text } of this.#elements) yield text;
  }

  /** An error from `load` counts the rows of an array as its lines. */
  placed(error: unknown): unknown {
    const { line: row, message } = Object(error) as { line?: number; message: string };
    const line = this.#elements[(row ?? 0) - 1]?.line;
    if (line === undefined) return error;
    return Object.assign(error as Error, { line, message: message.replace(/^line \d+/, `line ${line}, row ${row}`) });
  }

  #checkStart(text: string, line: number): void {
    if (text.startsWith("[") && !this.#hasTable)
      throw new UnreadableLine(line, "it is a JSON array: name the table of its rows with --table");
    if (!/^[[{]/.test(text) && (/[,;\t]/.test(text) || /\.[ct]sv$/i.test(this.#name)))
      throw new UnreadableLine(
        line,
        "it looks like CSV. Get JSON with mlr --icsv --ojsonl cat FILE, and load that with --table",
      );
  }
}

/** Each keeps its own text, since parsing would round its numbers. */
function elementsOf(array: string): Element[] {
  const elements: Element[] = [];
  let [depth, start, line] = [0, 0, 0];
  const open = (offset: number, _length: number, lineFromZero: number): void => {
    if (depth++ === 1) [start, line] = [offset, lineFromZero + 1];
    // The parser calls itself for each level.
    if (depth > 1000) throw new UnreadableLine(lineFromZero + 1, "it is more than 1000 levels deep");
  };
  const close = (offset: number, length: number): void => {
    if (--depth === 1) elements.push({ text: array.slice(start, offset + length), line });
  };
  visit(
    array,
    {
      onArrayBegin: open,
      onObjectBegin: open,
      onArrayEnd: close,
      onObjectEnd: close,
      onLiteralValue(_value, offset, length, lineFromZero) {
        open(offset, length, lineFromZero);
        close(offset, length);
      },
      onError(code, _offset, _length, lineFromZero) {
        const problem = printParseErrorCode(code)
          .replace(/\B[A-Z]/g, " $&")
          .toLowerCase();
        throw new UnreadableLine(lineFromZero + 1, `the array is cut short, or is not JSON: ${problem}`);
      },
    },
    { disallowComments: true },
  );
  return elements;
}
