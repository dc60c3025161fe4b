// The encodings that people save text in.

/** Goes by the first four bytes. Null stands for UTF-32, or for what is no text. */
export function encodingOf(bytes: Buffer): "utf-8" | "utf-16le" | "utf-16be" | null {
  const head = bytes.toString("hex", 0, 4);
  if (/^(fffe|(?!00)..00)0000$|^0000/.test(head)) return null;
  // Without a byte-order mark, UTF-16 shows by the zero beside the first character, which is ASCII.
  return /^(fffe|..00)/.test(head) ? "utf-16le" : /^(feff|00)/.test(head) ? "utf-16be" : "utf-8";
}

/** Text in the encoding of the file that it came from, with a byte-order mark if that had one. */
export function encodeLike(file: Buffer, text: string): Buffer {
  const encoding = encodingOf(file);
  const marked = /^(efbbbf|fffe|feff)/.test(file.toString("hex", 0, 3)) ? `\ufeff${text}` : text;
  const bytes = Buffer.from(marked, encoding === "utf-8" ? "utf8" : "utf16le");
  return encoding === "utf-16be" ? bytes.swap16() : bytes;
}
