// The type of a step's function.
import type { ModuleScope } from "../../code/scope.js";
import { allFields, propertyOfField, type Table } from "../../model.js";

/** Each start of a name that is checked in full gives some 30 patterns, and the time to check grows with their square. */
const MOST_STARTS = 120;

/** To explain an error, TypeScript pairs each pattern with each field, and gives up at 100,000 pairs. */
const MOST_PAIRS = 1800;

/** Past these, even the few patterns for a slip would take seconds, or nest too deep. */
const MOST_LETTERS = 1500;
const LONGEST_NAME = 32;

/** `name` is a type, and so is `table`, which stands for the names of `tables` in `transaction`. */
export function stepType(
  scope: ModuleScope,
  transaction: string,
  table: string,
  name: string,
  tables: Table[],
): string {
  return `${scope.use("StepOn")}<${transaction}, ${table}, ${name}, ${Math.min(...tables.map(depthOf))}>`;
}

/** How many letters of each field's name TypeScript can check in full: see only-fields.ts. */
function depthOf({ row }: Table): number {
  const fields = allFields(row).map((field) => ({
    around: field.path.slice(0, -1).join(),
    name: propertyOfField(field),
  }));
  const longest = Math.max(...fields.map(({ name }) => name.length));
  if (longest > LONGEST_NAME || fields.reduce((sum, { name }) => sum + name.length, 0) > MOST_LETTERS) return 0;
  const starts = new Set<string>();
  for (let depth = 0; depth <= longest; depth++) {
    for (const { around, name } of fields) starts.add(`${around} ${name.slice(0, depth)}`);
    if (starts.size > Math.min(MOST_STARTS, MOST_PAIRS / fields.length)) return depth;
  }
  return longest + 1;
}
