// What may come next in a text that is being typed. The parser itself is asked: it is given each keyword in turn, and any
// other word, and its trail shows which it took. So a change to the grammar needs none here.
import { createTokenInstance, type IToken, type TokenType } from "chevrotain";
import { parser } from "./parser.js";
import { Identifier, keywords, lexer, Word } from "./tokens.js";
import { ENTRY, type RuleInUse, type Step } from "./trail.js";

/** One way to go on. */
export interface Continuation {
  /** A keyword, with those that have to follow it, as in "nulls last". Null stands for a word of the user's own. */
  readonly phrase: string | null;
  /** The rules that would take it, from the innermost outwards. */
  readonly rules: readonly RuleInUse[];
  /** What the parser has taken before it. Of each body, that is only the last entry. */
  readonly before: readonly Step[];
  readonly beginsEntry: boolean;
}

/** No entry that an editor has to understand is longer, and each is parsed some hundred times. */
const MOST_TOKENS = 500;

export function rulesAround(rule: RuleInUse | null): RuleInUse[] {
  return rule === null ? [] : [rule, ...rulesAround(rule.parent)];
}

function entryAround(rule: RuleInUse | null): RuleInUse | undefined {
  return rulesAround(rule).find(({ name }) => name === ENTRY);
}

/** `text` starts where a declaration may. */
export function continuationsOf(text: string): Continuation[] {
  const tokens = withoutEarlierEntries(text, lexer.tokenize(text).tokens);
  if (tokens.length > MOST_TOKENS) return [];

  /** The trail up to the last of these, if the parser takes that as it is meant. */
  const attempt = (types: TokenType[]): Step[] | null => {
    // A word follows, since the parser looks ahead to tell a keyword from a name.
    const added = [...types, Identifier].map((type) => tokenAt(text.length, type));
    const trail = parser.trailOf(text, [...tokens, ...added]);
    const at = trail.findIndex(({ token }) => token === added.at(-2));
    const meant = types.at(-1) === Identifier ? Word : types.at(-1);
    return trail[at]?.takenAs === meant ? trail.slice(0, at + 1) : null;
  };
  const phrasesFrom = (types: TokenType[]): string[] => {
    const longer = Object.values(keywords).flatMap((next) => {
      const trail = attempt([...types, next]);
      return trail && trail.at(-1)!.rule === trail.at(-2)!.rule ? phrasesFrom([...types, next]) : [];
    });
    return longer.length > 0 ? longer : [types.map(({ name }) => name.toLowerCase()).join(" ")];
  };

  return [Identifier, ...Object.values(keywords)].flatMap((type) => {
    const before = attempt([type]);
    if (before === null) return [];
    const { rule } = before.pop()!;
    const beginsEntry = !rulesAround(before.at(-1)?.rule ?? null).includes(entryAround(rule)!);
    const phrases = type === Identifier ? [null] : phrasesFrom([type]);
    return phrases.map((phrase) => ({ phrase, rules: rulesAround(rule), before, beginsEntry }));
  });
}

function tokenAt(offset: number, type: TokenType): IToken {
  return createTokenInstance(type, type.name, offset, Number.NaN, Number.NaN, Number.NaN, Number.NaN, Number.NaN);
}

/** Entries that have ended decide nothing. Tokens that the parser has skipped at the end do, so those stay. */
function withoutEarlierEntries(text: string, tokens: IToken[]): IToken[] {
  const trail = parser.trailOf(text, tokens);
  const last = trail.at(-1);
  const open = rulesAround(last?.rule ?? null);
  const kept = trail.filter(({ rule }) => open.includes(entryAround(rule)!)).map(({ token }) => token);
  return [...kept, ...tokens.slice(last ? tokens.lastIndexOf(last.token) + 1 : 0)];
}
