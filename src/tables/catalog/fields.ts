// Takes a schema's fields into a table's record. That happens once for each schema, when it first opens the store. A
// schema that comes again is an earlier release being restarted, and must not undo what a later one has changed.
import { newRowTarget } from "../rows/cbor/write.js";
import { isWithinLimits, joinLimits } from "../rows/compiled/field-limits.js";
import { allowLacking, ownLimits } from "../rows/compiled/fit.js";
import type { FieldInfo, StoredField, StoredObject } from "../rows/compiled/layout.js";
import type { AnyTable } from "../rows/table.js";
import { bytesAsHex } from "../store/bytes.js";
import { schemaOutdated, type TableError } from "../store/errors.js";
import type { StoredRow } from "./record.js";

/** How many schemas a record remembers. One that it has forgotten counts as new. */
export const SCHEMAS_REMEMBERED = 32;

export function hasName({ name, formerly }: StoredField, wanted: string | undefined): boolean {
  return name === wanted || (formerly?.includes(wanted!) ?? false);
}

/** The edit that one schema makes to the fields of a record. */
export class FieldAdoption {
  /** The record's fields after the edit. */
  readonly row: StoredRow;
  /** A new field that stored rows would have no value for. The edit is then only for a table without rows. */
  unfilled: FieldInfo | undefined;
  private readonly table: AnyTable;
  private readonly revision: number;
  private readonly now = Date.now();

  constructor(table: AnyTable, before: StoredRow, revision: number, reservations: number) {
    const { info, digest } = table.rows;
    this.table = table;
    this.revision = revision;
    this.row = JSON.parse(JSON.stringify(before));
    this.adoptObject(this.row, info, before.schemas.length > 0);
    // A schema that is rolled back to keeps its revision, which tells which fields are from after its time.
    const known = this.row.schemas.find(([other]) => other === digest);
    const others = this.row.schemas.filter((schema) => schema !== known);
    const added = reservations > 0 ? ([digest, revision, reservations] as const) : ([digest, revision] as const);
    this.row.schemas = [...others.slice(1 - SCHEMAS_REMEMBERED), known ?? added];
  }

  /** `mayBeStored` tells whether a row from before this edit can have such an object, or read as if it had. */
  private adoptObject(stored: StoredObject, object: FieldInfo, mayBeStored: boolean): void {
    const owners = new Map<StoredField, string>();
    for (const [position, field] of object.fields!.entries()) {
      const name = object.properties![position]!;
      const [found, other] = stored.fields.filter((one) => hasName(one, name) || hasName(one, field.was));
      if (other) throw this.notFree(field, `the store has a field ${name} beside ${field.was}`, name);
      if (found?.erasing) throw this.notFree(field, `the values of ${found.name} are still being erased`, found.name);
      const rival = found && owners.get(found);
      if (rival) {
        const former = found.name === name ? rival : name;
        throw this.notFree(field, `${former} is an earlier name of ${found.name}`, former);
      }
      if (found) this.adoptField(found, field, name);
      owners.set(found ?? this.addField(stored, field, name, mayBeStored), name);
    }
    // This schema's rows will lack the fields that it has dropped.
    for (const field of stored.fields) if (!owners.has(field)) allowLacking(field);
  }

  private adoptField(stored: StoredField, field: FieldInfo, name: string): void {
    if (stored.type !== field.type) {
      const remedy = "Add a field with another name, and copy the values into it in a step";
      throw this.refusal(`the store has ${field.name} as ${stored.type}, which cannot become ${field.type}`, remedy);
    }
    if (field.was !== undefined) {
      stored.formerly = [...new Set([...(stored.formerly ?? []), stored.name, field.was])].filter(
        (old) => old !== name,
      );
      stored.name = name;
    }
    const limits = ownLimits(field);
    stored.limits = joinLimits(stored.limits, limits);
    if (stored.wanted) stored.wanted = joinLimits(stored.wanted, limits);
    if (stored.wanted && isWithinLimits(stored.limits, stored.wanted)) delete stored.wanted;
    if (field.members) this.adoptMembers(stored, field);
    if (field.isCounted) stored.counter ??= "starting";
    if (field.fields) this.adoptObject(stored as StoredObject, field, true);
  }

  private adoptMembers(stored: StoredField, { name: field, members }: FieldInfo): void {
    const numbers = new Map(stored.members);
    for (const [name, number] of members!) {
      const before = numbers.get(name) ?? number;
      if (before !== number)
        throw this.refusal(`stored rows have ${name} as ${before} in ${field}`, "Keep that number");
      numbers.delete(name);
    }
    stored.members = [...numbers, ...members!];
  }

  private addField(object: StoredObject, field: FieldInfo, name: string, mayBeLacking: boolean): StoredField {
    const { type, members, was } = field;
    const stored: StoredField = { id: object.nextId++, name, type, since: this.revision, limits: ownLimits(field) };
    object.fields.push(stored);
    if (was !== undefined) stored.formerly = [was];
    if (members) stored.members = members;
    if (field.isCounted) stored.counter = "running";
    // A required field gets its fill even in a new table, for the rows that are written after it has been dropped.
    if (field.fill && (mayBeLacking || field.limits.required)) {
      const target = newRowTarget(64);
      field.fill(target, this.now);
      stored.fill = bytesAsHex(target.bytes.subarray(0, target.at));
    } else if (mayBeLacking && field.limits.required) this.unfilled ??= field;
    if (field.fields) {
      const inner = Object.assign(stored, { fields: [], nextId: 0 });
      this.adoptObject(inner, field, mayBeLacking && type === "object" && stored.fill !== undefined);
    }
    return stored;
  }

  private notFree(field: FieldInfo, reason: string, name: string): TableError {
    const remedy = `First run migrate with a schema that has reserved "${name}"`;
    return this.refusal(`${field.name} needs a name that is not free, since ${reason}`, remedy);
  }

  private refusal(happened: string, remedy: string): TableError {
    return schemaOutdated(happened, remedy, { table: this.table });
  }
}
