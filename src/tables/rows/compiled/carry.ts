// A write never erases a field that its program does not know. These work on bytes, since no code here can read such a field.
import { sameBytes } from "../../store/bytes.js";
import { isValueItem, joinList, joinMap, type MapItems, splitList, splitMap } from "../cbor/items.js";
import { type FieldLayout, isListType, type StoredField } from "./layout.js";

/** Whether the test holds for this field, or for one within it. */
export function someLayout(field: FieldLayout, test: (field: FieldLayout) => boolean): boolean {
  return test(field) || field.fields.some((inner) => someLayout(inner, test));
}

export function hasUnknownFields(field: FieldLayout): boolean {
  return someLayout(field, ({ unknown }) => unknown.length > 0);
}

/** The fields that the store has and this program lacks, in this object and in those within it. */
export function unknownFields(object: FieldLayout): StoredField[] {
  return [...object.unknown, ...object.fields.flatMap(unknownFields)];
}

/** The dotted name of a field of the store's, within an object of this program's. */
export function nameWithin({ info }: FieldLayout, { name }: StoredField): string {
  return info.name === "" ? name : `${info.name}.${name}`;
}

/**
 * The first unknown field for which the test holds, in the object or the list of objects that `bytes` are. The test is
 * told whether the object has a value for it.
 */
export function findUnknown(
  object: FieldLayout,
  bytes: Uint8Array | undefined,
  test: (field: StoredField, hasValue: boolean, name: string) => boolean,
): string | undefined {
  if (!isValueItem(bytes) || !hasUnknownFields(object)) return undefined;
  for (const element of isListType(object.info.type) ? splitList(bytes) : [bytes]) {
    const items = splitMap(element);
    const found = object.unknown.find((field) => test(field, items.has(field.id), nameWithin(object, field)));
    if (found) return nameWithin(object, found);
    for (const field of object.fields) {
      const inner = findUnknown(field, items.get(field.id), test);
      if (inner !== undefined) return inner;
    }
  }
  return undefined;
}

/**
 * The object `next`, with the unknown fields of `stored`. `known` is `stored` as this program would write it, if it can.
 * The elements of a list have no identity, so one is kept only if it is unchanged. `onReplaced` hears of each other
 * list, and of each object that becomes null.
 */
export function carriedOver(
  object: FieldLayout,
  next: Uint8Array,
  stored: Uint8Array,
  known: Uint8Array | undefined,
  onReplaced: (field: FieldLayout, stored: Uint8Array) => void,
): Uint8Array {
  const [items, before] = [splitMap(next), splitMap(stored)];
  const knownItems = isValueItem(known) ? splitMap(known) : undefined;
  for (const { id } of object.unknown) if (before.has(id)) items.set(id, before.get(id)!);
  for (const field of object.fields.filter(hasUnknownFields)) {
    const [item, old, oldKnown] = [items, before, knownItems].map((map) => map?.get(field.id));
    if (!isValueItem(old)) continue;
    if (!isValueItem(item)) onReplaced(field, old);
    else if (!isListType(field.info.type)) items.set(field.id, carriedOver(field, item, old, oldKnown, onReplaced));
    else if (sameBytes(item, oldKnown)) items.set(field.id, old);
    else onReplaced(field, old);
  }
  return joinMap(items);
}

export function isErasing({ erasing, fields = [] }: StoredField): boolean {
  return erasing === true || fields.some(isErasing);
}

/** An object without the fields that are being erased, however deep those lie. */
export function withoutErased(fields: readonly StoredField[], bytes: Uint8Array): Uint8Array {
  const items: MapItems = splitMap(bytes);
  for (const { id, type, erasing, fields: inner } of fields.filter(isErasing)) {
    const item = items.get(id);
    const erase = (object: Uint8Array): Uint8Array => withoutErased(inner!, object);
    if (erasing) items.delete(id);
    else if (isValueItem(item)) items.set(id, isListType(type) ? joinList(splitList(item).map(erase)) : erase(item));
  }
  return joinMap(items);
}
