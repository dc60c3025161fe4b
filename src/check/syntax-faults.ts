import { MAX_NESTING } from "../../grammar/fields.js";
import type { SyntaxFault } from "../../grammar/syntax.js";
import { errors, fixable, SETTINGS_FILE } from "../diagnostics/catalogue.js";
import type { Fix, Wording } from "../diagnostics/diagnostic.js";
import type { SourceText } from "../diagnostics/source-text.js";
import { describe } from "../runtime/errors.js";

type Unexpected = Extract<SyntaxFault, { kind: "unexpected" }>;

const SQL_STATEMENT = /^(create|alter|drop|select|insert|begin|pragma|with)$/i;
const CURLY_QUOTE = /[‘’“”„«»]/;

const FOR_TABLES =
  "unique and where are for the indexes of a table, as in table Users = 1 { ... unique email = 2 (email) }";

/** Words that are taken for a column's name when they follow a type. */
const STRAY_WORDS: [RegExp, string][] = [
  [/^not$/i, "SQL's NOT NULL is the default: remove it"],
  [/^null(able)?$/i, "put ? after the type to allow null"],
  [/^(unique|where)$/i, FOR_TABLES],
  [/^(primary|default|references|autoincrement)$/i, "a key has no SQL constraints: remove it"],
  [/^(ascending|descending)$/i, "write asc or desc"],
  [/^(nocase|casefold|rtrim)$/i, "write collate before it"],
  [/^(precision|varying)$/i, "a type is one word: write float64 or text"],
  [/^with(out)?$/i, "a type is one word: write timestamp for a Date, or instant for text with a zone"],
  [/^(un)?signed$/i, "give the type bounds instead, as in int(0..4_294_967_295)"],
  [/^array$/i, "write [] after the type, as in text[]"],
  [/^readonly$/i, "remove it: a list takes readonly arrays as it is"],
];

/** Words that start a declaration in other languages. */
const FOREIGN_DECLARATIONS: [RegExp, string][] = [
  [/^(import|include|require|use)$/i, "a schema is one file, and imports nothing: copy the enum that it needs"],
  [/^(unique|where)$/i, FOR_TABLES],
  [/^export$/i, "remove it: every index and enum is exported"],
  [/^(model|interface|type|class|struct|message)$/i, "write table for a kind of row, or index for one key's columns"],
  [/^(datasource|generator)$/i, `remove it: settings go in ${SETTINGS_FILE}`],
];

