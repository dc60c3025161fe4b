import { type Code, hex } from "./lines.js";

const place = (offset: number): string => (offset === 0 ? "at" : `at + ${offset}`);

/** Statements that write fixed bytes in as few stores as can be, and move `at` past them. */
export function writeConstant(bytes: number[]): Code {
  if (bytes.length === 1) return `view.setUint8(at++, ${hex(bytes[0]!)});`;
  const stores: string[] = [];
  for (let offset = 0; offset < bytes.length; offset += 4) {
    const packed = bytes.slice(offset, offset + 4);
    const word = [0, 1, 2, 3].reduce((sum, step) => (sum << 8) | (packed[step] ?? 0), 0);
    stores.push(
      `view.setUint32(${place(offset)}, ${hex(word, 4)}); // ${packed.map((byte) => hex(byte).slice(2)).join(" ")}`,
    );
  }
  return [stores, bytes.length > 0 && `at += ${bytes.length};`];
}

/** A condition: these bytes stand at `at`. */
export function matchesConstant(bytes: number[]): string {
  const tests = bytes.map((byte, offset) => `source[${place(offset)}] === ${hex(byte)}`);
  return [`${place(bytes.length - 1)} < end`, ...tests].join(" && ");
}
