// The keys of an index that a scan has found. They share a buffer, since an array for each would cost as much as the scan.
import { type ByteSlice, copyWords, NO_BYTES, SHORT_COPY, sliceOf, viewOf } from "./bytes.js";
import type { KeyVisitor, StoreRead, StoreScanner } from "./contract.js";

/** A read whose value is empty. Its key becomes an array only if that is asked for. */
export class FoundKey implements StoreRead, ByteSlice {
  declare bytes: Uint8Array;
  declare start: number;
  declare end: number;

  constructor(bytes: Uint8Array, start: number, end: number) {
    this.bytes = bytes;
    this.start = start;
    this.end = end;
  }

  get key(): Uint8Array {
    return viewOf(this);
  }

  get value(): Uint8Array {
    return NO_BYTES;
  }
}

export function keySliceOf(read: StoreRead): ByteSlice {
  return read instanceof FoundKey ? read : sliceOf(read.key);
}

export const KEY_SHELF_SIZE = 32_768;

/** The buffer that found keys are being copied into. A full one is left to them, and never written again. */
export const keyShelf: { bytes: Uint8Array; view: DataView | null; used: number } = {
  bytes: NO_BYTES,
  view: null,
  used: 0,
};

export function shelveKey(view: DataView, start: number, end: number): FoundKey {
  const length = end - start;
  if (keyShelf.used + length + SHORT_COPY > keyShelf.bytes.length) {
    keyShelf.bytes = new Uint8Array(length + KEY_SHELF_SIZE);
    keyShelf.view = new DataView(keyShelf.bytes.buffer);
    keyShelf.used = 0;
  }
  const { bytes, used } = keyShelf;
  copyWords(view, start, length, keyShelf.view!, used);
  keyShelf.used += length;
  return new FoundKey(bytes, used, used + length);
}

/** The scan for a range whose values are known to be empty. */
export function withoutValues(scan: StoreScanner): StoreScanner | undefined {
  return (
    scan.eachKey &&
    ((range) => {
      const found: StoreRead[] = [];
      const visit: KeyVisitor = (view, start, end) => void found.push(shelveKey(view, start, end));
      const ended = scan.eachKey!(range, visit);
      return ended instanceof Promise ? ended.then(() => found) : found;
    })
  );
}
