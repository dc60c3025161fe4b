import { createHash } from "node:crypto";

/** The same seed gives the same draws, on any machine. */
export class Random {
  readonly #seed: string;
  #draws = 0;

  constructor(seed: string) {
    this.#seed = seed;
  }

  bytes(count: number): Buffer {
    return createHash("shake256", { outputLength: count })
      .update(`${this.#draws++} ${this.#seed}`)
      .digest();
  }

  below(limit: number): number {
    return this.bytes(6).readUIntBE(0, 6) % limit;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)]!;
  }

  /** Short numbers are as likely as long ones, and some end in zeros, since that is where their bytes differ. */
  between(low: bigint, high: bigint): bigint {
    const longest = Math.min(40, Math.max(String(low).length, String(high).length));
    const length = 1 + this.below(longest);
    const zeros = this.below(4) === 0 ? this.below(length) : 0;
    const figures = BigInt(`0x${this.bytes(24).toString("hex")}`) % 10n ** BigInt(length - zeros);
    const magnitude = figures * 10n ** BigInt(zeros);
    const drawn = this.below(2) === 0 ? magnitude : -magnitude;
    return drawn >= low && drawn <= high ? drawn : low + (magnitude % (high - low + 1n));
  }
}
