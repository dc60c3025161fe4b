// A schema's history, as its module needs it.
import type { CheckedFile } from "../check/analyze.js";
import type { Enum, Schema } from "../model.js";
import { digestOfVersion, hasSameContents } from "./contents.js";
import { type VersionedTable, VersionedTables } from "./tables.js";
import { TableVariants } from "./variants.js";

export interface History {
  /** From the first to the schema itself. */
  versions: Version[];
  /** The enums of earlier versions that differ from the schema's own. Their names hold a `$`. */
  enums: Enum[];
}

export interface Version {
  digest: string;
  isDraft: boolean;
  tables: VersionedTable[];
  reserved: number[];
  /** The steps that no earlier version has, each with the number of its table. */
  steps: { name: string; table: number }[];
}

/** There has to be a frozen version. */
export function historyOf(schema: Schema, frozen: readonly CheckedFile[]): History {
  const isDraft = !hasSameContents(schema, frozen.at(-1)!.schema);
  // The frozen file counts for the last too, since formatting the schema may change how a default is spelt.
  const schemas = [...frozen.map((file) => file.schema), ...(isDraft ? [schema] : [])];
  const stepNames = new Set<string>();
  const steps = schemas.map(({ tables }) =>
    tables
      .flatMap(({ key, steps: lines }) => lines.map(({ name }) => ({ name, table: key.index.table! })))
      .filter(({ name }) => stepNames.size < stepNames.add(name).size),
  );
  const variants = new TableVariants(schema.enums);
  const tables = new VersionedTables(schemas, variants);
  const versions = schemas.map((one, at): Version => {
    const isOwn = at === schemas.length - 1;
    const stepped = steps.slice(at).flatMap((later) => later.map(({ table }) => table));
    const versioned = tables.of(at, frozen[at], stepped);
    const withOwnCode = (table: VersionedTable): VersionedTable => {
      const declared = schema.tables.find(({ name }) => name === table.declared.name)!;
      return { ...table, declared, loosened: declared };
    };
    return {
      digest: digestOfVersion(one),
      isDraft: isDraft && isOwn,
      tables: isOwn ? versioned.map(withOwnCode) : versioned,
      reserved: one.reserved.map(({ id }) => id).filter((id) => typeof id === "number"),
      steps: steps[at]!,
    };
  });
  return { versions, enums: variants.addedEnums };
}
