// Holds a row to the limits in the store's record, where those are narrower than this program's own.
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

export function needsValue(field: StoredField): boolean {
  return field.fill === undefined && !allowsNull(field.type, limitsOnWrites(field));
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
