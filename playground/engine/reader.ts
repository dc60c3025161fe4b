// Reads values as a program would write them, without running them: JSON5, and the few calls that the page itself prints.
import JSON5 from "json5";
import { stringLiteral } from "../../src/code/escape.js";
import { parseHex } from "../../src/inspect/hex.js";

export class Unreadable extends Error {
  readonly offset: number;

  constructor(message: string, offset: number) {
    super(message);
    this.offset = offset;
  }
}

const COMMENT = String.raw`//.*|/\*[^]*?\*/`;
const STRAIGHT = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`;
/** A phone curls quotes as they are typed, so these are taken too. */
const CURLY = `[“”„«"][^“”»"\\n]*[“”»"]|[‘’'].*?[‘’'](?!\\p{L})`;

/** Within these, a bracket means nothing. */
export const TEXT_OR_COMMENT = `${COMMENT}|${STRAIGHT}|${CURLY}`;

const sticky = (source: string): RegExp => new RegExp(source, "uy");
const PATTERNS = {
  gap: sticky(`(?:\\s|${COMMENT})*`),
  straight: sticky(STRAIGHT),
  curly: sticky(CURLY),
  name: /[\p{ID_Continue}$]+/uy,
  call: /(new\s+Date|Uint8Array\.fromHex)\s*\(/y,
  bare: /(?:(?!\/[/*])[^\s,;{}[\]()"'“”‘’])+/uy,
};

/** It keeps the stack small. */
const DEEPEST = 200;

/** The values of a text, with commas between them. */
export function readValues(text: string): unknown[] {
  return new Reader(text).all();
}

class Reader {
  readonly #text: string;
  #at = 0;
  #depth = 0;

  constructor(text: string) {
    this.#text = text;
  }

  all(): unknown[] {
    if (/^\s*["']?[\p{ID_Continue}$]+["']?\s*:/u.test(this.#text))
      throw this.#fault("put braces around the properties, as in { id: 1 }");
    return this.#items("", () => this.#value());
  }

  /** The empty `closer` stands for the end of the text. */
  #items<Item>(closer: string, item: () => Item): Item[] {
    const opened = this.#at - 1;
    const items: Item[] = [];
    if (++this.#depth > DEEPEST) throw new Unreadable(`more than ${DEEPEST} brackets are open`, opened);
    for (let isSeparated = true; !this.#takes(closer); isSeparated = this.#takes(",")) {
      const next = this.#next();
      if (next === "")
        throw new Unreadable(`this ${this.#text[opened]} is never closed: end it with ${closer}`, opened);
      if (/[}\])]/.test(next))
        throw this.#fault(closer ? `expected ${closer}, found ${next}` : `this ${next} closes nothing`);
      if (!isSeparated) throw this.#fault(next === ";" ? "write a comma, and not ;" : "a comma is missing before this");
      items.push(item());
    }
    this.#depth--;
    return items;
  }

  #value(): unknown {
    if (this.#takes("{")) return Object.fromEntries(this.#items("}", () => this.#property()));
    if (this.#takes("[")) return this.#items("]", () => this.#value());
    return this.#quoted() ?? this.#call() ?? this.#bare();
  }

  #property(): [string, unknown] {
    const name = this.#quoted() ?? this.#match(PATTERNS.name);
    if (name === undefined) throw this.#fault("expected the name of a property");
    if (this.#next() === ".")
      throw this.#fault(`write { ${name}: { … } }, or in a query put the dotted name in quotes`);
    if (!this.#takes(":")) throw this.#fault(`a colon follows ${name}, as in { id: 1 }`);
    return [name, this.#value()];
  }

  #quoted(): string | undefined {
    if (!/["'“”„«‘’]/.test(this.#next())) return undefined;
    const start = this.#at;
    const straight = this.#match(PATTERNS.straight);
    const curly = straight === undefined ? this.#match(PATTERNS.curly) : undefined;
    if (curly) return curly.slice(1, -1);
    if (straight === undefined) throw this.#fault("this quote is never closed");
    try {
      return JSON5.parse(straight);
    } catch {
      throw new Unreadable("this text has a bad escape: write \\\\ for a backslash", start);
    }
  }

  #call(): Date | Uint8Array | undefined {
    const start = this.#at;
    const called = this.#match(PATTERNS.call);
    if (called === undefined) return undefined;
    const [given, ...more] = this.#items(")", () => this.#value());
    if (called.startsWith("new")) {
      if (more.length === 0 && (typeof given === "string" || typeof given === "number")) return new Date(given);
      throw new Unreadable('give it a time, as in new Date("2026-01-05T10:00:00Z")', start);
    }
    const bytes = given === "" ? new Uint8Array(0) : parseHex(String(given));
    if (typeof bytes === "string") throw new Unreadable(bytes, start);
    return bytes;
  }

  #bare(): unknown {
    const start = this.#at;
    const word = this.#match(PATTERNS.bare);
    if (word === undefined) throw this.#fault("expected a value");
    if (/^-?\d+n$/.test(word)) return BigInt(word.slice(0, -1));
    try {
      return JSON5.parse(word);
    } catch {
      // Text may go on for several words.
      const words = /^[^\s,;{}[\]():]+(?: +[^\s,;{}[\]():/]+)+(?= *(?:[,}\]]|$))/.exec(
        this.#text.slice(start).split("\n")[0]!,
      )?.[0];
      throw new Unreadable(adviceOn(words ?? word), start);
    }
  }

  #next(): string {
    this.#match(PATTERNS.gap);
    return this.#text[this.#at] ?? "";
  }

  #takes(sign: string): boolean {
    const isThere = this.#next() === sign;
    if (isThere) this.#at += sign.length;
    return isThere;
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  #fault(message: string): Unreadable {
    const offset = this.#next() === "" ? this.#text.trimEnd().length - 1 : this.#at;
    return new Unreadable(message, offset);
  }
}

function adviceOn(word: string): string {
  if (word === "undefined") return "write null for no value, or leave the property out for its default";
  if (/^(null|none|nil)$/i.test(word)) return `unexpected ${word}: write null for no value`;
  if (/^(true|false)$/i.test(word)) return `unexpected ${word}: write ${word.toLowerCase()}`;
  if (/^await\b/.test(word)) return "no code is run here: paste the rows, without the call above them";
  if (/^(new|Date\b.*|now|auto)$/.test(word))
    return `no code is run here: write the value, or leave the property out for its default. As text, write ${stringLiteral(word)}`;
  const kind = /^\d{4}-\d\d-\d\d/.test(word) ? "a date" : "text";
  return `unexpected ${word}: ${kind} needs quotes, as in ${stringLiteral(word)}`;
}
