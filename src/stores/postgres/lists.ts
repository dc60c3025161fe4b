// What a commit hands to the server, as lists: within a statement's text, or as parameters.
import { bytesAsHex, pooledBytes } from "../../tables/store/bytes.js";
import type { StoreRead, StoreWrite } from "../../tables/store/contract.js";
import type { Lock } from "./locks.js";

/** By name, the type of each list's elements. */
const ELEMENT_TYPES = {
  seenKeys: "bytea",
  seenValues: "bytea",
  gapStarts: "bytea",
  gapEnds: "bytea",
  removedKeys: "bytea",
  storedKeys: "bytea",
  storedValues: "bytea",
  receiptKeys: "bytea",
  locks: "int",
  areExclusive: "bool",
} as const;

/** PostgreSQL's own numbers for those types. */
const TYPE_NUMBERS = { bool: 16, bytea: 17, int: 23 };

export type ListName = keyof typeof ELEMENT_TYPES;

/** In the order of the function's parameters. */
export const LIST_NAMES = /* @__PURE__ */ Object.keys(ELEMENT_TYPES) as ListName[];

type ListElement = Uint8Array | number | boolean;

export type Lists = Record<ListName, readonly ListElement[]>;

/** Gives the SQL that stands for a list. */
export type ListSql = (name: ListName) => string;

export function listsOf(
  reads: readonly StoreRead[],
  writes: readonly StoreWrite[],
  locks: readonly Lock[] = [],
  receipts: readonly StoreWrite[] = [],
): Lists {
  const present = reads.filter(({ gapEnd, value }) => !gapEnd && value);
  const absent = reads.filter(({ gapEnd, value }) => !gapEnd && !value);
  const gaps = reads.filter(({ gapEnd }) => gapEnd);
  const allWrites = [...writes, ...receipts];
  const stored = allWrites.filter(({ value }) => value);
  return {
    // The absent keys come last, where `unnest` fills up the shorter list of values with NULL.
    seenKeys: [...present, ...absent].map(({ key }) => key),
    seenValues: present.map(({ value }) => value!),
    gapStarts: gaps.map(({ key }) => key),
    gapEnds: gaps.map(({ gapEnd }) => gapEnd!),
    removedKeys: allWrites.filter(({ value }) => !value).map(({ key }) => key),
    storedKeys: stored.map(({ key }) => key),
    storedValues: stored.map(({ value }) => value!),
    receiptKeys: receipts.map(({ key }) => key),
    locks: locks.map(([number]) => number),
    areExclusive: locks.map(([, isExclusive]) => isExclusive),
  };
}

export function typeOfList(name: ListName): string {
  return `${ELEMENT_TYPES[name]}[]`;
}

/** It has no NULL, which `array_nulls=off` would read as four letters. */
export function arrayAsText(list: readonly ListElement[]): string {
  return `{${list.map((element) => (typeof element === "object" ? `"\\\\x${bytesAsHex(element)}"` : element))}}`;
}

/** Writes the lists into the statement. They hold no text of the user's, and no dollar sign. */
export function asLiterals(lists: Lists): ListSql {
  return (name) => `$$${arrayAsText(lists[name])}$$::${typeOfList(name)}`;
}

/** In the server's binary format for arrays. Spelling and parsing hex would take a tenth of a small commit's time. */
export function asParameters(lists: Lists): Uint8Array[] {
  return LIST_NAMES.map((name) => arrayAsBytes(lists[name], TYPE_NUMBERS[ELEMENT_TYPES[name]]));
}

function sizeOfElement(element: ListElement): number {
  return typeof element === "object" ? element.length : typeof element === "number" ? 4 : 1;
}

function arrayAsBytes(list: readonly ListElement[], typeNumber: number): Uint8Array {
  // One dimension, no NULL, the elements' type, their count, and the subscript of the first.
  const head = [1, 0, typeNumber, list.length, 1];
  const bytes = pooledBytes(list.reduce<number>((size, element) => size + 4 + sizeOfElement(element), 4 * head.length));
  let end = 0;
  const putInt = (int: number): void => {
    for (let shift = 24; shift >= 0; shift -= 8) bytes[end++] = int >> shift;
  };
  head.forEach(putInt);
  for (const element of list) {
    putInt(sizeOfElement(element));
    if (typeof element === "number") putInt(element);
    else if (typeof element === "boolean") bytes[end++] = Number(element);
    else {
      bytes.set(element, end);
      end += element.length;
    }
  }
  return bytes;
}
