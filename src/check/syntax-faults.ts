// From where the parser stopped to the slip that made it stop, which often lies one word earlier.
import { MAX_NESTING } from "../../grammar/fields.js";
import type { Lexeme, SyntaxFault } from "../../grammar/syntax.js";
import { fieldType } from "../columns/index.js";
import { errors, fixable } from "../diagnostics/catalogue.js";
import type { Fix, Problem, Wording } from "../diagnostics/diagnostic.js";
import type { SourceText } from "../diagnostics/source-text.js";
import { describe } from "../runtime/errors.js";
import { spanOf } from "./context.js";
import {
  AFTER_FIELDS,
  BETWEEN_DECLARATIONS,
  FOR_FIELDS,
  HINTS,
  IN_BODIES,
  IN_TABLES,
  type Slip,
  WHERE_EXPECTED,
} from "./slips.js";
import { nearestName } from "./type-hints.js";

type Unexpected = Extract<SyntaxFault, { kind: "unexpected" }>;

const SQL_STATEMENT = /^(create|alter|drop|select|insert|begin|pragma|with)$/i;
const CURLY_QUOTE = /[‘’“”„«»]/;

const DECLARING_WORDS = ["table", "index", "enum", "reserved", "import"];
const ENTRY_WORDS = ["key", "index", "unique", "reserved", "step"];
const MODIFIER_WORDS = ["asc", "desc", "nulls", "collate", "raw"];
const CLAUSE_WORDS = ["covering", "limit", "where", "references"];

/** How far a slip's pattern may look to either side. */
const REACH = 160;

/** The line around an offset, in its own file. */
class Line {
  readonly before: string;
  readonly after: string;
  readonly #offset: number;
  readonly #lineEnd: string;

  constructor(source: SourceText, offset: number) {
    const { source: file, span } = source.locate({ start: offset, end: offset });
    this.before = file.text
      .slice(Math.max(0, span.start - REACH), span.start)
      .split(/[\r\n]/)
      .at(-1)!;
    this.after = file.text.slice(span.start, span.start + REACH).split(/[\r\n]/)[0]!;
    this.#offset = offset;
    this.#lineEnd = file.text.slice(span.start, span.start + REACH).includes("\r\n") ? "\r\n" : "\n";
  }

