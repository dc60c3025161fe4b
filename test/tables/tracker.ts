export const TRACKER = `enum Status { open = 1, blocked = 2, closed = 3 }

table Issues = 1 {
  project:   int
  id:        int
  slug:      text
  status:    Status
  assignee:  text?
  updatedAt: timestamp
  labels:    text[]
  author.id: int

  key (project, id)
  index  recent   = 2 (project, status, updatedAt desc)
  unique slug     = 3 (project, slug collate casefold)
  index  assignee = 4 (assignee, updatedAt desc) where assignee is not null and status in (open, blocked)
  index  label    = 5 (each labels collate nocase as label, updatedAt desc)
  index  author   = 6 (author.id as author) limit 511
}
`;

/** Fields named like keywords and like what every object inherits, and every kind of test. */
export const AWKWARD = `table Date = 7 {
  key: text, each: bool, where: bigint?, index.constructor: text?, "a.b c": int[]?, x.y.z: int?, toString: int
  key (key desc)
  unique table = 8 (each "a.b c" as in) where each = true and where in (1, -2)
  index  info  = 9 (each desc, key collate nocase as folded) where index.constructor = "" and x.y.z is null
}
table Bare = 10 { id: uuid key (id raw) }`;

/** A schema that needs compiled rows. */
export const SHOP = `enum Plan { free = 1, pro = 2 }

table Customers = 1 {
  id:       int = auto
  email:    text
  fullName: text was "name"
  plan:     Plan = free
  address:  { city: text, zip: text? }?
  settings: json?

  key (id)
  unique email = 2 (email collate casefold)
}

table Orders = 3 {
  id:       uuid = auto
  customer: int
  placedAt: timestamp = now
  items:    { sku: text, quantity: int = 1, price: decimal(12, 2) }[]

  key (id)
  index customer = 4 (customer, placedAt desc)
  index sku      = 5 (each items.sku as sku)
  reserved "coupon"
}
`;

/** Compiled rows with names that mean something in JavaScript or in generated code, and with each kind of default. */
export const AWKWARD_ROWS = `
enum Row { "a b" = 1, __proto__ = 2 }
enum Input { now = 1 }
table Map = 1 {
  given: { now: instant = now, key: uuid = auto, constructor: { toString: int? } }?
  "*/": { "a.b": Row = "a b", fields: Input[] = [], valueOf: { deep: { x: any } }[2] }[]
  constructor: json, list: json[]?, source: bytes?, target: bigint(0..9) = 1, row: date = "2026-01-05", size: bool = false
  start: float64 = 1e-7, left: decimal = 1.5, layout: text(9)? = "*/" was "\\u2028", element: timestamp[]
  key (given.key, left) index i = 2 (each "*/"."a.b" as e) index j = 3 (given.constructor.toString)
}
table Keyed = 4 { id: int = auto key (id) }
table Deep = 5 { id: int, a: { b: { c: { d: int? }? }[] }? key (id) index i = 6 (each a.b.c.d as d) }
`;
