// `bytes` and `uuid` in a row.
import type { Bytes, Described } from "../../../runtime/types.js";
import { HEX_VALUES, parseUuid, UUID_PLACES, uuidText } from "../../../runtime/uuid.js";
import { wordAt } from "../../../runtime/words.js";
import { copyBytes } from "../../store/bytes.js";
import { CBOR_BYTES } from "../cbor/heads.js";
import { damaged, type RowSource, readSize } from "../cbor/read.js";
import { appendBytes, makeRoom, type RowTarget, writeHead } from "../cbor/write.js";

export function writeRowBytes(target: RowTarget, bytes: Uint8Array): void {
  writeHead(target, CBOR_BYTES, bytes.length);
  appendBytes(target, bytes);
}

/** Gives a copy, so that a row shares no memory with the store. */
export function readRowBytes(source: RowSource): Bytes {
  const bytes = new Uint8Array(readSize(source, CBOR_BYTES, "bytes"));
  copyBytes(source.bytes, source.at, source.at + bytes.length, bytes, 0);
  source.at += bytes.length;
  return bytes;
}

export function checkRowUuid(text: string, field: Described): string {
  parseUuid(text, field);
  return text.toLowerCase();
}

/** Takes one that has been checked. */
export function writeRowUuid(target: RowTarget, text: string): void {
  makeRoom(target, 17);
  const { bytes, at } = target;
  bytes[at] = CBOR_BYTES | 16;
  for (let position = 0; position < 16; position++) {
    const place = UUID_PLACES[position]!;
    bytes[at + 1 + position] = (HEX_VALUES[text.charCodeAt(place)]! << 4) | HEX_VALUES[text.charCodeAt(place + 1)]!;
  }
  target.at += 17;
}

export function readRowUuid(source: RowSource): string {
  if (readSize(source, CBOR_BYTES, "a UUID") !== 16) throw damaged(source, "a UUID");
  const { bytes, at } = source;
  source.at += 16;
  return uuidText(wordAt(bytes, at), wordAt(bytes, at + 4), wordAt(bytes, at + 8), wordAt(bytes, at + 12));
}

/** Random words are fetched many at a time. `time` and `count` are those of the last UUID that was made. */
export const uuidMaker: { random: Int32Array; used: number; time: number; count: number } = {
  random: /* @__PURE__ */ new Int32Array(256),
  used: 256,
  time: 0,
  count: 0,
};

export function randomWord(): number {
  if (uuidMaker.used === uuidMaker.random.length) {
    const { crypto } = globalThis as { crypto?: { getRandomValues(words: Int32Array): unknown } };
    if (!crypto) throw new TypeError("uuid = auto needs crypto.getRandomValues, which this runtime lacks");
    crypto.getRandomValues(uuidMaker.random);
    uuidMaker.used = 0;
  }
  return uuidMaker.random[uuidMaker.used++]!;
}

/**
 * A UUID of version 7 (RFC 9562): 48 bits of time, a count of 12 bits, and 62 random ones. The count makes each greater
 * than the one before, within one millisecond and if the clock is set back.
 */
export function newUuid(now: number): string {
  if (now > uuidMaker.time || ++uuidMaker.count > 0xfff) {
    uuidMaker.time = Math.max(now, uuidMaker.time + 1);
    uuidMaker.count = randomWord() & 0x3ff;
  }
  const { time, count } = uuidMaker;
  return uuidText((time / 0x10000) | 0, (time << 16) | 0x7000 | count, (randomWord() >>> 2) | (1 << 31), randomWord());
}
