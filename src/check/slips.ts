// What people write by habit or by accident, with the advice for each and the edit that mends it.
import { SETTINGS_FILE } from "../diagnostics/catalogue.js";

/**
 * The pattern is tried on the line, with § before the token that is blamed, and ignores case. The replacement takes the
 * place of the match. In it, # is a free table number. Without a hint, that for what was expected is given.
 */
export type Slip = [pattern: RegExp, hint: string | null, replacement?: string];

const FOR_TABLES =
  "unique and where are for the indexes of a table, as in table Users = 1 { ... unique email = 2 (email) }";
const FOR_IMPORTS = 'write import "./common.keys", which takes all of that file';
const FOR_NULL = "put ? after the type to allow null, as in text?";
const FOR_QUESTION_MARK = "? goes straight after the type, as in name: text? desc";
const FOR_LISTS = "a list is written text[] or text[]?: it holds neither lists nor null";
const FOR_NUMBERS = "a number follows the name and =, as in Users = 1";
const FOR_BOUNDS = "bounds have two dots between them, as in int(0..99)";
const FOR_DIRECTIONS = "a direction follows its field, in the parentheses, as in index recent = 2 (at desc)";
const FOR_DEFAULTS = "a default follows =, as in count: int = 0 or at: timestamp = now";
const FOR_AUTO = "write = auto, as in id: int = auto";
const FOR_UPDATES = "write = now on update, as in updatedAt: timestamp = now on update";
const FOR_SET_NULL =
  "end the reference with on delete set null, as in index team = 4 (team) references Teams on delete set null";
const FOR_KEYS = "name the primary key on a line of its own, as in key (id)";
const FOR_REFERENCES = "a reference ends an index, as in index customer = 4 (customer) references Customers";
const FOR_COVERING =
  "write covering straight after the columns of an index or a unique, as in index city = 2 (city) covering";
const FOR_UNIQUE = "declare it on a line of its own, as in unique email = 2 (email)";
const FOR_INDEX = "declare it on a line of its own, as in index city = 2 (city)";
const FOR_COLONS = "a colon stands between the name and the type, as in id: int";
const FOR_QUOTES = 'a name with a hyphen, a space or a digit at its start needs quotes, as in "in-transit"';

/** By what the parser expected. */
export const HINTS: Record<string, string> = {
  '":"': "a column is name: type, then any of ?, asc, desc, nulls first, nulls last, collate and raw",
  '"="': "give each member its number, as in open = 1",
  '"{"': "a declaration is index Name = 1 limit 511 { ... }, or enum Name { ... }",
  '"("': "a table's keys look like key (id), or index recent = 2 (at desc)",
  '"is", "=" or "in"': "a test is one of: is null, is not null, = value, in (values)",
  '"null"': "write is null or is not null",
  "a value": 'write a member, an integer, true, false, or text as in "draft"',
  '"}"': "close the declaration with }",
  '")"': "separate what stands in parentheses with commas, as in decimal(12, 2) or key (a, b); bounds are int(0..99)",
  '"]"': "a list looks like text[] or text[10]",
  INTEGER: "write a whole number in decimal digits",
  WORD: "name it with letters, digits and _, starting with a letter",
  "a table number or a quoted name": 'write reserved 3, or reserved "Point" for an index without a number',
  "a file's name in quotes": FOR_IMPORTS,
  "a type": "write a type after the colon, as in id: int",
  "a default": 'write a number, text as in "new", true, false, a member, [], {}, now or auto',
  "a field's name in quotes": 'write was "name" or reserved "name". A reserved number stands outside the table',
  "a step's name in quotes": 'write step "prices in cents"',
  "the name of a table": FOR_REFERENCES,
  '"delete"': "write on delete cascade or on delete set null: a primary key never changes",
  '"cascade" or "set null"':
    "write on delete cascade or on delete set null. Without that, a row that is referred to cannot be deleted",
  '"update"': "only = now on update follows a field. on delete ends an index that has references",
  "a collation": "write collate casefold, nocase or rtrim",
  '"first" or "last"': "write nulls first or nulls last",
};

