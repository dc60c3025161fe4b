import { block, type Code, choose, hex } from "../emit/code.js";
import { NEGATIVE_SHIFT, TAG_MEDIUM, TAG_ZERO } from "../runtime/tags.js";
import type { Site } from "./definition.js";
import type { IntegerShape } from "./integer-shape.js";

/** The low bit of a digit's byte says that another digit follows. This sets it on all but the last of four. */
const CONTINUED = 0x01010100;

/**
 * The medium-exponent path, inlined. The magnitude is split at 10^8 into `head` and `tail`, each a word of four
 * base-100 digits, and the tag shares a store with the first digits. Each length has a branch of its own: measured,
 * that beats computing it, because the processor can then predict where the next column goes.
 */
export function writeInteger(value: string, shape: IntegerShape, site: Site): Code {
  return shape.maxExponent === 0 ? writeZero(shape) : new IntegerWriter(value, shape, site).write();
}

function writeZero({ flip }: IntegerShape): string {
  return `view.setUint8(at++, ${hex(TAG_ZERO ^ flip)});`;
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
  /** Whether the tag needs a part that is known at run time only, held in the top byte of `shift`. */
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
    const store = `view.setInt32(at, ${this.masked(["digits"], CONTINUED, 4)});`;
    return [
      this.split(),
      maxExponent === 1 && !hasZero ? ["const digits = head << 1;", this.store(1)] : ["let digits = 0;", this.head()],
      this.long && block("if (tail !== 0)", [this.fourDigits("tail"), store, "at += 4;"]),
      maxExponent > 1 &&
        block(`if ((digits & 0xff) === 0${hasZero ? " && digits !== 0" : ""})`, [
          "// Trailing zero digits are not stored.",
          "const zeros = (31 - Math.clz32(digits & -digits)) & 24;",
          "at -= zeros >> 3;",
          `view.setUint8(at - 1, ${this.masked(["(digits >> zeros)"], 0, 1)});`,
        ]),
    ];
  }

  private split(): Code {
    const { value, short, long } = this;
    const { signs, flip } = this.shape;
    const magnitude = signs === "positive" ? value : "magnitude";
    // The mask changes no value; it tells the engine that no arithmetic on these can overflow.
    const whole = `${magnitude} & 0x7ffffff`;
    // The double nearest to 1e-8 is a little too large, but by too little to lift a safe integer to the next quotient.
    const head = `(${magnitude} * 1e-8) & 0x7ffffff`;
    const tail = `((${magnitude} | 0) - Math.imul(head, 1e8)) & 0x7ffffff`;
    return [
      signs === "negative" && `const magnitude = -${value};`,
      this.bothSigns
        ? [
            `let magnitude = ${value}, mask = ${flip ? -1 : 0}, shift = 0;`,
            block(`if (${value} < 0)`, [
              `magnitude = -${value};`,
              `mask = ${flip ? 0 : -1};`,
              `shift = ${hex(NEGATIVE_SHIFT)} << 24;`,
            ]),
          ]
        : this.shifts && "let shift = 0;",
      short && long
        ? [
            "let head: number, tail = 0, more = 0;",
            choose([
              [`${magnitude} < 1e8`, `head = ${whole};`],
              ["", [`head = ${head};`, `tail = ${tail};`, "if (tail !== 0) more = 1;", "shift += 4 << 24;"]],
            ]),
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
          `digits = ${two ? `${pairs()}[head]!` : "head << 1"};`,
          choose([
            two && ["head >= 100", this.store(2)],
            one && ["head !== 0", this.store(1)],
            this.shape.hasZero && ["", writeZero(this.shape)],
          ]),
        ],
      ],
      (three || four) && [
        "",
        [
          this.fourDigits("head"),
          three && four && this.site.last
            ? this.storeThreeOrFour()
            : choose([three && ["head < 1e6", this.store(3)], four && ["", this.store(4)]]),
        ],
      ],
    ]);
  }

  private fourDigits(word: string): Code {
    const pairs = this.site.scope.use("PAIRS");
    return [
      `const high = (${word} / 1e4) | 0;`,
      `digits = (${pairs}[high]! << 16) | ${pairs}[(${word} - Math.imul(high, 1e4)) | 0]!;`,
    ];
  }

  private tag(count: number): number {
    return TAG_MEDIUM + count + (this.short ? 0 : 4) + (this.shape.signs === "negative" ? NEGATIVE_SHIFT : 0);
  }

  private get headDigits(): string[] {
    return this.long ? ["digits", "more"] : ["digits"];
  }

  private get tagShift(): string[] {
    return this.shifts ? ["(shift >> 24)"] : [];
  }

  /** Stores the tag and the `count` digits of `head`. */
  private store(count: number): Code {
    if (count === 4) {
      return [
        `view.setUint8(at, ${this.masked(this.tagShift, this.tag(4), 1)});`,
        `view.setInt32(at + 1, ${this.masked(this.headDigits, CONTINUED, 4)});`,
        "at += 5;",
      ];
    }
    const gap = 24 - 8 * count;
    const terms = gap === 0 ? this.headDigits : [`(${sum(this.headDigits)} << ${gap})`];
    const bits = (this.tag(count) << 24) | ((CONTINUED << gap) & 0xffffff);
    return [
      `view.setInt32(at, ${this.masked(this.shifts ? [...terms, "shift"] : terms, bits, 4)});`,
      `at += ${count + 1};`,
    ];
  }

  /** Nothing waits for the end of the last column, often an id, so there a mispredicted branch is the greater cost. */
  private storeThreeOrFour(): Code {
    const word = `(${sum([...this.headDigits, hex(CONTINUED, 4)])} << (8 - 8 * fourth))`;
    return [
      "const fourth = (999999 - head) >>> 31;",
      `view.setUint8(at, ${this.masked([...this.tagShift, "fourth"], this.tag(3), 1)});`,
      `view.setInt32(at + 1, ${this.masked([word], 0, 4)});`,
      "at += 4 + fourth;",
    ];
  }

  /** The sum of `terms` and `bits`, flipped for the direction and the sign. A flip that is known joins the constant. */
  private masked(terms: string[], bits: number, bytes: number): string {
    const all = bits === 0 ? terms : [...terms, hex(bits, bytes)];
    if (this.bothSigns) return `${sum(all)} ^ mask`;
    if (this.shape.mask === 0) return all.join(" + ");
    // ~(x + bits) is ~bits - x.
    return terms.length === 0 ? hex(~bits, bytes) : `${hex(~bits, bytes)} - ${sum(terms)}`;
  }
}
