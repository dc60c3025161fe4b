import { expect, test } from "vitest";
import { linesIn } from "../../src/files/lines.js";
import { all, refused } from "../tables/suite/kit.js";

const LINES = ['{"é":"😀\u0a0d"}', "", "{}"];

const utf16 = (text) => Buffer.from(text, "utf16le");

async function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

test("lines are the same in each encoding, with each line end, wherever the chunks end", async () => {
  for (const encode of [Buffer.from, utf16, (text) => utf16(text).swap16()])
    for (const [mark, end, last] of [
      ["", "\n", "\n"],
      ["\ufeff", "\r\n", ""],
      ["", "\r", "\r"],
      ["", "\r\n", "\r\n"],
    ])
      for (const size of [1, 2, 3, 100]) {
        const lines = await all(linesIn(inChunks(encode(mark + LINES.join(end) + last), size), 100));
        expect(lines).toEqual([mark + LINES[0], ...LINES.slice(1)]);
      }
});

test.each([
  [Buffer.from("{}\n\ncaf\xe9\n", "latin1"), 3, "Windows-1252"],
  [utf16("{}\n{}").subarray(0, -1), 2, "UTF-16 that is cut short"],
  [Buffer.from("fffe00007b000000", "hex"), 1, "UTF-32"],
  [Buffer.from("1f8b0800", "hex"), 1, "gunzip"],
  [Buffer.from(`{}\n${"x".repeat(400)}`), 2, "more than 100 characters"],
])("what is no text is refused with its line: %#", (bytes, line, message) =>
  refused(all(linesIn(inChunks(bytes, 7), 100)), { line }, message),
);
