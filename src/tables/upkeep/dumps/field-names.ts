// Nothing tells which schema a line without a version is from. So it is read by this one's own `was` and `reserved`.
import { isPlain } from "../../../runtime/query/leading.js";
import { hasOwnName } from "../../../runtime/query/range.js";
import type { FieldInfo } from "../../rows/compiled/layout.js";

/** Renames and removes properties in place. `json` is an object's value, or a list of those. */
export function updateFieldNames(json: unknown, object: FieldInfo, dropped: readonly string[]): void {
  const prefix = object.name === "" ? "" : `${object.name}.`;
  for (const element of Array.isArray(json) ? json : [json]) {
    if (!isPlain(element)) continue;
    const values: Record<string, unknown> = element;
    for (const name of dropped) if (name.startsWith(prefix)) delete values[name.slice(prefix.length)];
    object.fields!.forEach((field, at) => {
      const [name, { was }] = [object.properties![at]!, field];
      // Beside the new name, the earlier one stays, and the row's check refuses it.
      if (was !== undefined && hasOwnName.call(values, was) && !hasOwnName.call(values, name)) {
        values[name] = values[was];
        delete values[was];
      }
      if (field.fields && hasOwnName.call(values, name)) updateFieldNames(values[name], field, dropped);
    });
  }
}
