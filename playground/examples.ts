import type { State } from "./state.js";

const example = (schema: string, rows: string, queries: Record<string, string>, hex = "", hexOf = ""): State => ({
  schema: schema.trimStart(),
  rows: rows.trimStart(),
  index: Object.keys(queries)[0]!,
  queries: new Map(Object.entries(queries)),
  hex,
  hexOf,
});

/** The page opens on the first, and each on the index of its first query. */
export const EXAMPLES: Record<string, State> = {
  "An issue tracker": example(
    `
enum Status { open = 1, blocked = 2, closed = 3 }

table Issues = 1 {
  id:     int
  slug:   text
  status: Status
  due:    date?
  labels: text[]

  key (id)
  /// The work to do, the most urgent first.
  index  todo  = 2 (status, due nulls last)
  unique slug  = 3 (slug collate casefold)
  index  label = 4 (each labels as label, id desc)
}
`,
    `
{ id: 1, slug: "Crash", status: "closed", labels: ["bug"] }
{ id: 2, slug: "Docs", status: "open", labels: [] }
{ id: 30, slug: "Leak", status: "open", due: "2026-03-01", labels: ["bug"] }
{ id: 41, slug: "Theme", status: "blocked", due: "2026-02-10", labels: ["ui"] }
{ id: 50, slug: "Tab", status: "open", due: "2026-01-15", labels: ["bug", "ui"] }
{ id: 612, slug: "Icons", status: "open", due: "2026-09-30", labels: ["ui"] }
`,
    {
      "Issues.todo": '{ status: "open", due: { lt: "2026-06-01" } }',
      "Issues.slug": '{ slug: { startsWith: "LE" } }',
      "Issues.label": '{ label: "bug" }',
    },
    "04 24 62 75 67 00 e7 9b",
    "Issues.label",
  ),
  "Objects and defaults": example(
    `
table Orders = 1 {
  id:       int = auto
  placedAt: timestamp = now
  address:  { city: text, zip: text? }?
  items:    { sku: text, quantity: int = 1, price: decimal(12, 2) }[]
  extras:   json?

  key (id)
  index sku  = 2 (each items.sku as sku)
  index city = 3 (address.city as city)
}
`,
    `
{ items: [{ sku: "tea", price: "4.5" }, { sku: "cup", price: "12" }] }
{ address: { city: "Oslo" }, items: [{ sku: "tea", quantity: 3, price: "4.5" }] }
{ items: [{ sku: "pot", price: "30" }], extras: { gift: true } }
`,
    { "Orders.sku": '{ sku: "tea" }', "Orders.city": "{ city: { notNull: true } }" },
  ),
  "Two tables": example(
    `
table Authors = 1 {
  id:   int = auto
  name: text

  key (id)
}

table Books = 2 {
  id:     int = auto
  author: int
  title:  text
  year:   int?

  key (id)
  index author = 3 (author, year desc) references Authors
}
`,
    `
Authors:
{ name: "Jane Austen" }
{ name: "Mary Shelley" }

Books:
{ author: 1, title: "Emma", year: 1815 }
{ author: 2, title: "Frankenstein", year: 1818 }
{ author: 1, title: "Persuasion", year: 1817 }
`,
    { "Books.author": "{ author: 1 }, { limit: 10 }" },
  ),
  "Orders, newest first": example(
    `
index Orders = 7 {
  customer: text
  placedAt: timestamp desc
  id:       int
}
`,
    `
{ customer: "ada", placedAt: "2025-12-24T18:00:00Z", id: 1 }
{ customer: "bob", placedAt: "2026-01-02T09:30:00Z", id: 2 }
{ customer: "ada", placedAt: "2026-01-05T10:00:00Z", id: 3 }
{ customer: "adam", placedAt: "2026-02-14T12:00:00Z", id: 4 }
{ customer: "ada", placedAt: "2026-03-09T08:15:00Z", id: 5 }
`,
    { Orders: '{ customer: { in: ["ada", "bob"] }, placedAt: { gte: "2026-01-01" } }' },
  ),
  "How numbers sort": example(
    `
/// A number is a tag for its size, and then its digits in base 100.
index Numbers {
  value: float?
}
`,
    ["12345", "-Infinity", "0.123", "100", "null", "-12.345", "1e300", "0", "NaN", "1"]
      .map((value) => `{ value: ${value} }\n`)
      .join(""),
    { Numbers: "{ value: { gt: 0, lte: 100 } }" },
    "12 e6 ba 9b",
    "Numbers",
  ),
  "Paths as lists": example(
    `
/// As one text, "src-old" would sort between "src" and what is in it.
index Files = 1 {
  path: text[] collate nocase
}
`,
    `
{ path: ["src", "main.ts"] }
{ path: ["src-old"] }
{ path: ["README.md"] }
{ path: ["src"] }
{ path: ["src", "ui", "App.ts"] }
`,
    { Files: '{ path: { startsWith: ["SRC"] } }' },
  ),
};
