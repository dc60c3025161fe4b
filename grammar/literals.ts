import type { IToken } from "chevrotain";
import type { IntegerNode, Lexeme, NameNode, SyntaxFault } from "./syntax.js";
import { DoubleQuoted, WronglyQuoted } from "./tokens.js";

export function lexeme(token: IToken): Lexeme {
  return { raw: token.image, start: token.startOffset, end: token.startOffset + token.image.length };
}

export function readName(token: IToken, faults: SyntaxFault[]): NameNode {
  const written = lexeme(token);
  if (token.tokenType === WronglyQuoted) faults.push({ kind: "quotes", ...written });
  else if (token.tokenType !== DoubleQuoted) return { ...written, text: written.raw };
  else {
    try {
      const text: string = JSON.parse(written.raw);
      if (text !== "") return { ...written, text };
    } catch {
      // Reported below, as an empty name is.
    }
    faults.push({ kind: "name", ...written });
  }
  return { ...written, text: written.raw.slice(1, -1) };
}

export function readIntegerLiteral(token: IToken, faults: SyntaxFault[]): IntegerNode {
  const written = lexeme(token);
  if (/^[-+]?\d/.test(written.raw) && !/[^\d_+-]|__|_$/.test(written.raw)) {
    return { ...written, value: BigInt(written.raw.replaceAll("_", "")) };
  }
  faults.push({ kind: "integer", ...written });
  return { ...written, value: null };
}
