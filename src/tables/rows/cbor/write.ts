import { CBOR_LIST, CBOR_MAP } from "./heads.js";

/** In bytes. */
export const MAX_ROW_SIZE: number = 64 * 2 ** 20;

/** Where a row is being written: into `bytes`, up to `at`. `bytes` and `view` are replaced when full. */
export interface RowTarget {
  bytes: Uint8Array;
  view: DataView;
  at: number;
}

export function newRowTarget(size: number): RowTarget {
  const bytes = new Uint8Array(size);
  return { bytes, view: new DataView(bytes.buffer), at: 0 };
}

export function makeRoom(target: RowTarget, room: number): void {
  if (target.at + room > target.bytes.length) growTarget(target, room);
}

/** Throws a RangeError once the row is sure to be too large. Text asks for up to three times the room that it takes. */
export function growTarget(target: RowTarget, room: number): void {
  if (target.at + room / 3 > MAX_ROW_SIZE + 16) throw new RangeError("the row is too large");
  const { bytes, view } = newRowTarget(Math.max(target.at + room, 2 * target.bytes.length));
  bytes.set(target.bytes);
  target.bytes = bytes;
  target.view = view;
}

export function writeByte(target: RowTarget, byte: number): void {
  makeRoom(target, 1);
  target.bytes[target.at++] = byte;
}

/** Starts an item of this kind. `number` is a safe integer from 0: a value, a size or a count. */
export function writeHead(target: RowTarget, kind: number, number: number): void {
  makeRoom(target, 9);
  if (number < 24) target.bytes[target.at++] = kind | number;
  else target.at = putLongHead(target.view, target.at, kind, number);
}

export function putLongHead(view: DataView, at: number, kind: number, number: number): number {
  if (number < 0x100) {
    view.setUint16(at, ((kind | 24) << 8) | number);
    return at + 2;
  }
  if (number < 0x10000) {
    view.setUint8(at, kind | 25);
    view.setUint16(at + 1, number);
    return at + 3;
  }
  if (number < 2 ** 32) {
    view.setUint8(at, kind | 26);
    view.setUint32(at + 1, number);
    return at + 5;
  }
  view.setUint8(at, kind | 27);
  view.setUint32(at + 1, number / 2 ** 32);
  view.setUint32(at + 5, number);
  return at + 9;
}

export function headSize(number: number): number {
  return number < 24 ? 1 : number < 0x100 ? 2 : number < 0x10000 ? 3 : number < 2 ** 32 ? 5 : 9;
}

/** Fills in a head for which `kept` bytes were left at `start`. If it needs more, what follows is moved up. */
export function fillHead(target: RowTarget, start: number, kept: number, kind: number, number: number): void {
  if (number < 24) {
    target.bytes[start] = kind | number;
    return;
  }
  const shift = headSize(number) - kept;
  if (shift > 0) {
    makeRoom(target, shift);
    target.bytes.copyWithin(start + kept + shift, start + kept, target.at);
    target.at += shift;
  }
  putLongHead(target.view, start, kind, number);
}

export function startMap(target: RowTarget, size: number): void {
  writeHead(target, CBOR_MAP, size);
}

/** Starts a map whose size is not known yet, and gives what `closeMap` needs. */
export function openMap(target: RowTarget): number {
  makeRoom(target, 1);
  return target.at++;
}

export function closeMap(target: RowTarget, start: number, size: number): void {
  fillHead(target, start, 1, CBOR_MAP, size);
}

/** Starts a list, and gives the elements that have to follow. */
export function startList<Element>(target: RowTarget, list: readonly Element[]): readonly Element[] {
  writeHead(target, CBOR_LIST, list.length);
  return list;
}

export function writeEmptyList(target: RowTarget): void {
  writeByte(target, CBOR_LIST);
}

export function writeEmptyMap(target: RowTarget): void {
  writeByte(target, CBOR_MAP);
}

export function appendBytes(target: RowTarget, bytes: Uint8Array): void {
  makeRoom(target, bytes.length);
  target.bytes.set(bytes, target.at);
  target.at += bytes.length;
}
