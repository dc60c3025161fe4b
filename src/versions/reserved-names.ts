// A later version goes on erasing what an earlier one has reserved, although its own `reserved` line has gone. So a store
// that skips them only has to stop for that before the name is used again.
import { allFields, isObject, type Table } from "../model.js";
import type { Lineage } from "./lineage.js";

export interface Inheritance {
  /** As the later table spells them, since an object around a field may have been renamed. */
  names: string[];
  /** Whether a name cannot wait, because the later version uses it or lacks the table. */
  erasesFirst: boolean;
}

/** What becomes of the `names` that are reserved in `table`, if the next version has it as `next`. */
export function inheritNames(
  names: readonly string[],
  table: Table,
  next: Table | undefined,
  { ids }: Lineage,
): Inheritance {
  if (!next) return { names: [], erasesFirst: names.length > 0 };
  const fields = allFields(next.row);
  const renamed = allFields(table.row).flatMap((object) => {
    const heir = isObject(object) && fields.find((field) => ids.get(field) === ids.get(object));
    return heir ? [[`${object.name}.`, `${heir.name}.`] as const] : [];
  });
  const inUse = fields.flatMap(({ name, path, was }) =>
    was === null ? name : [name, [...path.slice(0, -1), was].join(".")],
  );
  const free = names
    .map((name) => {
      // An object comes before those within it, so the last that fits is the innermost.
      const [from, to] = renamed.findLast(([prefix]) => name.startsWith(prefix)) ?? ["", ""];
      return to + name.slice(from.length);
    })
    .filter((name) => !inUse.includes(name));
  return { names: free, erasesFirst: free.length < names.length };
}
