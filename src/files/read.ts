import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import { basename, join } from "node:path";
import { type Analysis, analyze, failed, fileTooLarge } from "../check/analyze.js";
import { EXCLUDE_IT, errors } from "../diagnostics/catalogue.js";
import type { Diagnostic, Wording } from "../diagnostics/diagnostic.js";
import { SourceText } from "../diagnostics/source-text.js";
import { LIMITS } from "../limits.js";
import { type VersionFile, withVersions } from "../versions/check.js";
import { encodingOf } from "./encoding.js";
import { io } from "./failure.js";
import { versionNamesIn, versionsFolderOnDisk } from "./versions.js";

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

/** Reads schemas with their versions, and analyses a file again only when its bytes have changed. */
export class SchemaLoader {
  readonly #files = new Map<string, { bytes: Buffer; analysis: Analysis }>();
  readonly #schemas = new Map<string, { parts: Analysis[]; analysis: Analysis }>();

  /** It gives the same object for as long as no file has changed. */
  load = (path: string): Analysis => {
    const { folder, files } = this.versionsOf(path);
    const parts = [this.#file(path), ...files.map(({ analysis }) => analysis)];
    const known = this.#schemas.get(path);
    if (known?.parts.length === parts.length && known.parts.every((part, at) => part === parts[at]))
      return known.analysis;
    const analysis = withVersions(parts[0]!, folder, files);
    this.#schemas.set(path, { parts, analysis });
    return analysis;
  };

  /** `folder` is the name of theirs, without its path. */
  versionsOf(path: string): { folder: string; files: VersionFile[] } {
    const folder = versionsFolderOnDisk(path);
    const files = versionNamesIn(folder).map((name) => ({ name, analysis: this.#file(join(folder, name)) }));
    return { folder: basename(folder), files };
  }

  #file(path: string): Analysis {
    const bytes = readSchemaBytes(path);
    const known = this.#files.get(path);
    if (known?.bytes.equals(bytes)) return known.analysis;
    const analysis = analyzeBytes(path, bytes);
    // A copy, since `bytes` is a view of a megabyte.
    this.#files.set(path, { bytes: Buffer.from(bytes), analysis });
    return analysis;
  }
}

export function loadSchema(path: string): Analysis {
  return new SchemaLoader().load(path);
}

export function analyzeBytes(file: string, bytes: Buffer): Analysis {
  const { source, fault } = decodeText(file, bytes);
  const analysis = fault ? failed(source, [fault]) : analyze(source);
  const [first] = analysis.diagnostics;
  // SSH keys, for one, are often kept in files that end in .keys.
  const stray = first && !/\{|^\s*(index|table|enum|reserved)\b/i.test(source.text) && first.code !== "sql-syntax";
  return stray
    ? failed(source, [{ ...first, hint: `${first.hint}; if this file is no schema, ${EXCLUDE_IT}` }])
    : analysis;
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
