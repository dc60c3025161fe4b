import { ByteList } from "../store/byte-list.js";

/**
 * A set of keys, in which each has a slot: 0 for the first that was added, 1 for the next, and so on. It is a hash table
 * of our own. A Map would need a string for each key, which costs a bulk load more than encoding the key.
 */
export class KeySlots {
  /** By slot. */
  readonly keys: ByteList = new ByteList();
  /**
   * A bucket is two numbers: a key's hash, and its slot plus one, or zero if the bucket is free. A key takes the first
   * free bucket from its hash on, and at most half of them are in use.
   */
  private buckets = new Int32Array(16);
  /** Random, so that keys from a stranger cannot be chosen to collide. */
  private readonly seed = (Math.random() * 2 ** 30) | 0;

  /** The key's slot, or -1. */
  find(key: Uint8Array): number {
    return this.buckets[this.bucketOf(key, this.hashOf(key)) + 1]! - 1;
  }

  /** The key's slot, which is a new one unless the key was added before. */
  add(key: Uint8Array): number {
    if (4 * this.keys.length === this.buckets.length) this.grow();
    const hash = this.hashOf(key);
    const bucket = this.bucketOf(key, hash);
    if (this.buckets[bucket + 1] === 0) {
      this.keys.push(key);
      this.buckets[bucket] = hash;
      this.buckets[bucket + 1] = this.keys.length;
    }
    return this.buckets[bucket + 1]! - 1;
  }

  /** FNV-1a, with its high bits folded in, since only the low ones choose a bucket. */
  private hashOf(key: Uint8Array): number {
    let hash = this.seed;
    for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key[at]!, 0x01000193);
    hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
    return hash ^ (hash >>> 15);
  }

  /** Where the bucket starts that holds the key, or else the free one in which it belongs. */
  private bucketOf(key: Uint8Array, hash: number): number {
    const { buckets } = this;
    const mask = buckets.length - 2;
    for (let bucket = hash & mask; ; bucket = (bucket + 2) & mask) {
      const slot = buckets[bucket + 1]! - 1;
      if (slot < 0 || (buckets[bucket] === hash && this.keys.equals(slot, key))) return bucket;
    }
  }

  private grow(): void {
    const old = this.buckets;
    const buckets = new Int32Array((old.length < 2 ** 16 ? 4 : 2) * old.length);
    const mask = buckets.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let bucket = old[from]! & mask;
      while (buckets[bucket + 1] !== 0) bucket = (bucket + 2) & mask;
      buckets[bucket] = old[from]!;
      buckets[bucket + 1] = old[from + 1]!;
    }
    this.buckets = buckets;
  }
}
