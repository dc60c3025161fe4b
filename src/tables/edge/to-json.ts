import { invalidArgument } from "../../runtime/errors.js";
import { rowAsJson } from "../rows/as-json/write.js";
import type { AnyTable } from "../rows/table.js";

/** What `toJson` and `inputSchema` need of a table's object. */
export interface DescribedRows<Row, Input, AsJson> {
  /** Not for programs. */
  readonly "~table": () => unknown;
  /** Only for the type checker. No table has the property. */
  readonly "~rows"?: { readonly row: Row; readonly input: Input; readonly json: AsJson };
}

export function tableBehind(call: string, given: DescribedRows<unknown, unknown, unknown>): AnyTable {
  if (typeof given?.["~table"] === "function") return given["~table"]() as AnyTable;
  throw invalidArgument(call, "a table as the module exports it, such as Orders and not db.Orders", given);
}

/** Gives a copy of the row as a dump spells it, from which `inputSchema` and `load` get every value back. */
export function toJson<Row, AsJson>(table: DescribedRows<Row, unknown, AsJson>, row: NoInfer<Row>): AsJson {
  return JSON.parse(rowAsJson(row, tableBehind("toJson", table).rows.info));
}
