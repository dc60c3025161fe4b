// A schema numbers no field: the table's record does. A layout joins the two, and generated code reads and writes by it.
import type { Described } from "../../../runtime/types.js";
import { CBOR_LIST, CBOR_NULL, CBOR_UNSIGNED } from "../cbor/heads.js";
import { damaged, type RowSource, readHead, readSize } from "../cbor/read.js";
import { type RowTarget, writeByte, writeHead } from "../cbor/write.js";
import { readRowInteger } from "../types/number.js";
import type { FieldLimits } from "./field-limits.js";

export type EnumMembers = readonly (readonly [name: string, number: number])[];

/** What the compiler tells of a field. Its `name` is its whole path. The row itself is an object with no name. */
export interface FieldInfo extends Described {
  /** Such as "number", "text[]" or "object". No edit may change it. */
  readonly type: string;
  readonly limits: FieldLimits;
  /** The places after the point that a read gives, where the limits allow more. */
  readonly places?: number;
  readonly members?: EnumMembers;
  /** Of an object: its fields, and the name that each has within it. */
  readonly fields?: readonly FieldInfo[];
  readonly properties?: readonly string[];
  readonly was?: string;
  /** Set for `int = auto`. */
  readonly isCounted?: true;
  /** Set if a write may leave it out although it has no `?`, and for an object if null counts as left out. */
  readonly isOptional?: true;
  readonly takesNull?: true;
  /** Writes what rows from before the field are to read as. */
  readonly fill?: (target: RowTarget, now: number) => void;
  /** Reads such a fill. A list has no need of it, and nor has what the primary key holds. */
  readonly read?: (source: RowSource, field: FieldLayout) => unknown;
}

/** What a store's record says of an object, or of the row. docs/format.md explains each part. */
export interface StoredObject {
  fields: StoredField[];
  nextId: number;
}

export interface StoredField extends Partial<StoredObject> {
  id: number;
  name: string;
  formerly?: string[];
  type: string;
  /** The record's revision when the field was added. */
  since: number;
  /** Every stored row is within these. */
  limits: FieldLimits;
  /** While `migrate` checks the rows: the narrower limits that writes are already held to. */
  wanted?: FieldLimits;
  /** Every name that a member has had. Of those with one number, the last is the newest. */
  members?: EnumMembers;
  /** In hex: the value of a row that lacks the field. */
  fill?: string;
  /** While it is `starting`, the rows have not yet been searched for the highest number. */
  counter?: "starting" | "running";
  erasing?: true;
}

/** A field of this program's, as a store has it. */
export interface FieldLayout {
  readonly info: FieldInfo;
  readonly stored: StoredField;
  /** Its name within its object. */
  readonly property: string;
  readonly id: number;
  readonly fill: Uint8Array | null;
  /** The name of each member of an enum, by its number. It also has those that only another schema knows. */
  readonly names: ReadonlyMap<number, string> | null;
  /** Of an object: in the order of `info.fields`. */
  readonly fields: readonly FieldLayout[];
  /** Of an object: for each id, the position in `fields`, or -1. */
  readonly positions: readonly number[];
  /** Of an object: the fields that the store has, and this program lacks. */
  readonly unknown: readonly StoredField[];
  /** Whether this program's schema is the last that the record has taken in. It has then dropped all that it lacks. */
  readonly isOfNewestSchema: boolean;
}

export function isListType(type: string): boolean {
  return type.endsWith("[]");
}

/** Null is a JSON value like any other. */
export function allowsNull(type: string, { required }: FieldLimits): boolean {
  return !required || type === "json";
}

/** Writes the id that goes before a field's value. */
export function startField(target: RowTarget, { id }: FieldLayout): RowTarget {
  writeHead(target, CBOR_UNSIGNED, id);
  return target;
}

/** Gives 1 if the null is left out. It has to be written where a row that lacks the field would read as something else. */
export function leaveOutNull(target: RowTarget, field: FieldLayout): number {
  if (field.fill === null) return 1;
  writeByte(startField(target, field), CBOR_NULL);
  return 0;
}

/** Reads an id, and gives the position of its field in the object, or -1 if this program has no such field. */
export function nextField(source: RowSource, { positions }: FieldLayout): number {
  const id = readHead(source, CBOR_UNSIGNED, "the id of a field");
  return id < positions.length ? positions[id]! : -1;
}

/**
 * The value of a field that a stored row lacks, or has as null. The record tells whether that can be: a field that this
 * schema requires may have been optional before. Such a row is given as it is, so that it can be mended.
 */
export function absentField<Value>(field: FieldLayout, found: null | undefined): Value {
  const { info, stored, fill } = field;
  if (fill !== null && found === undefined)
    return (isListType(info.type) ? [] : info.read!({ bytes: fill, at: 0 }, field)) as Value;
  if (allowsNull(info.type, info.limits) || allowsNull(stored.type, stored.limits)) return null as Value;
  throw new Error(`the bytes are damaged: they lack the field ${info.name}`);
}

export function readRowList<Element>(
  source: RowSource,
  field: FieldLayout,
  read: (source: RowSource, field: FieldLayout) => Element,
): Element[] {
  const list: Element[] = [];
  for (let left = readSize(source, CBOR_LIST, "a list"); left > 0; left--) list.push(read(source, field));
  return list;
}

export function readRowMember<Member extends string>(source: RowSource, { names }: FieldLayout): Member {
  const name = names!.get(readRowInteger(source));
  if (name === undefined) throw damaged(source, "the number of a member");
  return name as Member;
}
