import { functionOf, type Parameter } from "../../code/declarations.js";
import { block, type Code, choose, chooseInline, hex, oneLine } from "../../code/lines.js";
import { NEGATIVE_SHIFT, TAG_MEDIUM, TAG_ZERO } from "../../runtime/tags.js";
import type { Site } from "../definition.js";
import { type IntegerShape, integerShape } from "./integer-shape.js";

/** The low bit of a digit's byte says that another digit follows. This sets it on all but the last of four. */
const CONTINUED = 0x01010100;

/**
 * Code that writes an integer in place: docs/internals.md works through an example. A magnitude from 10^8 on is split
 * into `head` and `tail`, so that the digits of each fit a 32-bit word. Each length of `head` has a branch of its own.
 * Measured, that beats computing the length, because the processor can then predict where the next column starts.
 */
export function writeInteger(value: string, shape: IntegerShape, site: Site): Code {
  if (shape.maxExponent === 0) return writeZero(shape);
  // Bounds make the code short enough to keep.
  if (site.sharesIntegers && shape.signs === "both" && shape.maxExponent > 4)
    return `at = ${integerWriter(site)}(view, at, ${value});`;
  return new IntegerWriter(value, shape, site).write();
}

/** By `flip`. */
export const INTEGER_WRITERS = { "0": "int$put", "0xff": "int$putDescending" };

/** Gives the name of the function that writes any safe integer in this direction. */
export function integerWriter({ scope, flip }: Pick<Site, "scope" | "flip">): string {
  const descending = flip !== "0";
  return scope.common(INTEGER_WRITERS[descending ? "0xff" : "0"], (name) => {
    const shape = integerShape(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER, { descending });
    const site = { scope, flip, column: "column", last: false, compact: false };
    const parameters: Parameter[] = [
      ["view", "DataView"],
      ["at", "number"],
      ["value", "number"],
    ];
    return functionOf(name, parameters, "number", [writeInteger("value", shape, site), "return at;"]);
  });
}

function writeZero({ flip }: IntegerShape): string {
  return `view.setUint8(at++, ${hex(TAG_ZERO ^ flip)}); // zero`;
}

function sum(terms: string[]): string {
  return terms.length > 1 ? `(${terms.join(" + ")})` : terms[0]!;
}

class IntegerWriter {
  readonly value: string;
  readonly shape: IntegerShape;
  readonly site: Site;
  /** Whether magnitudes below 10^8 can occur, and whether larger ones can. */
  readonly short: boolean;
  readonly long: boolean;
  readonly bothSigns: boolean;
  /** Whether the tag depends on the sign or on having a tail. The top byte of `shift` then holds what to add to it. */
  readonly shifts: boolean;

  constructor(value: string, shape: IntegerShape, site: Site) {
    this.value = value;
    this.shape = shape;
    this.site = site;
    this.short = shape.minExponent <= 4;
    this.long = shape.maxExponent > 4;
    this.bothSigns = shape.signs === "both";
    this.shifts = this.bothSigns || (this.short && this.long);
  }

  write(): Code {
    const { maxExponent, hasZero } = this.shape;
    const store = `view.setInt32(at, ${this.masked(["digits"], CONTINUED, 4)}); // 4 digits`;
    return [
      this.split(),
      maxExponent === 1 && !hasZero
        ? ["const digits = head << 1;", this.store(1)]
        : [!(this.short && this.long) && "let digits = 0;", this.head()],
      this.long && oneLine("if (tail !== 0)", [this.fourDigits("tail"), store, "at += 4;"]),
      maxExponent > 1 && this.dropZeroDigits(),
    ];
  }

  /** Trailing zero digits are not stored. A call, however rare, costs a tenth of the time, so only compact code has one. */
  private dropZeroDigits(): Code {
    const { hasZero, mask } = this.shape;
    const test = `if ((digits & 0xff) === 0${hasZero ? " && digits !== 0" : ""})`;
    if (this.site.compact) {
      const call = this.site.scope.call("dropZeroDigits", "view", "at", "digits", this.bothSigns ? "mask" : hex(mask));
      return `${test} at = ${call} | 0;`;
    }
    return block(test, [
      "do at--; while (((digits >>= 8) & 0xff) === 0); // step back over trailing zero digits",
      `view.setUint8(at - 1, ${this.masked(["digits"], 0, 1)}); // mark the last one left`,
    ]);
  }

