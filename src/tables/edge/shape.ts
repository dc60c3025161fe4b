// Which properties an input may have, and which it must.
import { describe, invalidArgument, KeyError } from "../../runtime/errors.js";
import { checkedOptions } from "../arguments.js";
import { type FieldInfo, isListType } from "../rows/compiled/layout.js";
import type { AnyTable } from "../rows/table.js";

export interface InputOptions<Omitted = string, Picked = string, IsPartial = boolean> {
  /** The fields that an input must not have. */
  omit?: readonly Omitted[] | undefined;
  /** The only fields that it may have. */
  pick?: readonly Picked[] | undefined;
  /** For a patch: any field may be left out, and a dotted name stands for one within an object. */
  partial?: IsPartial | undefined;
}

export interface InputProperty {
  readonly name: string;
  readonly field: FieldInfo;
  readonly isRequired: boolean;
}

export function propertiesOf({ fields, properties }: FieldInfo): InputProperty[] {
  return fields!.map((field, at) => ({
    name: properties![at]!,
    field,
    isRequired: field.limits.required === true && !field.isOptional,
  }));
}

export function inputProperties({ name: table, rows }: AnyTable, options: InputOptions): InputProperty[] {
  const types = { omit: "object", pick: "object", partial: "boolean" };
  const { omit = [], pick = rows.info.properties!, partial } = checkedOptions("inputSchema", options, types);
  for (const names of [omit, pick]) {
    if (!Array.isArray(names)) throw invalidArgument("inputSchema", "an array of the names of fields", names);
    // A misspelt name under `omit` would let a request set that field.
    const at = names.findIndex((name) => !rows.info.properties!.includes(name));
    if (at >= 0) throw new KeyError("invalid-argument", `${table} has no field ${describe(names[at])}`, "inputSchema");
  }
  const chosen = propertiesOf(rows.info).filter(({ name }) => pick.includes(name) && !omit.includes(name));
  return partial ? chosen.flatMap(({ field }) => patchProperties(field)) : chosen;
}

export function patchProperties(field: FieldInfo): InputProperty[] {
  const within = isListType(field.type) ? [] : (field.fields ?? []);
  return [{ name: field.name, field, isRequired: false }, ...within.flatMap(patchProperties)];
}
