import { block, type Code, choose, hex } from "../emit/code.js";
import { NEGATIVE_SHIFT, TAG_MEDIUM, TAG_ZERO } from "../runtime/tags.js";
import type { Site } from "./definition.js";
import type { IntegerShape } from "./integer-shape.js";

/** The low bit of a digit's byte says that another digit follows. */
const MORE = 0x01010101;

/**
 * The medium-exponent path, inlined. The magnitude is split at 10^8 into two words of four base-100 digits, and the
 * tag shares a store with the first digits. Each exponent has a branch of its own: measured, that beats computing the
 * length, because the processor can then predict where the next column goes.
 */
export function writeInteger(value: string, shape: IntegerShape, site: Site): Code {
  const zero = `view.setUint8(at++, ${hex(TAG_ZERO ^ shape.flip)});`;
  return choose([
    shape.hasZero && [`${value} === 0`, zero],
    shape.maxExponent > 0 && ["", new DigitWriter(value, shape, site).write()],
  ]);
}

class DigitWriter {
  readonly value: string;
  readonly shape: IntegerShape;
  readonly site: Site;
  readonly magnitude: string;

  constructor(value: string, shape: IntegerShape, site: Site) {
    this.value = value;
    this.shape = shape;
    this.site = site;
    this.magnitude = shape.signs === "positive" ? value : "magnitude";
  }

  write(): Code {
    const { value, magnitude } = this;
    const { signs, minExponent, maxExponent, flip } = this.shape;
    const [positiveMask, negativeMask] = flip ? [-1, 0] : [0, -1];
    return [
      signs === "negative" && `const magnitude = -${value};`,
      signs === "both" && [
        `let magnitude = ${value}, mask = ${positiveMask}, shift = 0;`,
        block(`if (${value} < 0)`, [
          `magnitude = -${value};`,
          `mask = ${negativeMask};`,
          `shift = ${hex(NEGATIVE_SHIFT)} << 24;`,
        ]),
      ],
      "let digits: number;",
      choose([
        minExponent <= 4 && [`${magnitude} < 1e8`, [`const head = ${magnitude} & 0x7ffffff;`, this.head(0)]],
        maxExponent > 4 && ["", this.twoWords()],
      ]),
      maxExponent > 1 &&
        block("if ((digits & 0xff) === 0)", [
          "// Trailing zero digits are not stored.",
          "const zeros = (31 - Math.clz32(digits & -digits)) & 24;",
          "at -= zeros >> 3;",
          `view.setUint8(at - 1, ${this.masked("(digits >> zeros)", 0, 1)});`,
        ]),
    ];
  }

  private twoWords(): Code {
    const { magnitude } = this;
    return [
      // The double nearest to 1e-8 is a little too large, but by too little to lift a safe integer to the next quotient.
      `const head = (${magnitude} * 1e-8) & 0x7ffffff;`,
      `const tail = ((${magnitude} | 0) - Math.imul(head, 1e8)) & 0x7ffffff;`,
      this.head(4),
      choose([
        [
          "tail !== 0",
          [this.fourDigits("tail"), `view.setInt32(at, ${this.masked("digits", MORE - 1, 4)});`, "at += 4;"],
        ],
        ["", `view.setUint8(at - 1, ${this.masked("digits", 0, 1)});`],
      ]),
    ];
  }

  /** The tag and the digits of `head`, after which come `following` more. */
  private head(following: number): Code {
    const possible = (from: number, to: number): boolean =>
      this.shape.minExponent <= following + to && this.shape.maxExponent >= following + from;
    const store = (count: number, condition: string): [string, Code] | false =>
      possible(count, count) && [condition, this.store(count, following)];
    return choose([
      possible(1, 2) && [
        "head < 1e4",
        [
          `digits = ${possible(2, 2) ? `${this.site.scope.use("PAIRS")}[head]!` : "head << 1"};`,
          choose([store(1, "head < 100"), store(2, "")]),
        ],
      ],
      possible(3, 4) && ["", [this.fourDigits("head"), choose([store(3, "head < 1e6"), store(4, "")])]],
    ]);
  }

  private fourDigits(word: string): Code {
    const pairs = this.site.scope.use("PAIRS");
    const high = `${word}High`;
    return [
      `const ${high} = (${word} / 1e4) | 0;`,
      `digits = (${pairs}[${high}]! << 16) | ${pairs}[(${word} - Math.imul(${high}, 1e4)) | 0]!;`,
    ];
  }

  private store(count: number, following: number): Code {
    const { signs } = this.shape;
    const tag = TAG_MEDIUM + count + following + (signs === "negative" ? NEGATIVE_SHIFT : 0);
    const more = (MORE >>> (32 - 8 * count)) - (following === 0 ? 1 : 0);
    if (count === 4) {
      return [
        `view.setUint8(at, ${signs === "both" ? `(${hex(tag)} + (shift >> 24)) ^ mask` : hex(tag ^ this.shape.mask)});`,
        `view.setInt32(at + 1, ${this.masked("digits", more, 4)});`,
        "at += 5;",
      ];
    }
    const gap = 24 - 8 * count;
    const digits = gap === 0 ? "digits" : `(digits << ${gap})`;
    const word = this.masked(signs === "both" ? `${digits} + shift` : digits, (tag << 24) | (more << gap), 4);
    return [`view.setInt32(at, ${word});`, `at += ${count + 1};`];
  }

  /** `bits` added to an expression, then flipped. With one sign only, that is a single constant. */
  private masked(expression: string, bits: number, bytes: number): string {
    if (this.shape.signs === "both")
      return `${bits === 0 ? expression : `(${expression} + ${hex(bits, bytes)})`} ^ mask`;
    const constant = this.shape.mask ? ~bits : bits;
    return constant === 0 ? expression.replace(/^\((.*)\)$/, "$1") : `${expression} ^ ${hex(constant, bytes)}`;
  }
}
