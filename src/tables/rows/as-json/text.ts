// JSON text that is put together from many pieces, in memory that grows only with its length.
import { KeyError } from "../../../runtime/errors.js";
import { BASE64_DIGITS, bytesAsBase64 } from "../../store/base64.js";
import { unicodeEscape } from "../../store/bytes.js";

/** In UTF-16 units. */
export const JSON_CHUNK_LENGTH = 16_384;

/** In UTF-16 units. That is room for the largest row, unless most of it has to be escaped. */
export const LONGEST_LINE: number = 2 ** 27;

/** JSON leaves these as they are, but some programs take them for a line end, and a terminal for a command. */
export function asOneLine(json: string): string {
  return json.replace(/[\u007f-\u009f\u2028\u2029]/g, unicodeEscape);
}

/** With `+=`, an engine keeps an object for each piece, many times the size of a short one. So pieces are joined in chunks. */
export class JsonText {
  private readonly table: string;
  private chunks = "";
  private pieces: string[] = [];
  private piecesLength = 0;

  /** `table` is for the error. */
  constructor(table: string) {
    this.table = table;
  }

  add(piece: string): void {
    this.pieces.push(piece);
    this.piecesLength += piece.length;
    if (this.piecesLength >= JSON_CHUNK_LENGTH) this.endChunk();
  }

  /** Adds a text in quotes. */
  addString(text: string): void {
    if (text.length < JSON_CHUNK_LENGTH) this.add(JSON.stringify(text));
    else this.addLongString(text);
  }

  /** Adds base64 in quotes. */
  addBytes(bytes: Uint8Array): void {
    // Only a multiple of three bytes ends between two digits.
    const step = 3 * JSON_CHUNK_LENGTH;
    this.add('"');
    for (let at = 0; at < bytes.length; at += step)
      this.add(bytesAsBase64(bytes.subarray(at, at + step), BASE64_DIGITS));
    this.add(['"', '=="', '="'][bytes.length % 3]!);
  }

  finish(): string {
    this.endChunk();
    return this.chunks;
  }

  private addLongString(text: string): void {
    this.add('"');
    this.endChunk();
    for (let start = 0, end = 0; start < text.length; start = end) {
      end = start + JSON_CHUNK_LENGTH;
      // The halves of a surrogate pair would be escaped if they were parted.
      if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
      const slice = text.slice(start, end);
      const quoted = JSON.stringify(slice);
      // A slice shares the memory of its text, so it is kept wherever nothing had to be escaped.
      this.add(quoted.length === slice.length + 2 ? slice : quoted.slice(1, -1));
    }
    this.add('"');
  }

  /** Escaping a whole row at once would hold all of the matches in memory. */
  private endChunk(): void {
    this.chunks += asOneLine(this.pieces.join(""));
    this.pieces = [];
    this.piecesLength = 0;
    if (this.chunks.length > LONGEST_LINE)
      throw new KeyError("invalid-value", `its line would have more than ${LONGEST_LINE} characters`, this.table);
  }
}
