import { WORKLOADS } from "./workloads.js";

/** The twenty indexes of the mixed run take these shapes in turn. */
export const MIXED = Array.from(
  { length: 20 },
  (_, turn) => (["ids", "small", "name", "texts", "floats"] as const)[turn % 5]!,
);

export const SYMMETRY_TYPES = ["int", "float", "text"] as const;

/** The schemas that the measurements import, by name. */
export const SCHEMAS: Record<string, string> = {
  ...Object.fromEntries(Object.entries(WORKLOADS).map(([name, { columns }]) => [name, `index K = 1 { ${columns} }`])),
  mixed: MIXED.map((name, turn) => `index K${turn} = ${turn + 1} { ${WORKLOADS[name].columns} }`).join("\n"),
  ...Object.fromEntries(
    SYMMETRY_TYPES.flatMap((type) =>
      ["asc", "desc", "negative"].map((variant) => {
        const column = variant === "desc" ? `${type} desc` : type;
        return [`${type}-${variant}`, `index K { a: ${column}, b: ${column}, c: ${column} }`];
      }),
    ),
  ),
  allocation: "enum E { x = 1, y = 2 } index K = 1 { a: int, b: int desc, c: E, d: bool, e: text collate nocase }",
  large: "index Text { a: text } index Binary { a: bytes }",
  lmdb: "index K = 1 { a: text, b: int desc, c: int }",
};

/** They have no indexes, since a schema takes only 2,000 tables and indexes together. */
function manyTables(count: number): string {
  return Array.from({ length: count }, (_, at) => `table T${at} = ${at + 1} { id: int, name: text, key (id) }`).join(
    "\n",
  );
}

/** Those that only `strain` imports. They take a while to compile. */
export const STRAIN_SCHEMAS: Record<string, string> = {
  ...Object.fromEntries([15, 150, 1500].map((count) => [`tables-${count}`, manyTables(count)])),
  documents: "table T0 = 1 { id: int, body: json, key (id) }",
};
