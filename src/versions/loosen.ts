// What one version has narrowed and a later one has widened again must not stop a store that skips both. So the code of
// an earlier version is compiled without such limits. Its types keep them.
import { limitsOf } from "../columns/fields.js";
import { type Enum, isObject, type RowField, type TypeReference, type ValueField } from "../model.js";
import { type FieldLimits, isWithinLimits } from "../tables/rows/compiled/field-limits.js";

/** One field in the other versions of its table. It is undefined in a version that lacks it. */
export interface OtherDeclarations {
  earlier: (RowField | undefined)[];
  later: (RowField | undefined)[];
}

export type Loosening = Partial<Pick<ValueField, "nullable" | "list" | "type" | "declaredPlaces">>;

export function looseningOf(field: RowField, { earlier, later }: OtherDeclarations): Loosening {
  const before = earlier.filter((one) => one !== undefined);
  /** The earlier declarations that allow more in some respect, if a later one does so too, or the field goes. */
  const wider = (allowsMore: (other: RowField) => boolean): RowField[] =>
    later.some((one) => !one || allowsMore(one)) ? before.filter(allowsMore) : [];
  const longer = wider(({ list }) => (list ?? 0) > (field.list ?? 0));
  const broader = isObject(field)
    ? []
    : wider((one) => !hasSameType(one as ValueField, field) && !isWithinLimits(valueLimits(one), valueLimits(field)));
  // Rows from a version without the field have no value for it.
  const hadNull = before.some(({ nullable }) => nullable) || (before.length < earlier.length && needsValue(field));
  return {
    ...(hadNull && later.some((one) => !one || one.nullable) && { nullable: true }),
    ...(longer.length > 0 && { list: Math.max(...longer.map(({ list }) => list!)) }),
    ...(broader.length > 0 && {
      type: (broader as ValueField[]).reduce((type, one) => joinTypes(type, one.type), (field as ValueField).type),
      declaredPlaces: limitsOf(field).places,
    }),
  };
}

function needsValue(field: RowField): boolean {
  if (field.default) return field.default.kind === "auto";
  return !isObject(field) || field.list !== null || field.fields.some((inner) => !inner.nullable && needsValue(inner));
}

/** It is so for most fields of most versions, and quick to tell. */
function hasSameType({ type: a }: ValueField, { type: b }: ValueField): boolean {
  return !a.enum && a.name === b.name && a.args.join() === b.args.join();
}

function valueLimits(field: RowField): FieldLimits {
  const { required: _required, length: _length, ...limits } = limitsOf(field);
  const members = isObject(field) ? undefined : field.type.enum?.members;
  return members ? { among: members.map(({ number }) => number).sort((a, b) => a - b) } : limits;
}

const larger = (a: bigint, b: bigint): bigint => (a > b ? a : b);

/** A type that takes the values of both, and whose keys are those of `own`. */
function joinTypes(own: TypeReference, other: TypeReference): TypeReference {
  if (own.enum) return { ...own, enum: joinEnums(own.enum, other.enum!) };
  if (own.name !== other.name) return own.name === "int" ? { ...own, name: "float", args: [] } : own;
  if (own.args.length === 0 || other.args.length === 0) return { ...own, args: [] };
  const [[a, b], [c, d]] = [own.args, other.args] as [[bigint, bigint], [bigint, bigint]];
  if (own.args.length === 1) return { ...own, args: [larger(a, c)] };
  if (own.name === "decimal") return { ...own, args: [larger(a - b, c - d) + larger(b, d), larger(b, d)] };
  return { ...own, args: [-larger(-a, -c), larger(b, d)] };
}

function joinEnums(own: Enum, other: Enum): Enum {
  const isLacking = (member: Enum["members"][number]): boolean =>
    !own.members.some(({ name, number }) => name === member.name || number === member.number);
  return { ...own, members: [...own.members, ...other.members.filter(isLacking)] };
}