/** Signs that other languages put in or after a type, each matched with the text that follows it. */
const FOREIGN_SIGNS: [RegExp, string][] = [
  [/^\|\s*(null|undefined)\b/, "put ? after the type to allow null, as in text?"],
  [/^\||^["'].*?["']\s*\|/, "for a choice of names, declare an enum; for numbers or text, write any"],
  [/^(unique|where)\b/i, FOR_TABLES],
  [/^</, "write [] after the type of the elements, as in text[]"],
  [/^@/, "a key has no attributes: remove it"],
  [/^\[/, "a list is written text[] or text[]?: it holds neither lists nor null"],
  [/^\?/, "? goes straight after the type, as in name: text? desc"],
];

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

/** What leads up to a fault in `references Users(id)`, or in a `where` or a `limit` that follows a reference. */
const PAST_A_REFERENCE = /\breferences +\w+(?: *\(|(?: on delete (?:cascade|set null))? +(?:where|limit) +\w)$/i;

/** Like `STRAY_WORDS`, and tried before them in a table. */
const STRAY_WORDS_IN_TABLES: [RegExp, string][] = [
  [/^default$/i, FOR_DEFAULTS],
  [/^(current_timestamp|localtimestamp|now)$/i, FOR_UPDATES],
  [/^(auto_?increment|generated|identity|auto)$/i, FOR_AUTO],
  [/^primary$/i, FOR_KEYS],
  [/^unique$/i, FOR_UNIQUE],
  [/^(references|foreign)$/i, FOR_REFERENCES],
  [/^(covering|include|storing)$/i, FOR_COVERING],
  [/^reserved$/i, 'it stands in the table itself, and takes a dotted name, as in reserved "address.zip"'],
];

/** Like `FOREIGN_SIGNS`, and tried before them in a table. */
const FOREIGN_SIGNS_IN_TABLES: [RegExp, string][] = [
  [/^@default\s*\(\s*(autoincrement|uuid|cuid)/i, FOR_AUTO],
  [/^(@default\s*\(\s*now\(\)\s*\)\s*)?@updatedAt/i, FOR_UPDATES],
  [/^@default/i, FOR_DEFAULTS],
  [/^@@?id\b/i, FOR_KEYS],
  [/^@relation[^\r\n]*SetNull/i, FOR_SET_NULL],
  [/^@relation/i, FOR_REFERENCES],
  [/^@@?unique/i, FOR_UNIQUE],
  [/^@/, "a field has no attributes: remove it"],
  [/^\(\s*\)/, "a default is no call: write = now or = auto"],
  [/^\{/, "an object follows a colon, as in address: { city: text }"],
  [/^=/, 'a field is name: type, then ?, then = and a default, then was "name"'],
];

/** Of those that match, the first counts. */
const RESPELLINGS_IN_TABLES: [RegExp, string][] = [
  [/^(@default\s*\(\s*now\(\)\s*\)\s*)?@updatedAt(\s*@default\s*\(\s*now\(\)\s*\))?/i, "= now on update"],
  [/^default\s+(current_timestamp|now)(\(\d*\))?\s+on\s+update\s+\1(\(\d*\))?/i, "= now on update"],
  [/^(current_timestamp|localtimestamp|now)\b(\(\d*\))?/i, ""],
  [/^set_?null\b/i, "set null"],
  [/^default\b/i, "="],
  [/^auto_?increment\b|^@default\s*\(\s*(autoincrement|uuid|cuid)\(\d*\)\s*\)/i, "= auto"],
  [/^@default\s*\(\s*now\(\)\s*\)/i, "= now"],
  [/^@default\s*\(\s*([\w.+-]+|"[^"\\]*"|\[\])\s*\)/i, "= $1"],
  [/^\(\s*\)/, ""],
];

/** The hints above that an editor can carry out: what stands there, and what should. */
const RESPELLINGS: [RegExp, string][] = [
  [/^not\s+null\b|^export\s+|^readonly\s+/i, ""],
  [/^\|\s*(null|undefined)\b/, "?"],
  [/^(asc|desc)ending\b/i, "$1"],
  [/^(nocase|casefold|rtrim)\b/i, "collate $1"],
];

const HINTS: Record<string, string> = {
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
  "a type": "write a type after the colon, as in id: int",
  "a default": 'write a number, text as in "new", true, false, a member, [], {}, now or auto',
  "a field's name in quotes": 'write was "name" or reserved "name". A reserved number stands outside the table',
  "the name of a table": FOR_REFERENCES,
  '"delete"': "write on delete cascade or on delete set null: a primary key never changes",
  '"cascade" or "set null"':
    "write on delete cascade or on delete set null. Without that, a row that is referred to cannot be deleted",
  '"update"': "only = now on update follows a field. on delete ends an index that has references",
  "a collation": "write collate casefold, nocase or rtrim",
  '"first" or "last"': "write nulls first or nulls last",
};

export function explainFault(fault: SyntaxFault, source: SourceText): Wording {
  switch (fault.kind) {
    case "quotes":
      return fixable(
        errors.quotes(CURLY_QUOTE.test(fault.raw) ? "curly quotes" : "single quotes or backticks"),
        `"${fault.raw.slice(1, -1)}"`,
      );
    case "name":
      return errors.badName();
    case "integer":
      return errors.badInteger(fault.raw);
    case "nesting":
      return errors.tooLarge("objects within each other", MAX_NESTING, "write json for what lies deeper");
    case "unclosed-name":
      return errors.unclosed("quoted name", '" on the same line');
    case "unclosed-comment":
      return errors.unclosed("comment", "*/");
    case "foreign-comment":
      return fixable(errors.foreignComment(fault.raw.startsWith("#") ? "#" : "SQL's --"), {
        span: { start: fault.start, end: fault.start + (fault.raw.startsWith("#") ? 1 : 2) },
        text: "//",
      });
    case "unexpected":
      return explainUnexpected(fault, source);
  }
}

function explainUnexpected(fault: Unexpected, source: SourceText): Wording {
  const { expected, raw, previous, isInTable } = fault;
  const following = source.text.slice(fault.start, fault.start + 80);
  if (expected.startsWith('"index"') && SQL_STATEMENT.test(raw)) return errors.sql(raw);
  if (CURLY_QUOTE.test(raw)) return errors.quotes("curly quotes");
  if (raw === "\ufffd" || raw === "\0") return errors.encoding("not UTF-8, or was decoded wrongly");
  let wanted = { INTEGER: "an integer", WORD: "a name" }[expected] ?? expected;
  let hint = HINTS[expected] ?? "declarations look like index Users = 1 { name: text? desc, id: int }";
  const stray = expected === '":"' ? previous?.raw : undefined;
  if (stray !== undefined) {
    wanted += ` after ${describe(stray)}`;
    hint = hintIn(STRAY_WORDS, stray) ?? hint;
  }
  if (expected.startsWith('"index"')) hint = hintIn(FOREIGN_DECLARATIONS, raw) ?? hint;
  else hint = hintIn(FOREIGN_SIGNS, following) ?? hint;
  if (isInTable)
    hint = hintIn(STRAY_WORDS_IN_TABLES, stray ?? "") ?? hintIn(FOREIGN_SIGNS_IN_TABLES, following) ?? hint;
  if (expected === '"null"' && previous?.raw.toLowerCase() === "set") hint = FOR_SET_NULL;
  if (isInTable && /^default$/i.test(stray ?? "") && /^.*\bon\s+update\b/i.test(following)) hint = FOR_UPDATES;
  if (expected === "a default" && raw === "{") hint = "the only object that can be a default is {}";
  if (isInTable && PAST_A_REFERENCE.test(source.text.slice(Math.max(0, fault.start - 200), fault.start + 1)))
    hint = "references stands last, and names just a table: the columns always hold its primary key";
  if (raw.startsWith("-") && source.text[fault.start - 1] === previous?.raw.at(-1)) {
    hint = 'a name with a hyphen needs quotes, as in "in-transit"';
  }
  return fixable(errors.syntax(wanted, describeFound(raw), hint), ...respellings(fault, source));
}

function respellings(fault: Unexpected, source: SourceText): Fix[] {
  const start = fault.expected === '":"' && fault.previous ? fault.previous.start : fault.start;
  const written = source.text.slice(start, start + 80);
  const all = [...RESPELLINGS, ...(fault.isInTable ? RESPELLINGS_IN_TABLES : [])];
  const [pattern, spelling = ""] = all.find(([one]) => one.test(written)) ?? [];
  if (!pattern) return [];
  const [found] = pattern.exec(written)!;
  const followsNow = /=\s*now\s*$/i.test(source.text.slice(Math.max(0, start - 80), start));
  const text = found.replace(pattern, spelling);
  return [{ span: { start, end: start + found.length }, text: followsNow ? text.replace("= now ", "") : text }];
}

function hintIn(hints: [RegExp, string][], text: string): string | undefined {
  return hints.find(([pattern]) => pattern.test(text))?.[1];
}

function describeFound(raw: string): string {
  if (raw === "") return "the end of the file";
  if (!/^[^\p{L}\x20-\x7e]$/u.test(raw)) return describe(raw);
  return `${describe(raw)} (U+${raw.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")})`;
}