export const FOR_FIELDS = 'a field is name: type, then ?, then = and a default, then was "name"';

/** By what the parser expected. These are tried first. */
export const WHERE_EXPECTED: Record<string, Slip[]> = {
  '":"': [
    [/§\?\s*:\s*(\w+(?:\([^)]*\))?(?:\[\d*\])?)/, FOR_QUESTION_MARK, ": $1?"],
    [/(?<=\w)§$/, "give it a type, as in id: int"],
    [/\s*§[=;]\s*(?!(true|false|now|auto)\b)(?=[a-z])/, FOR_COLONS, ": "],
    [/(\w+) §(\w+)(?=\s*:)/, FOR_QUOTES, '"$1 $2"'],
    [/(?<=\w)\s+§(?=[a-z])/, FOR_COLONS, ": "],
  ],
  '"("': [
    [/(?<=unique\s+)index(?=\s+§)/, "write unique in the place of index, and not before it", ""],
    [/(?<=(?:index|unique)\s+\w+)\s*§:?\s*(?=\d)/, FOR_NUMBERS, " = "],
    [/§\[?([\w.]+(?:, *[\w.]+)*)\]?(?=\s*$)/, "put the columns in parentheses, as in key (id)", "($1)"],
  ],
  '")"': [
    [/\s*§(?=\}|$)/, "close the parenthesis", ")"],
    [/(?<=\d)§-(?=\d)/, FOR_BOUNDS, ".."],
    [/§:\s*(asc|desc)\b/, FOR_DIRECTIONS, " $1"],
    [/§:\s*\w+/, "a key only names fields: declare each with its type above", ""],
    [/(?<=[(,]\s*)(asc|desc)\s+§(\w+)/, FOR_DIRECTIONS, "$2 $1"],
  ],
  '"{"': [
    [/\w§-/, "name it with letters, digits and _"],
    [/(?<=enum\s+\w+\s*)§=(\s*\d+)?/, "an enum has no = and no number: its members have those", ""],
    [/(?<=(?:index|table)\s+\w+)\s*§:?\s*(?=\d)/, FOR_NUMBERS, " = "],
    [/§\((?=\s*\w+\s*:)/, "columns with types stand in braces, as in index Users = 1 { id: int }"],
    [/§\(/, "an index of fields belongs inside the braces of its table"],
  ],
  '"}"': [
    [
      /§index\s+\w+\s*=\s*\d+\s*\{[^:]*\}/,
      "the index of a table has its fields in parentheses, as in index city = 2 (city)",
    ],
  ],
  '"="': [[/§:(?=\s*\d)/, null, " ="]],
  '"null"': [[/\bset\s*§/, FOR_SET_NULL]],
  '"is", "=" or "in"': [[/§(!=|<>)\s*null\b/, null, "is not null"]],
  "a value": [[/(?<==)§=/, "a test has a single =", ""]],
  "a type": [
    [/(?<=:)§:/, FOR_COLONS, ""],
    [/§\?(\w+)/, FOR_QUESTION_MARK, "$1?"],
    [/§\[(\w+)!?\]/, FOR_LISTS, "$1[]"],
  ],
  "a default": [
    [/§\{/, "the only object that can be a default is {}"],
    [/§Date\.now\(\)/, "a default is no call: write = now", "now"],
    [/§\w+\.(\w+)\b(?!\()/, "a default is one word: write a member without its enum's name", "$1"],
  ],
  INTEGER: [
    [/(?<=\.\.)§\./, FOR_BOUNDS, ""],
    [/=\s*§"/, "a member is stored as a number, as in open = 1. Programs see its name"],
  ],
  WORD: [
    [/(?<=index)\s*§(?=\((\w+))/, "give it a name and a number, as in index city = 2 (city)", " $1 = # "],
    [/(?<=unique)\s*§(?=\((\w+))/, "give it a name and a number, as in unique email = 2 (email)", " $1 = # "],
    [/(?<=[(,]\s*)§-(\w+)/, FOR_DIRECTIONS, "$1 desc"],
  ],
};

/** Where a declaration should start. */
export const BETWEEN_DECLARATIONS: Slip[] = [
  [/§(include|require|use)\b/, FOR_IMPORTS, "import"],
  [/§(from|as)\b/, FOR_IMPORTS],
  [/§key\s*\(/, "a key belongs inside the braces of its table"],
  [/§(unique|where)\b/, FOR_TABLES],
  [/§export\s+/, "remove it: every index and enum is exported", ""],
  [/§(model|interface|type|class|struct|message)\b/, "write table for a kind of row, or index for one key's columns"],
  [/§(datasource|generator)\b/, `remove it: settings go in ${SETTINGS_FILE}`],
  [/§\}/, "there is no open brace for it to close", ""],
  [/^\s*§\w+\s*(=\s*\d+\s*)?\{/, "start it with table for a kind of row, or index for one key's columns"],
];

/** For words that end a field's line, as a constraint does in SQL. $1 is the field. */
function afterField(words: string, hint: string, declaration: string, ending = "\\S"): Slip {
  const pattern = `(?<=(?<![\\w.])(\\w+)\\s*:[^{:]*${ending})\\s+§${words}(?=\\s*([,;}]|//|key\\s*\\(|$))`;
  return [new RegExp(pattern), hint, `\n${declaration}`];
}

/** No key can be declared within an object, so these are not tried there. */
export const AFTER_FIELDS: Slip[] = [
  afterField("unique", FOR_UNIQUE, "unique $1 = # ($1) where $1 is not null", "\\?(?:[^{:]*\\S)?"),
  afterField("unique", FOR_UNIQUE, "unique $1 = # ($1)"),
  afterField("index(?:ed)?", FOR_INDEX, "index $1 = # ($1)"),
  afterField("(?:primary\\s+)?key", FOR_KEYS, "key ($1)"),
  afterField("references\\s+(\\w+)", FOR_REFERENCES, "index $1 = # ($1) references $2"),
];

export const IN_TABLES: Slip[] = [
  [
    /\breferences +\w+(?: *§\(|(?: on delete (?:cascade|set null))? +§(?:where|limit) +\w)/,
    "references stands last, and names just a table: the columns always hold its primary key",
  ],
  [/(?<==\s*now\s*)§@updatedAt/, FOR_UPDATES, "on update"],
  [/§(@default\s*\(\s*now\(\)\s*\)\s*)?@updatedAt(\s*@default\s*\(\s*now\(\)\s*\))?/, FOR_UPDATES, "= now on update"],
  [/§default\s+(current_timestamp|now)(\(\d*\))?\s+on\s+update\s+\1(\(\d*\))?/, FOR_UPDATES, "= now on update"],
  [/§default\b(?=.*\bon\s+update\b)/, FOR_UPDATES, "="],
  [/(?<=update\s+)§(current_timestamp|localtimestamp|now)\b(\(\d*\))?/, FOR_UPDATES, ""],
  [/§(current_timestamp|localtimestamp|now)\b(\(\d*\))?/, FOR_DEFAULTS, "= now"],
  [/§default\s+null\b/, "a field with ? is null by default, so put ? after the type and remove this"],
  [/§default\b/, FOR_DEFAULTS, "="],
  [/§@default\s*\(\s*now\(\)\s*\)/, FOR_DEFAULTS, "= now"],
  [/§(auto_?increment\b|auto\b|@default\s*\(\s*(autoincrement|uuid|cuid)\(\d*\)\s*\))/, FOR_AUTO, "= auto"],
  [/§(generated\b|identity\b|@default\s*\(\s*(autoincrement|uuid|cuid))/, FOR_AUTO],
  [/§@default\s*\(\s*([\w.+-]+|"[^"\\]*"|\[\])\s*\)/, FOR_DEFAULTS, "= $1"],
  [/§@default/, FOR_DEFAULTS],
  [/(?<=\w)§\(\s*\)/, "a default is no call: write = now or = auto", ""],
  [/§primary(?=\s+key\s*\()/, FOR_KEYS, ""],
  [/§(primary\b|key\b|@@?id\b)/, FOR_KEYS],
  [/\)\s*§unique\b/, "write unique in the place of index, as in unique email = 2 (email)"],
  [/§(unique\b|@@?unique)/, FOR_UNIQUE],
  [/§(index(ed)?\b|@@index)/, FOR_INDEX],
  [/(?<=delete\s+)§set_?null\b/, null, "set null"],
  [/(?<=references\s+\w+\s+)§(cascade|set null)\b/, "write on delete before it", "on delete $1"],
  [/§@relation.*SetNull/, FOR_SET_NULL],
  [/§(references\b|foreign\b|@relation)/, FOR_REFERENCES],
  [/§(covering|include|storing)\b/, FOR_COVERING],
  [/\)\s*§(asc|desc)\b/, FOR_DIRECTIONS],
  [/§reserved\b/, 'it stands in the table itself, and takes a dotted name, as in reserved "address.zip"'],
  [/§@/, "a field has no attributes: remove it"],
  [/§\{/, "an object follows a colon, as in address: { city: text }"],
  [/(index|unique)\s+\w+\s*\(.*\)\s*§=/, "the number follows the name, as in index city = 2 (city)"],
  [/§=/, FOR_FIELDS],
  [
    /(?<=:\s*(?!text|bytes)\w+\??\s+)§(?=[-\d][\d._]*(\s|$))/,
    "a default follows =, as in int = 0, and a size or bounds stand in parentheses",
  ],
];

export const IN_BODIES: Slip[] = [
  [/\?\s*§(not\s+null|required)\b/, "? allows null: without it, a value is required", ""],
  [
    /§(not\s+null\b|required\b|(?<=[\w\])]§)!(?!=))/,
    "without ?, a value is required: NOT NULL is the default, so remove it",
    "",
  ],
  [/§null(?=\s+(first|last)\b)/, "write nulls first or nulls last", "nulls"],
  [/(?<=:\s*\w+(\([^)]*\))?(\[\d*\])?)\s*§(optional|nullable|null|\|\s*(null|undefined))\b/, FOR_NULL, "?"],
  [/§(optional|nullable|null|\|\s*(null|undefined))\b/, FOR_NULL],
  [/§(\||["'].*?["']\s*\|)/, "for a choice of names, declare an enum; for numbers or text, write any"],
  [/§(unique|where)\b/, FOR_TABLES],
  [/§(primary|default|references|autoincrement)\b/, "a key has no SQL constraints: remove it"],
  [/§(asc|desc)ending\b/, "write asc or desc", "$1"],
  [/§(nocase|casefold|rtrim)\b/, "write collate before it", "collate $1"],
  [/§(precision|varying)\b/, "a type is one word: write float64 or text"],
  [/§with(out)?\b/, "a type is one word: write timestamp for a Date, or instant for text with a zone"],
  [/§(un)?signed\b/, "give the type bounds instead, as in int(0..4_294_967_295)"],
  [/§array\b/, "write [] after the type, as in text[]"],
  [/§readonly\s+/, "remove it: a list takes readonly arrays as it is", ""],
  [/(?<=:\s*(text|bytes))\s+§(\d+)\b/, "a size stands in parentheses, as in text(20)", "($2)"],
  [/§</, "write [] after the type of the elements, as in text[]"],
  [/§@/, "a key has no attributes: remove it"],
  [/\?§\[(\d*)\]/, FOR_LISTS, "[$1]?"],
  [/§\[/, FOR_LISTS],
  [/\s+(asc|desc)§\?/, FOR_QUESTION_MARK, "? $1"],
  [/§\?/, FOR_QUESTION_MARK],
  [/§(\d\w*)(?=\s*:)/, FOR_QUOTES, '"$1"'],
  [/\w§-/, FOR_QUOTES],
];
