import { describe, invalidValue } from "./errors.js";
import { appendValue, closeDraft, openDraft } from "./query/draft.js";
import type { ColumnInfo } from "./types.js";

/** A key or row type whose lists may be readonly. */
export type WithReadonlyLists<Key> = { [Name in keyof Key]: ReadonlyList<Key[Name]> };

export type ReadonlyList<Value> = Value extends (infer Element)[]
  ? readonly Element[]
  : Value extends Date | Uint8Array | string | number | bigint | boolean | null | undefined
    ? Value
    : WithReadonlyLists<Value>;

/** The checked elements, in an array of our own: each is read once, before any byte is written. */
export function checkedList<Given, Checked>(
  list: readonly Given[],
  most: number,
  column: ColumnInfo,
  check: (element: Given) => Checked,
): Checked[] {
  if (!Array.isArray(list)) throw invalidValue(column, list);
  const { length } = list;
  if (length > most) throw invalidValue(column, list, `${length} elements`);
  const checked: Checked[] = [];
  for (let place = 0; place < length; place++) checked.push(check(list[place]));
  return checked;
}

export function refuseElement(column: ColumnInfo, element: unknown): never {
  throw invalidValue(column, element, `${describe(element)} among them`);
}

/** Element by element, and the shorter first. */
export function compareLists<Element>(a: Element[], b: Element[], compare: (a: Element, b: Element) => number): number {
  for (let place = 0; place < a.length && place < b.length; place++) {
    const order = compare(a[place]!, b[place]!);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** The `checkArgs` of a list: `args` holds the most elements, and `element` knows the arguments of their type. */
export function checkListArgs(column: ColumnInfo, list: readonly unknown[]): void {
  const draft = openDraft([]);
  checkedList(list, column.args![0] as number, column, (element) => {
    draft.end = 0;
    if (column.element) appendValue(draft, column.element, element);
  });
  closeDraft(draft);
}
