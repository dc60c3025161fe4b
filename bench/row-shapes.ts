// The rows on which the row codec is measured. All are made from real places.
import type { Schema } from "avsc";
import type { City } from "../examples/city-data.js";

export interface RowShape {
  title: string;
  fields: string;
  /** The same fields for avsc. It has no type for a `Date`, so `time` names a logical one. */
  avro: Record<string, Schema>;
  rowOf(city: City, at: number): { id: number };
}

const time = { type: "long", logicalType: "time" } as const;

function record(name: string, fields: Record<string, Schema>): Schema {
  return { type: "record", name, fields: Object.entries(fields).map(([field, type]) => ({ name: field, type })) };
}

export const avroSchemaOf = ({ avro }: RowShape): Schema => record("Row", avro);

export const ROW_SHAPES = {
  place: {
    title: "A place: two texts, two integers, two doubles",
    fields: "id: int, name: text(200), country: text(2), population: int, latitude: float, longitude: float",
    avro: { id: "int", name: "string", country: "string", population: "int", latitude: "double", longitude: "double" },
    rowOf: ({ id, name, country, population, latitude, longitude }) => ({
      id,
      name,
      country,
      population,
      latitude,
      longitude,
    }),
  },
  customer: {
    title: "A customer: an enum, a time, nulls, an optional object",
    fields: `id: int, email: text, name: text, plan: Plan, isActive: bool, joinedAt: timestamp, note: text?
      address: { city: text, zip: text? }?`,
    avro: {
      ...{ id: "int", email: "string", name: "string", plan: { type: "enum", name: "Plan", symbols: ["free", "pro"] } },
      ...{ isActive: "boolean", joinedAt: time, note: ["null", "string"] },
      address: ["null", record("Address", { city: "string", zip: ["null", "string"] })],
    } as Record<string, Schema>,
    rowOf: ({ id, name, country }, at) => ({
      id,
      email: `user${id}@example.${country.toLowerCase()}`,
      name,
      plan: at % 3 ? "free" : "pro",
      isActive: at % 5 > 0,
      joinedAt: new Date(1.7e12 + 1013 * id),
      note: at % 4 ? null : `Moved to ${name} last year, and asked for the invoices by post`,
      address: at % 3 ? { city: name, zip: at % 2 ? null : `${id % 100_000}` } : null,
    }),
  },
  order: {
    title: "An order: a uuid, and one to five items with a decimal",
    fields: "id: int, token: uuid, placedAt: timestamp, items: { sku: text, quantity: int, price: decimal(12, 2) }[]",
    avro: {
      ...{ id: "int", token: "string", placedAt: time },
      items: { type: "array", items: record("Item", { sku: "string", quantity: "int", price: "string" }) },
    } as Record<string, Schema>,
    rowOf: ({ id, country, population }, at) => ({
      id,
      token: crypto.randomUUID(),
      placedAt: new Date(1.7e12 + 1013 * id),
      items: Array.from({ length: 1 + (at % 5) }, (_, line) => ({
        sku: `${country}-${(id + line) % 10_000}`,
        quantity: 1 + line,
        price: (((population + line) % 100_000) / 100).toFixed(2),
      })),
    }),
  },
} satisfies Record<string, RowShape>;

export const rowSchemaOf = ({ fields }: RowShape): string =>
  `enum Plan { free = 1, pro = 2 } table T = 1 { ${fields} key (id) }`;
