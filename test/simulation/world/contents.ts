// The keys and values of the simulated store. A key is kept as hex, which sorts as its bytes do.

export const toHex = (bytes) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");

export const fromHex = (text) => new Uint8Array(Buffer.from(text, "hex"));

export class Contents {
  sorted = [];
  /** By key: `{ key, value, version }`, as a store gives it. */
  items = new Map();
  revision = 0;

  /** How many keys lie before this one. */
  rank(key) {
    let [low, high] = [0, this.sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.sorted[middle] < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  keysIn(gte, lt, limit = Infinity, reverse = false) {
    const [start, end] = [this.rank(gte), this.rank(lt)];
    if (reverse) return this.sorted.slice(Math.max(start, end - limit), end).reverse();
    return this.sorted.slice(start, Math.min(end, start + limit));
  }

  /** The keys of a table or an index. */
  keysOfNumber(number) {
    return this.keysIn(toHex(Uint8Array.of(number)), toHex(Uint8Array.of(number + 1)));
  }

  isCurrent({ key, value, version, gapEnd }) {
    if (gapEnd) return this.keysIn(toHex(key), toHex(gapEnd), 1).length === 0;
    const item = this.items.get(toHex(key));
    if (item === undefined || value === undefined) return item === value;
    return version === undefined ? Buffer.compare(item.value, value) === 0 : version === item.version;
  }

  /** Each write is a key in hex, and a value or undefined. */
  apply(writes) {
    this.revision++;
    for (const [key, value] of writes) {
      if (value === undefined) {
        if (this.items.delete(key)) this.sorted.splice(this.rank(key), 1);
        continue;
      }
      if (!this.items.has(key)) this.sorted.splice(this.rank(key), 0, key);
      this.items.set(key, { key: fromHex(key), value, version: this.revision });
    }
  }
}
