// Holds a row to the limits in the store's record, where those are narrower than this program's own.
import { hexAsBytes } from "../../store/bytes.js";
import { storedValueReader } from "../described/stored-values.js";
import { type FieldLimits, fitsLimits, isWithinLimits } from "./field-limits.js";
import { allowsNull, type FieldInfo, type FieldLayout, isListType, type StoredField } from "./layout.js";

/** The limits of a field in this program's schema. */
export function ownLimits({ limits, members }: FieldInfo): FieldLimits {
  return members ? { ...limits, among: members.map(([, number]) => number).sort((a, b) => a - b) } : limits;
}

export function limitsOnWrites({ wanted, limits }: StoredField): FieldLimits {
  return wanted ?? limits;
}

export function isWiderThanStored({ info, stored }: FieldLayout): boolean {
  return !isWithinLimits(ownLimits(info), limitsOnWrites(stored));
}

export function isNarrowerThanStored({ info, stored }: FieldLayout): boolean {
  return !isWithinLimits(stored.limits, ownLimits(info));
}

/** Whether a row that lacked the field would read as something that its limits rule out: as null, or as its fill. */
export function needsValue(field: StoredField): boolean {
  const { type, fill, fields } = field;
  const limits = limitsOnWrites(field);
  if (fill === undefined) return !allowsNull(type, limits);
  // The fill of a list or an object is an empty one.
  if (isListType(type)) return false;
  if (fields) return fields.some((inner) => !inner.erasing && needsValue(inner));
  const read = storedValueReader(type);
  return read !== undefined && !fitsLimits(read({ bytes: hexAsBytes(fill), at: 0 }), limits);
}

/** Widens the limits of a field until a row may lack it. */
export function allowLacking(field: StoredField): void {
  if (!needsValue(field)) return;
  if (field.fill !== undefined && field.fields) {
    field.fields.forEach(allowLacking);
    return;
  }
  const widened = ({ required, ...others }: FieldLimits): FieldLimits =>
    field.fill === undefined ? others : { ...(required && { required }) };
  field.limits = widened(field.limits);
  if (field.wanted) field.wanted = widened(field.wanted);
}

/** The first field with a value that the store's record rules out. */
export function findUnfit(field: FieldLayout, value: unknown): FieldInfo | undefined {
  const { info, stored, fields } = field;
  const limits = limitsOnWrites(stored);
  if (value === null) return allowsNull(info.type, limits) ? undefined : info;
  const elements = isListType(info.type) ? (value as unknown[]) : [value];
  if (elements.length > (limits.length ?? Infinity)) return info;
  for (const element of elements) {
    if (!fitsLimits(info.members?.find(([name]) => name === element)?.[1] ?? element, limits)) return info;
    for (const inner of fields) {
      const unfit = findUnfit(inner, Object(element)[inner.property]);
      if (unfit) return unfit;
    }
  }
  return undefined;
}
