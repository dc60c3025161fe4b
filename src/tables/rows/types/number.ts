// `int`, `float`, `float64` and `bigint` in a row, and `bool`.
import { scratch } from "../../../runtime/buffers.js";
import { writeBigint } from "../../../runtime/numbers/bigint.js";
import { MAX_DIGITS } from "../../../runtime/tags.js";
import { type Described, VIEW } from "../../../runtime/types.js";
import { doubleBits } from "../../../runtime/words.js";
import {
  CBOR_BIGNUM,
  CBOR_BYTES,
  CBOR_DOUBLE,
  CBOR_FALSE,
  CBOR_NEGATIVE,
  CBOR_TRUE,
  CBOR_UNSIGNED,
} from "../cbor/heads.js";
import { damaged, kindAhead, type RowSource, readHead, readSize, unsignedAt } from "../cbor/read.js";
import { makeRoom, type RowTarget, writeByte, writeHead } from "../cbor/write.js";

export function writeRowInteger(target: RowTarget, value: number): void {
  if (value >= 0) writeHead(target, CBOR_UNSIGNED, value);
  else writeHead(target, CBOR_NEGATIVE, -1 - value);
}

export function readRowInteger(source: RowSource): number {
  const isNegative = kindAhead(source) === CBOR_NEGATIVE;
  const number = readHead(source, isNegative ? CBOR_NEGATIVE : CBOR_UNSIGNED, "a number");
  const value = isNegative ? -1 - number : number;
  if (Math.abs(value) > Number.MAX_SAFE_INTEGER) throw damaged(source, "a safe integer");
  return value;
}

/** The bytes depend on the value alone, so a field may go from `int` to `float` and back. */
export function writeRowNumber(target: RowTarget, value: number): void {
  if (Number.isSafeInteger(value)) writeRowInteger(target, value);
  else {
    makeRoom(target, 9);
    target.view.setUint8(target.at, CBOR_DOUBLE);
    // A NaN may have any of many bit patterns.
    target.view.setFloat64(target.at + 1, Number.isNaN(value) ? Number.NaN : value);
    target.at += 9;
  }
}

export function readRowNumber(source: RowSource): number {
  const { bytes, at } = source;
  const head = bytes[at]!;
  // The usual forms of a positive integer first: in the head itself, or in the one, two or four bytes after it.
  const size = head < 24 ? 0 : head <= 26 ? 1 << (head - 24) : head === CBOR_DOUBLE ? 8 : -1;
  if (size < 0) return readRowInteger(source);
  source.at = at + 1 + size;
  if (at + size >= bytes.length) throw damaged(source, "a number");
  if (size < 4) return size === 0 ? head : size === 1 ? bytes[at + 1]! : (bytes[at + 1]! << 8) | bytes[at + 2]!;
  const word = (bytes[at + 1]! << 24) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 8) | bytes[at + 4]!;
  if (size === 4) return word >>> 0;
  doubleBits.setInt32(0, word);
  doubleBits.setInt32(4, (bytes[at + 5]! << 24) | (bytes[at + 6]! << 16) | (bytes[at + 7]! << 8) | bytes[at + 8]!);
  return doubleBits.getFloat64(0);
}

/** Refuses one with more digits than a key can hold. */
export function checkRowBigint(value: bigint, field: Described): bigint {
  if (BigInt.asIntN(128, value) !== value) writeBigint(scratch[VIEW]!, 0, value, 0, field);
  return value;
}

export function writeRowBigint(target: RowTarget, value: bigint): void {
  const isNegative = value < 0n;
  const number = isNegative ? -1n - value : value;
  const kind = isNegative ? CBOR_NEGATIVE : CBOR_UNSIGNED;
  if (number <= Number.MAX_SAFE_INTEGER) writeHead(target, kind, Number(number));
  else if (BigInt.asUintN(64, number) === number) {
    makeRoom(target, 9);
    target.view.setUint8(target.at, kind | 27);
    target.view.setBigUint64(target.at + 1, number);
    target.at += 9;
  } else {
    const digits = number.toString(16);
    const pairs = digits.padStart(digits.length + (digits.length & 1), "0").match(/../g)!;
    writeByte(target, isNegative ? CBOR_BIGNUM + 1 : CBOR_BIGNUM);
    writeHead(target, CBOR_BYTES, pairs.length);
    for (const pair of pairs) writeByte(target, Number.parseInt(pair, 16));
  }
}

export function readRowBigint(source: RowSource): bigint {
  const { bytes, at } = source;
  const isTagged = bytes[at]! >> 1 === CBOR_BIGNUM >> 1;
  const isNegative = isTagged ? bytes[at] !== CBOR_BIGNUM : kindAhead(source) === CBOR_NEGATIVE;
  let number = 0n;
  if (isTagged) {
    source.at++;
    const size = readSize(source, CBOR_BYTES, "an integer");
    if (size > MAX_DIGITS / 2) throw damaged(source, "a smaller integer");
    for (let left = size; left > 0; left--) number = (number << 8n) | BigInt(bytes[source.at++]!);
  } else {
    const near = readHead(source, isNegative ? CBOR_NEGATIVE : CBOR_UNSIGNED, "an integer");
    if (near <= Number.MAX_SAFE_INTEGER) number = BigInt(near);
    else number = (BigInt(unsignedAt(bytes, at + 1)) << 32n) | BigInt(unsignedAt(bytes, at + 5));
  }
  return isNegative ? -1n - number : number;
}

export function writeRowBool(target: RowTarget, value: boolean): void {
  writeByte(target, value ? CBOR_TRUE : CBOR_FALSE);
}

export function readRowBool(source: RowSource): boolean {
  const byte = source.bytes[source.at++];
  if (byte !== CBOR_TRUE && byte !== CBOR_FALSE) throw damaged(source, "true or false");
  return byte === CBOR_TRUE;
}
