// What to say of a type that does not exist. People bring names from SQL, TypeScript and Prisma.
import { distance } from "fastest-levenshtein";
import { FIELD_TYPE_NAMES, TYPE_NAMES, typeForAlias } from "../columns/index.js";
import { errors } from "../diagnostics/catalogue.js";
import type { Wording } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../limits.js";

/** Where a type is named: in a column of a plain index, or in a field of a table. */
export type TypePlace = "column" | "field";

type Advice = [names: string, hint: string, ...types: string[]];

/** Names that stand for no single type of ours. One that does is among that type's `aliases`. */
const ADVICE: Advice[] = [
  ["number", "write int for whole numbers, and float or float64 for others", "int", "float", "float64"],
  ["citext", "write text collate casefold"],
  [
    "timestamptz datetime datetime2 datetimeoffset",
    "write timestamp for a Date, or instant for text finer than a millisecond",
    "timestamp",
    "instant",
  ],
  ["time timetz", "store a time of day as an int, such as seconds since midnight", "int"],
  ["interval duration year", "store it as an int, in a unit of your choice", "int"],
  ["inet cidr ip ipv4 ipv6 macaddr", "store an address as bytes, which sort numerically", "bytes"],
  ["ulid", "store a ULID as text(26), which sorts by time", "text(26)"],
  ["cuid cuid2 nanoid ksuid objectid", "store it as text", "text"],
  ["byte", "write int(0..255) for one byte, or bytes for many", "int(0..255)", "bytes"],
  ["json jsonb xml object record map hstore", "a key holds no document: give each part that orders it a column"],
  ["array list set readonlyarray", "write [] after the type of the elements, as in text[]"],
  ["enum", "declare it by name, as in enum Status { open = 1 }, and write that name here"],
  ["point geometry geography", "give each coordinate a float64 column"],
  ["null undefined", "put ? after a type to allow null, as in text?"],
];

/** A field can be more than a column can, so this goes first there. */
const ADVICE_FOR_FIELDS: Advice[] = [
  ["serial smallserial bigserial identity", "write int = auto", "int = auto"],
  ["jsonb", "write json", "json"],
  ["setnull", "end the reference with on delete set null"],
  ["cascade", "end the reference with on delete cascade"],
  ["object record map hstore struct", "declare its fields in braces, as in { city: text }, or write json", "json"],
  ["xml", "store it as text", "text"],
];

const letters = (word: string): string => [...word].sort().join("");

/** One slip: a letter too many, too few or wrong, or two that are swapped. A long name may have two. */
function isLikelyTypo(written: string, meant: string): boolean {
  if (written[0] !== meant[0] || Math.abs(written.length - meant.length) > 2) return false;
  const edits = distance(written, meant);
  return edits <= (meant.length >= 8 ? 2 : 1) || (edits === 2 && letters(written) === letters(meant));
}

/** The candidate that `name` is most likely a typo of, if it is of any. */
export function nearestName(name: string, candidates: string[]): string | undefined {
  if (name.length > LIMITS.nameLength) return undefined;
  const written = name.toLowerCase();
  return candidates
    .filter((candidate) => isLikelyTypo(written, candidate.toLowerCase()))
    .sort((a, b) => distance(written, a.toLowerCase()) - distance(written, b.toLowerCase()))[0];
}

export function unknownType(name: string, enums: string[], place: TypePlace): Wording {
  const written = name.toLowerCase();
  const [known, allAdvice] =
    place === "field" ? [FIELD_TYPE_NAMES, [...ADVICE_FOR_FIELDS, ...ADVICE]] : [TYPE_NAMES, ADVICE];
  const [, advice, ...types] = allAdvice.find(([names]) => names.split(" ").includes(written)) ?? [];
  if (advice) return errors.unknownType(name, advice, types);
  const meant = typeForAlias(written) ?? nearestName(name, [...known, ...enums]);
  if (meant) return errors.unknownType(name, `did you mean ${meant}?`, [meant]);
  return errors.unknownType(name, `use one of ${known.join(", ")}, or declare an enum`);
}

/** As other schema languages write a relation. */
export function tableAsType(table: string, place: TypePlace): Wording {
  const reference = place === "field" ? `, and end an index on it with references ${table}` : "";
  return errors.unknownType(table, `a table is no type: give this the type of its primary key${reference}`);
}

/** For a type that exists, but not with these arguments. */
export function hintForArguments(keyword: string, args: string[], example: string | undefined): string {
  const [only] = args.length === 1 ? args : [];
  if (keyword === "timestamp" && only)
    return `write instant(${only}) for that many places of a second, or timestamp for a Date`;
  return example ? `write ${keyword} or ${keyword}${example}` : `write ${keyword}`;
}
