/** Seeded random numbers (mulberry32). */
export class Random {
  constructor(seed) {
    this.state = Math.imul(seed ^ (seed >>> 15), 0x9e3779b1);
  }

  /** From 0 up to, but without, 1. */
  next() {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }

  below(count) {
    return Math.floor(this.next() * count);
  }

  chance(probability) {
    return this.next() < probability;
  }

  pick(list) {
    return list[this.below(list.length)];
  }

  /** One of the items, by its `weight`. */
  weighted(items) {
    let rest = this.next() * items.reduce((sum, { weight }) => sum + weight, 0);
    for (const item of items) {
      rest -= item.weight;
      if (rest < 0) return item;
    }
    return items.at(-1);
  }

  /** A list of `least` to `most` things. */
  several(least, most, make) {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, at) => make(at));
  }

  /** A seed for numbers of their own. */
  seed() {
    return this.below(2 ** 31);
  }
}
