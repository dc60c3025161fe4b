import { createToken, Lexer, type TokenType } from "chevrotain";

/** chevrotain rebuilds a pattern without its `u` flag, so those with Unicode classes are matched here. */
function unicodeToken(name: string, pattern: RegExp, extra: { categories?: TokenType[]; group?: string }): TokenType {
  const sticky = new RegExp(pattern.source, "uy");
  const exec = (text: string, offset: number): RegExpExecArray | null => {
    sticky.lastIndex = offset;
    return sticky.exec(text);
  };
  return createToken({ name, pattern: exec, line_breaks: false, ...extra });
}

/** A bare word. Every keyword is one too, since none is reserved. */
export const Word = createToken({ name: "Word", label: "WORD", pattern: Lexer.NA });
export const Quoted = createToken({ name: "Quoted", label: "QUOTED", pattern: Lexer.NA });

export const Identifier = unicodeToken("Identifier", /[\p{ID_Start}_]\p{ID_Continue}*/u, { categories: [Word] });

function keyword(text: string): TokenType {
  const pattern = new RegExp(text, "i");
  return createToken({
    name: text.toUpperCase(),
    label: `"${text}"`,
    pattern,
    longer_alt: Identifier,
    categories: [Word],
  });
}

function mark(name: string, text: string): TokenType {
  return createToken({ name, label: `"${text}"`, pattern: text });
}

/** In the order in which an editor offers them. Each has to stand after the longer ones that start with it, as `in` does. */
export const keywords = {
  table: keyword("table"),
  key: keyword("key"),
  index: keyword("index"),
  unique: keyword("unique"),
  enum: keyword("enum"),
  reserved: keyword("reserved"),
  import: keyword("import"),
  step: keyword("step"),
  asc: keyword("asc"),
  desc: keyword("desc"),
  nulls: keyword("nulls"),
  first: keyword("first"),
  last: keyword("last"),
  collate: keyword("collate"),
  raw: keyword("raw"),
  each: keyword("each"),
  as: keyword("as"),
  covering: keyword("covering"),
  where: keyword("where"),
  limit: keyword("limit"),
  and: keyword("and"),
  references: keyword("references"),
  is: keyword("is"),
  null: keyword("null"),
  not: keyword("not"),
  in: keyword("in"),
  was: keyword("was"),
  on: keyword("on"),
  delete: keyword("delete"),
  cascade: keyword("cascade"),
  set: keyword("set"),
  update: keyword("update"),
};

export const marks = {
  openBrace: mark("OpenBrace", "{"),
  closeBrace: mark("CloseBrace", "}"),
  openParen: mark("OpenParen", "("),
  closeParen: mark("CloseParen", ")"),
  openBracket: mark("OpenBracket", "["),
  closeBracket: mark("CloseBracket", "]"),
  colon: mark("Colon", ":"),
  comma: mark("Comma", ","),
  semicolon: mark("Semicolon", ";"),
  equals: mark("Equals", "="),
  question: mark("Question", "?"),
  dots: mark("Dots", ".."),
  dot: mark("Dot", "."),
};

/** Wider than a valid integer: a default may be `1.5e-7`, and elsewhere that or `0x10` is one fault and not several. */
export const Integer = createToken({
  name: "Integer",
  label: "INTEGER",
  pattern: /[-+]?\d(?:[\d_]*(?:\.\d+)?[eE][-+]\d+|\w*(?:\.\d\w*)?)/,
});

const quoted = (name: string, pattern: RegExp): TokenType => createToken({ name, pattern, categories: [Quoted] });
export const DoubleQuoted = quoted("DoubleQuoted", /"(?:[^"\\\r\n]|\\[^\r\n])*"/);
export const WronglyQuoted = quoted("WronglyQuoted", /['`‘’“”„«][^'`"‘’“”»\r\n]*['`"‘’“”»]|"[^“”\r\n]*[“”]/);
export const Unclosed = createToken({ name: "Unclosed", pattern: /"[^\r\n]*/ });

const comment = (name: string, pattern: RegExp): TokenType => createToken({ name, pattern, group: "comments" });
const LineComment = comment("LineComment", /\/\/[^\r\n]*/);
const BlockComment = comment("BlockComment", /\/\*[\s\S]*?\*\//);
export const UnclosedComment = comment("UnclosedComment", /\/\*[\s\S]*/);
export const ForeignComment = comment("ForeignComment", /(?:--|#)[^\r\n]*/);

const Space = unicodeToken("Space", /[\s\u200b\u2060]+/u, { group: Lexer.SKIPPED });

/** Any other character. The parser reports it, knowing what should have stood there. */
const Stray = unicodeToken("Stray", /./su, {});

export const allTokens: TokenType[] = [
  Space,
  LineComment,
  BlockComment,
  UnclosedComment,
  ForeignComment,
  ...Object.values(marks),
  Integer,
  DoubleQuoted,
  WronglyQuoted,
  Unclosed,
  ...Object.values(keywords),
  Identifier,
  Stray,
  Word,
  Quoted,
];

export const lexer = new Lexer(allTokens, { positionTracking: "onlyOffset", safeMode: true });
