// The schemas of the suite. Most are versions of one table, to be open side by side.
import { SHOP, TRACKER } from "../tracker.js";

const people = ({ role = "admin = 1, guest = 2", fields = "", name = "text", keys = "", after = "", key = "id" }) => `
enum Role { ${role} }
table People = 1 {
  id: int, name: ${name}, email: text, role: Role ${fields}
  key (${key})
  ${keys}
}
${after}`;

const BY_NAME = "index name = 2 (name)";
const BY_ROLE = "index role = 3 (role, name)";

const TEAMS = (keys) => `table Teams = 20 { id: int, name: text key (id) ${keys} }`;

const RELATED = `
table Customers = 1 {
  id: int, name: text, age: int = 0, tags: text[] = []
  key (id) index name = 2 (name) index tag = 3 (each tags as tag)
}
table Orders = 4 { id: int, customer: int? key (id) index customer = 5 (customer desc) references Customers on delete cascade }
table Lines = 6 {
  order: int, line: int, product: int?, extras: int[] = []
  key (order, line) references Orders on delete cascade
  index product = 7 (product) references Products
  index extra = 15 (each extras as extra) references Products
}
table Products = 8 { id: int key (id) }
table Nodes = 9 { id: int, parent: int? key (id) index parent = 10 (parent) references Nodes on delete cascade }
table Seats = 11 { id: int, show: int key (id) index show = 12 (show) }
table Sessions = 13 { id: int, expiresAt: timestamp key (id) index expiry = 14 (expiresAt) }`;

const notes = (word, body = "body: text") => `
table Notes = 1 {
  id: int, slug: text, tags: text[] = [], hidden: bool?, ${body}
  key (id)
  unique slug = 2 (slug) ${word}
  index tag = 3 (each tags as tag) ${word} where hidden is null
}`;

const TEAM = `
table Users = 1 {
  org: int = 1, id: int = auto, email: text, logins: int = 0, prefs: { lang: text = "en", theme: text? }
  key (org, id) unique email = 2 (email collate casefold)
}
table Issues = 3 {
  id: int, org: int = 1, title: text = "", assignee: int?, reviewer: int?, author: int?, updatedAt: timestamp = now on update
  key (id)
  index assignee = 4 (org, assignee) covering references Users on delete set null
  index reviewer = 5 (org, reviewer) where reviewer is not null references Users on delete set null
  index author = 6 (org, author) references Users on delete cascade
  index changed = 7 (updatedAt)
}`;

export const SCHEMAS = {
  team: TEAM,
  covering: notes("covering"),
  uncovered: notes(""),
  coveringErased: notes("covering", 'reserved "body"'),
  unindexed: "table Notes = 1 { id: int, slug: text, tags: text[] = [], hidden: bool?, body: text key (id) }",
  related: RELATED,
  unrelated: RELATED.replace(/references \w+( on delete cascade)?/g, ""),
  tracker: `${TRACKER}
    table Comments = 7 { issue: int, at: timestamp, body: bytes? key (issue, at) }
    table Counters = 300 { name: text, count: int key (name) }`,
  first: people({ keys: `${BY_NAME} ${BY_ROLE}` }),
  added: people({ keys: `${BY_NAME} ${BY_ROLE} unique email = 4 (email)` }),
  changed: people({ keys: `index name = 2 (name desc) ${BY_ROLE}` }),
  reserving: people({ keys: BY_ROLE, after: "reserved 2" }),
  rekeyed: people({ keys: `${BY_NAME} ${BY_ROLE}`, key: "id desc" }),
  widened: people({
    role: "admin = 1, guest = 2, owner = 3",
    name: "text?",
    fields: ", age: int?",
    keys: "index called = 2 (name as called) limit 900 index role = 3 (role, name nulls last)",
  }),
  renumbered: people({ role: "admin = 1, guest = 2, owner = 4", keys: `${BY_NAME} ${BY_ROLE}` }),
  narrowed: people({ role: "admin = 1", name: "text(3)", fields: ", age: int", keys: `${BY_NAME} ${BY_ROLE}` }),
  aged: people({ fields: ", age: int", keys: `${BY_NAME} ${BY_ROLE} index age = 5 (age)` }),
  dropped: "table Other = 9 { id: int key (id) } reserved 1, 2, 3",
  colliding: "table Other = 9 { id: int key (id) index id = 1 (id desc) }",
  pair: people({ keys: `${BY_NAME} ${BY_ROLE}`, after: TEAMS("") }),
  pairAdded: people({
    keys: `${BY_ROLE} unique email = 4 (email)`,
    after: `${TEAMS("unique name = 21 (name)")} reserved 2`,
  }),
  madeUnique: people({ keys: `unique name = 2 (name) ${BY_ROLE}` }),
  sharingIndex: "table Other = 9 { id: int key (id) index id = 3 (id desc) }",
  nested: `table Orders = 1 {
    id: int, items.sku: text[]?, items.box.size: int?
    key (id) index sku = 2 (each items.sku as sku) index newest = 3 (id desc)
  }`,
  shop: SHOP,
  shopLater: SHOP.replace('fullName: text was "name"', 'called: text(3) was "fullName"').replace(
    "settings: json?",
    'credit: int = 0 reserved "settings"',
  ),
  squatting: "table Other = 2 { id: int key (id) }",
};
