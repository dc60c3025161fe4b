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
