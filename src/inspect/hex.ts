import { describe } from "../runtime/errors.js";

/** Reads a key as people paste it. Gives the reason instead where it is not one. */
export function parseHex(pasted: string): Uint8Array | string {
  const text = pasted.trim();
  if (/more (bytes?|items?)/.test(text)) return "the key was cut short when it was printed: print all of it as hex";

  // This is how consoles print a Uint8Array, and its numbers are decimal.
  const list = /^Uint8Array\(\d+\)\s*\[([\d\s,]*)\]$/.exec(text)?.[1];
  if (list !== undefined) {
    const numbers = (list.match(/\d+/g) ?? []).map(Number);
    return numbers.every((number) => number < 256) ? Uint8Array.from(numbers) : "a byte is over 255";
  }
  if (/^\[[\d\s,]*\]$/.test(text)) return "a list of numbers may be decimal or hex: leave out the brackets for hex";

  const inner = /^(?:<Buffer(.*)>|<(.*)>|\[(.*)\]|x?'(.*)'|"(.*)")$/is.exec(text)?.slice(1).join("") ?? text;
  let figures = "";
  for (const group of inner.split(/[\s,:_-]+|(?<!\\)(?=\\|0x)/i)) {
    const bare = group.replace(/^(0x|\\+x)/i, "");
    const stray = /[^\da-f]/iu.exec(bare);
    if (stray) return `${describe(stray[0])} is not a hex digit`;
    // `0x7` is a whole byte, but a bare `7` more likely lost a digit.
    if (bare.length === 1 && bare !== group) figures += "0";
    else if (bare.length % 2 === 1) return `${describe(group)} has an odd number of hex digits`;
    figures += bare;
  }
  return figures === ""
    ? "there are no hex digits"
    : Uint8Array.from(figures.match(/../g)!, (pair) => Number.parseInt(pair, 16));
}