  /** Declares `head`, and as needed `tail`, `more` (1 if the tail has digits), `mask` and `shift`. */
  private split(): Code {
    const { value, short, long } = this;
    const { signs, flip } = this.shape;
    const magnitude = signs === "positive" ? value : "magnitude";
    // `& 0x7ffffff` truncates, and tells the engine that the result is too small for later sums to overflow.
    const whole = `${magnitude} & 0x7ffffff`;
    // Multiplying is quicker than dividing, and exact here: 1e-8 is a little too large as a double, but never by
    // enough to carry a safe integer to the next whole quotient.
    const head = `(${magnitude} * 1e-8) & 0x7ffffff`;
    const tail = `((${magnitude} | 0) - Math.imul(head, 1e8)) & 0x7ffffff`;
    const parts = "head: number, tail = 0, more = 0, digits = 0";
    return [
      signs === "negative" && `const magnitude = -${value};`,
      this.bothSigns
        ? [
            `let magnitude = ${value}, mask = ${flip ? -1 : 0}, shift = 0${short && long ? `, ${parts}` : ""};`,
            oneLine(`if (${value} < 0)`, [
              `magnitude = -${value};`,
              `mask = ${flip ? 0 : -1};`,
              `shift = ${hex(NEGATIVE_SHIFT)} << 24;`,
            ]),
          ]
        : this.shifts && "let shift = 0;",
      short && long
        ? [
            !this.bothSigns && `let ${parts};`,
            `if (${magnitude} < 1e8) head = ${whole};`,
            block("else", [`head = ${head};`, `tail = ${tail};`, "if (tail !== 0) more = 1;", "shift += 4 << 24;"]),
          ]
        : [
            `const head = ${long ? head : whole};`,
            long && [`const tail = ${tail};`, "const more = tail === 0 ? 0 : 1;"],
          ],
    ];
  }

  /** Whether `head` can have this many digits. */
  private possible(count: number): boolean {
    const { minExponent, maxExponent } = this.shape;
    return [count, count + 4].some((exponent) => exponent >= minExponent && exponent <= maxExponent);
  }

  private head(): Code {
    const pairs = (): string => this.site.scope.use("PAIRS");
    const [one, two, three, four] = [1, 2, 3, 4].map((count) => this.possible(count)) as [
      boolean,
      boolean,
      boolean,
      boolean,
    ];
    return choose([
      (one || two) && [
        "head < 1e4",
        [
          `digits = ${two ? `${pairs()}[head]!` : this.long ? "(head << 1)" : "head << 1"}${this.orMore};`,
          chooseInline([
            two && ["head >= 100", this.store(2)],
            one && ["head !== 0", this.store(1)],
            this.shape.hasZero && ["", writeZero(this.shape)],
          ]),
        ],
      ],
      (three || four) && [
        "",
        [
          this.fourDigits("head", this.orMore),
          three && four && this.site.last
            ? this.storeThreeOrFour()
            : chooseInline([three && ["head < 1e6", this.store(3)], four && ["", this.store(4)]]),
        ],
      ],
    ]);
  }

  /** Sets `digits` to the four digits of `word`. The helper is small enough for the engine to inline. */
  private fourDigits(word: string, suffix = ""): Code {
    return `digits = ${this.site.scope.call("digitWord", word)}${suffix};`;
  }

  /** The tag for a head of `count` digits, before `shift` and the mask. */
  private tag(count: number): number {
    return TAG_MEDIUM + count + (this.short ? 0 : 4) + (this.shape.signs === "negative" ? NEGATIVE_SHIFT : 0);
  }

  /** Where a tail follows, the head's last digit has to say so. */
  private get orMore(): string {
    return this.long ? " | more" : "";
  }

  private get tagShift(): string[] {
    return this.shifts ? ["(shift >> 24)"] : [];
  }

  /** Stores the tag and the `count` digits of `head`. */
  private store(count: number): Code {
    if (count === 4) {
      return [
        `view.setUint8(at, ${this.masked(this.tagShift, this.tag(4), 1)}); // tag`,
        `view.setInt32(at + 1, ${this.masked(["digits"], CONTINUED, 4)}); // 4 digits`,
        "at += 5;",
      ];
    }
    const gap = 24 - 8 * count;
    const terms = [gap === 0 ? "digits" : `(digits << ${gap})`];
    const bits = (this.tag(count) << 24) | ((CONTINUED << gap) & 0xffffff);
    return [
      `view.setInt32(at, ${this.masked(this.shifts ? [...terms, "shift"] : terms, bits, 4)}); // tag, ${count} digit${count > 1 ? "s" : ""}`,
      `at += ${count + 1};`,
    ];
  }

  /**
   * Stores three or four digits without a branch. The last column is often an id of either length, and no column
   * waits to know its end, so there a mispredicted branch costs more than computing the length.
   */
  private storeThreeOrFour(): Code {
    const word = `(${sum(["digits", hex(CONTINUED, 4)])} << (8 - 8 * fourth))`;
    return [
      "const fourth = (999999 - head) >>> 31;",
      `view.setUint8(at, ${this.masked([...this.tagShift, "fourth"], this.tag(3), 1)}); // tag`,
      `view.setInt32(at + 1, ${this.masked([word], 0, 4)}); // 3 or 4 digits`,
      "at += 4 + fourth;",
    ];
  }

  /** The sum of `terms` and `bits`, flipped for the direction and the sign. A flip known now is done on the constant. */
  private masked(terms: string[], bits: number, bytes: number): string {
    const all = bits === 0 ? terms : [...terms, hex(bits, bytes)];
    if (this.bothSigns) return `${sum(all)} ^ mask`;
    // Node 24 stops inlining a `setInt32` for good once it has been given 2^31 or more, so such a word is made negative.
    const constant = (value: number): string => (bytes === 4 && value < 0 ? `-${hex(-value, 4)}` : hex(value, bytes));
    if (this.shape.mask === 0) return bits < 0 ? [constant(bits), ...terms].join(" + ") : all.join(" + ");
    // ~(x + bits) is ~bits - x.
    return terms.length === 0 ? constant(~bits) : `${constant(~bits)} - ${sum(terms)}`;
  }
}
