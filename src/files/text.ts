// From a file to a schema's text.
import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import { fileTooLarge } from "../check/analyze.js";
import { errors } from "../diagnostics/catalogue.js";
import type { Diagnostic, Wording } from "../diagnostics/diagnostic.js";
import { SourceText } from "../diagnostics/source-text.js";
import { LIMITS } from "../limits.js";
import { encodingOf } from "./encoding.js";
import { io } from "./failure.js";

/** The first `limit` bytes of a file, so that a vast one costs no memory. */
export function readStart(path: string, limit: number): Buffer {
  return io(`read ${path}`, () => {
    const buffer = Buffer.allocUnsafe(limit);
    const descriptor = openSync(path, "r");
    try {
      let size = 0;
      for (let read = -1; read !== 0 && size < limit; size += read)
        read = readSync(descriptor, buffer, size, limit - size, null);
      return buffer.subarray(0, size);
    } finally {
      closeSync(descriptor);
    }
  });
}

export function readSchemaBytes(path: string): Buffer {
  return readStart(path, LIMITS.fileSize + 1);
}

/** The one place where the bytes of a schema become text. */
export function decodeText(file: string, bytes: Buffer): { source: SourceText; fault?: Diagnostic } {
  const refuse = (text: string, offset: number, wording: Wording): ReturnType<typeof decodeText> => {
    const source = new SourceText(file, text);
    return { source, fault: source.diagnose({ start: offset, end: offset }, wording) };
  };
  if (bytes.length > LIMITS.fileSize) return refuse("", 0, fileTooLarge);
  const encoding = encodingOf(bytes);
  if (encoding === null) return refuse("", 0, errors.encoding("UTF-32, or not text"));
  if (encoding !== "utf-8") {
    if (bytes.length % 2 === 1) return refuse("", 0, errors.encoding("UTF-16 that is cut short"));
    return {
      source: new SourceText(file, (encoding === "utf-16be" ? Buffer.from(bytes).swap16() : bytes).toString("utf16le")),
    };
  }
  const text = bytes.toString("utf8").replace(/^\ufeff/, "");
  if (isUtf8(bytes)) return { source: new SourceText(file, text) };
  const legacy = errors.encoding("not UTF-8; it may be in a legacy code page such as Windows-1252");
  return refuse(text, text.indexOf("\ufffd"), legacy);
}
