// What the generated check of a row calls for objects and lists.
import { describe, invalidArgument, invalidValue, KeyError } from "../../../runtime/errors.js";
import type { Described } from "../../../runtime/types.js";
import { pathStep } from "../types/json.js";
import type { FieldInfo } from "./layout.js";

/** The type of an object, from that of the field which holds it or a list of them. */
export type ObjectIn<Field> = NonNullable<Field> extends readonly (infer Element)[] ? Element : NonNullable<Field>;

/** What the check puts where `int = auto` has to give a number. No `int` has this value. */
export const UNNUMBERED: number = Number.NaN;

export function refuseValue(field: Described, value: unknown): never {
  throw invalidValue(field, value, value === undefined ? "nothing" : describe(value));
}

/** Gives the object back, unless it is none or has a property that is not declared. */
export function closedObject<Given extends object>(given: Given, object: FieldInfo): Given {
  // A Map, a Date or a Promise has no properties, and would pass for an object whose fields are all left out.
  const isObject = typeof given === "object" && given?.constructor === Object;
  if (!isObject && (describe(given) !== "[object Object]" || Symbol.iterator in given))
    throw notAnObject(given, object);
  const names = object.properties!;
  let next = 0;
  for (const name in given) {
    // Properties mostly come in the order of the schema, so the search starts after the last one.
    while (next < names.length && names[next] !== name) next++;
    if (next++ < names.length) continue;
    next = names.indexOf(name) + 1;
    if (next === 0 && given[name] !== undefined) throw undeclaredField(object, name);
  }
  return given;
}

export function notAnObject(given: unknown, object: FieldInfo): KeyError {
  if (object.name === "") return invalidArgument(object.index, "a row", given);
  return invalidValue(
    object,
    given,
    Array.isArray(given) ? "a list" : given === undefined ? "nothing" : describe(given),
  );
}

export function undeclaredField(object: FieldInfo, name: string): KeyError {
  const names = object.properties!;
  const meant = names[object.fields!.findIndex(({ was }) => was === name)] ?? closestName(name, names);
  const hint = meant === undefined ? "declare it in the schema, or leave it out" : `did you mean ${meant}?`;
  const place = (object.name + pathStep(name)).replace(/^\./, "");
  return new KeyError("invalid-value", `there is no such field: ${hint}`, object.index, place);
}

/** The name that differs least, whatever the case, if that is by a slip or two. */
export function closestName(written: string, names: readonly string[]): string | undefined {
  let [closest, least]: [string | undefined, number] = [undefined, written.length < 5 ? 2 : 3];
  for (const name of names.filter(({ length }) => Math.abs(length - written.length) < 3)) {
    const slips = slipsBetween(written.toLowerCase(), name.toLowerCase());
    if (slips < least) [closest, least] = [name, slips];
  }
  return closest;
}

/** How many letters have to be added, removed, replaced, or swapped with the next. */
export function slipsBetween(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, column) => column)];
  for (let i = 1; i <= a.length; i++) {
    const [above, row] = [rows[i - 1]!, [i]];
    for (let j = 1; j <= b.length; j++) {
      const swap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2]![j - 2]! : Infinity;
      row.push(Math.min(above[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1), 1 + Math.min(above[j]!, row[j - 1]!, swap)));
    }
    rows.push(row);
  }
  return rows[a.length]![b.length]!;
}

/** Gives a list of the checked elements. An error in one of them gets its position, as in `items[2].price`. */
export function checkRowList<Given, Checked>(
  list: readonly Given[],
  field: FieldInfo,
  check: (element: Given) => Checked,
): Checked[] {
  const { length: most = Infinity } = field.limits;
  if (!Array.isArray(list) || list.length > most) throw notAList(list, field, most);
  const checked: Checked[] = [];
  try {
    for (let at = 0, { length } = list; at < length; at++) checked.push(check(list[at]));
  } catch (error) {
    throw atPosition(error, field, checked.length);
  }
  return checked;
}

/** A list's `expected` speaks of one element. */
export function notAList(given: unknown, field: FieldInfo, most: number): KeyError {
  const expected = `a list of ${most === Infinity ? "" : `at most ${most} `}elements, each ${field.expected}`;
  const got = Array.isArray(given) ? `${given.length} elements` : given === undefined ? "nothing" : describe(given);
  return invalidValue({ ...field, expected }, given, got);
}

export function atPosition(error: unknown, { index, name }: FieldInfo, position: number): unknown {
  // A getter of the caller's may throw anything.
  if (!(error instanceof KeyError && error.index === index && error.column?.startsWith(name))) return error;
  return new KeyError(error.code, problemOf(error), index, `${name}[${position}]${error.column.slice(name.length)}`);
}

/** Its message, without the place that leads it. */
export function problemOf({ code, message, index, column }: KeyError): string {
  return message.slice(new KeyError(code, "", index, column).message.length);
}

/** The values that the objects of a list have for a field, without the nulls: those that `each` makes entries for. */
export function valuesInList<Element, Value>(
  list: readonly Element[] | null | undefined,
  field: FieldInfo,
  valueIn: (element: Element) => Value | null | undefined,
): Value[] {
  const values = checkRowList(list ?? [], field, (element) => valueIn(element ?? refuseValue(field, element)));
  return values.filter((value): value is Value => value !== null && value !== undefined);
}

/** `numberOf` throws for all but a member of its enum. */
export function checkRowMember<Member extends string>(
  member: Member,
  field: Described,
  numberOf: (member: string, field: Described) => number,
): Member {
  numberOf(member, field);
  return member;
}
