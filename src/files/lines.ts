// The lines of a file of any size, as people save it.
import { isUtf8 } from "node:buffer";
import { encodingOf } from "./encoding.js";

/** Bytes that are no lines of text. */
export class UnreadableLine extends Error {
  readonly line: number;

  constructor(line: number, problem: string) {
    super(`line ${line}: ${problem}`);
    this.line = line;
  }
}

/** How files start that people take for a dump. */
const OTHER_FILES: [start: string, problem: string][] = [
  ["\x1f\x8b", "it is compressed: pipe it through gunzip"],
  [
    "SQLite format 3\0",
    'it is a SQLite database. Get JSON with sqlite3 -json FILE "SELECT * FROM name", and load that with --table',
  ],
];

/** In bytes: enough to tell those, and any encoding. */
const TELLING_START = 16;

/** Gives each line without its end. No more of one is kept than `longest` characters can take. */
export async function* linesIn(chunks: AsyncIterable<Buffer>, longest: number): AsyncGenerator<string, void> {
  let [count, unended, followsReturn] = [0, "", false];
  let isEncoded = false;
  const ended = (units: string): string => {
    count++;
    if (!isEncoded || !/[\x80-\xff]/.test(units)) return units;
    const bytes = Buffer.from(units, "latin1");
    if (isUtf8(bytes)) return bytes.toString();
    throw new UnreadableLine(count, "it is not UTF-8: it is cut short, or in a legacy code page such as Windows-1252");
  };
  for await (const piece of unitsIn(chunks, (problem) => new UnreadableLine(count + 1, problem))) {
    isEncoded = piece.isEncoded;
    // A CRLF may lie across two chunks.
    const parts = (followsReturn ? piece.units.replace(/^\n/, "") : piece.units).split(/\r\n?|\n/);
    if (piece.units !== "") followsReturn = piece.units.endsWith("\r");
    parts[0] = unended + parts[0];
    unended = parts.pop()!;
    for (const part of parts) yield ended(part);
    // In UTF-8, a character takes up to three bytes for each of its UTF-16 units.
    if (unended.length > (isEncoded ? 3 : 1) * longest)
      throw new UnreadableLine(count + 1, `it has more than ${longest} characters`);
  }
  if (unended !== "") yield ended(unended);
}

/** With `isEncoded`, each character stands for a byte of UTF-8. That is decoded line by line, so that a fault has a place. */
interface Piece {
  units: string;
  isEncoded: boolean;
}

async function* unitsIn(
  chunks: AsyncIterable<Buffer>,
  refuse: (problem: string) => Error,
): AsyncGenerator<Piece, void> {
  let encoding: ReturnType<typeof encodingOf> = null;
  let rest: Buffer = Buffer.alloc(0);
  const take = (): Piece => {
    const start = encoding === null ? rest.toString("latin1", 0, TELLING_START) : "";
    const [, problem] = OTHER_FILES.find(([other]) => start.startsWith(other)) ?? [];
    if (problem) throw refuse(problem);
    encoding ??= encodingOf(rest);
    if (encoding === null) throw refuse("it is UTF-32, or not text");
    const isEncoded = encoding === "utf-8";
    const whole = rest.subarray(0, isEncoded ? rest.length : rest.length - (rest.length % 2));
    rest = rest.subarray(whole.length);
    return {
      units: (encoding === "utf-16be" ? whole.swap16() : whole).toString(isEncoded ? "latin1" : "utf16le"),
      isEncoded,
    };
  };
  for await (const chunk of chunks) {
    rest = Buffer.concat([rest, chunk]);
    if (encoding !== null || rest.length >= TELLING_START) yield take();
  }
  if (rest.length > 0) yield take();
  if (rest.length > 0) throw refuse("it is UTF-16 that is cut short");
}