  /** The advice of the first slip that this is. */
  adviceOf(slips: Slip[], freeNumber: number): { hint: string | null; fixes: Fix[] } | undefined {
    const marked = [this.before, this.after].map((part) => part.replaceAll("§", " ")).join("§");
    for (const [written, hint, replacement] of slips) {
      const pattern = new RegExp(written, "i");
      const match = pattern.exec(marked);
      if (match === null) continue;
      if (replacement === undefined) return { hint, fixes: [] };
      const [from, to] = [match.index, match.index + match[0].length];
      const filled = replacement
        .replace("#", String(freeNumber))
        .replace("\n", this.#lineEnd + /^\s*/.exec(this.before)![0]);
      const mended = marked.replace(pattern, filled);
      const text = mended.slice(from, mended.length - (marked.length - to));
      return { hint, fixes: [{ span: { start: this.#offsetOf(from), end: this.#offsetOf(to) }, text }] };
    }
    return undefined;
  }

  /** From a position in the marked line. */
  #offsetOf(position: number): number {
    return this.#offset - this.before.length + (position > this.before.length ? position - 1 : position);
  }
}

/** `freeNumber` is a table number that a fix may use. */
export function explainFault(fault: SyntaxFault, source: SourceText, freeNumber: number): Problem {
  if (fault.kind !== "unexpected") return { ...wordingOf(fault), span: spanOf(fault) };
  const { expected, raw } = fault;
  const foreign =
    (startsDeclaration(fault) && SQL_STATEMENT.test(raw) && errors.sql(raw)) ||
    (CURLY_QUOTE.test(raw) && errors.quotes("curly quotes")) ||
    ((raw === "\ufffd" || raw === "\0") && errors.encoding("not UTF-8, or was decoded wrongly"));
  if (foreign) return { ...foreign, span: spanOf(fault) };

  const { blamed, cursor, kind } = blameOf(fault, source);
  const line = new Line(source, cursor);
  const slips = startsDeclaration(fault)
    ? BETWEEN_DECLARATIONS
    : [
        ...(kind === "stray" ? [] : (WHERE_EXPECTED[expected] ?? [])),
        ...(fault.isInTable ? [...(fault.isInObject ? [] : AFTER_FIELDS), ...IN_TABLES] : []),
        ...IN_BODIES,
      ];
  const advice =
    line.adviceOf(slips, freeNumber) ?? (kind === "unfinished" ? undefined : typoAdvice(fault, blamed, line));
  const hint = advice?.hint ?? usualHint(fault, line);
  const wanted = { INTEGER: "an integer", WORD: "a name" }[expected] ?? expected;
  const after = kind === "unfinished" || expected === '":"' ? ` after ${describe(fault.previous!.raw)}` : "";
  const wording =
    kind === "stray"
      ? errors.strayWord(blamed.raw, hint)
      : errors.syntax(wanted + after, kind === "unfinished" ? "the end of the line" : describeFound(raw), hint);
  return { ...fixable(wording, ...(advice?.fixes ?? [])), span: spanOf(blamed) };
}

function startsDeclaration({ expected }: Unexpected): boolean {
  return expected.startsWith('"index"');
}

/**
 * No word is reserved and line ends mean nothing, so the parser takes a stray word for the name of the next entry, and
 * goes on into the next line for what a line lacks. In either case it is the token before that is to blame.
 */
function blameOf(
  fault: Unexpected,
  source: SourceText,
): { blamed: Lexeme; cursor: number; kind: "stray" | "unfinished" | "found" } {
  const { expected, previous, raw } = fault;
  const found = { blamed: fault, cursor: fault.start, kind: "found" } as const;
  if (previous === null || startsDeclaration(fault) || expected.endsWith('"}"')) return found;
  const isOnNextLine = raw !== "" && source.lineOf(fault.start) > source.lineOf(previous.start);
  if (expected === '":"' && !previous.raw.startsWith('"')) {
    const { before, after } = new Line(source, previous.start);
    const lacksOnlyColon = !isOnNextLine && fieldType(raw) && !/^\w+\s+\w+\s*:|^readonly\b/i.test(after);
    const isStray = startsEntry(before)
      ? fault.isInTable && MISSPELT_ENTRY.test(after)
      : !lacksOnlyColon && !/^\w+(-|\?:)/.test(after);
    if (isStray || /^readonly\s/i.test(after)) return { blamed: previous, cursor: previous.start, kind: "stray" };
  }
  return isOnNextLine ? { blamed: previous, cursor: previous.end, kind: "unfinished" } : found;
}

/** A word before what would follow `key`, `index`, `step` or `reserved`. */
const MISSPELT_ENTRY = /^\w+\s*(\(|"|\s\w+\s*(=\s*\d+\s*)?\([a-z_])/i;

function startsEntry(before: string): boolean {
  return /(^|[{,;.]|\*\/)\s*$/.test(before);
}

/** The keyword that may stand there, and that the word is most likely a typo of. */
function typoAdvice(
  fault: Unexpected,
  { raw }: Lexeme,
  { before }: Line,
): { hint: string; fixes: string[] } | undefined {
  const meant = nearestName(raw, wordsThatMayFollow(fault, before));
  if (meant === undefined || meant === raw.toLowerCase()) return undefined;
  const isOnField = fault.isInTable && fault.expected === '":"' && MODIFIER_WORDS.includes(meant);
  const more = isOnField ? " That goes on the column of a key, as in index recent = 2 (at desc)" : "";
  const orComma = fault.expected === '")"' ? " If it is a field, put a comma before it" : "";
  return { hint: `did you mean ${meant}?${more}${orComma}`, fixes: [meant] };
}

function wordsThatMayFollow(fault: Unexpected, before: string): string[] {
  if (startsDeclaration(fault)) return DECLARING_WORDS;
  if (fault.expected === '")"') return MODIFIER_WORDS;
  if (fault.expected !== '":"') return fault.expected.match(/(?<=")[a-z]+(?=")/g) ?? [];
  if (!fault.isInTable) return MODIFIER_WORDS;
  if (startsEntry(before)) return ENTRY_WORDS;
  return isAfterKey(before) ? CLAUSE_WORDS : [...MODIFIER_WORDS, "was"];
}

function isAfterKey(before: string): boolean {
  return /\b(key|(index|unique)\s+\w+[\s=\d]*)\s*\([^:]*$/i.test(before);
}

function usualHint({ expected, isInTable }: Unexpected, { before }: Line): string {
  if (isInTable && (expected === '":"' || expected.endsWith('or "}"')))
    return isAfterKey(before)
      ? "the columns may be followed by covering, limit, where and references, in that order"
      : FOR_FIELDS;
  return HINTS[expected] ?? "declarations look like index Users = 1 { name: text? desc, id: int }";
}

function wordingOf(fault: Exclude<SyntaxFault, Unexpected>): Wording {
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
  }
}

function describeFound(raw: string): string {
  if (raw === "") return "the end of the file";
  if (!/^[^\p{L}\x20-\x7e]$/u.test(raw)) return describe(raw);
  return `${describe(raw)} (U+${raw.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")})`;
}
