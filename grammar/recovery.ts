import { EOF, type IToken, isRecognitionException, type TokenType, tokenMatcher } from "chevrotain";
import { lexeme } from "./literals.js";
import type { Lexeme, SyntaxFault } from "./syntax.js";
import { allTokens, Integer, keywords, marks, Quoted, Unclosed, Word } from "./tokens.js";
import { ENTRY, TrailingParser } from "./trail.js";

/** Past this many faults the text is no schema, and reading on would only take time. */
const MAX_FAULTS = 1000;

/**
 * Turns chevrotain's exceptions into faults and finds the place to go on. Its own recovery inserts and drops single
 * tokens, which gives cascades in a language whose separators are optional.
 */
export class RecoveringParser extends TrailingParser {
  protected source = "";
  /** The offset of its first character. */
  protected start = 0;
  protected faults: SyntaxFault[] = [];
  protected isInTable = false;
  /** How many objects of a table are open. */
  protected nesting = 0;

  constructor() {
    super(allTokens, {
      maxLookahead: 1,
      // Each message is just what was expected; the sentence around it is written in the catalogue.
      errorMessageProvider: {
        buildMismatchTokenMessage: ({ expected }) => expected.LABEL ?? expected.name,
        buildNoViableAltMessage: ({ customUserDescription }) => customUserDescription ?? "something else",
        buildEarlyExitMessage: ({ customUserDescription }) => customUserDescription ?? "something else",
        buildNotAllInputParsedMessage: () => "the end of the file",
      },
    });
  }

  protected ahead(distance: number, ...types: TokenType[]): boolean {
    return types.some((type) => tokenMatcher(this.LA(distance), type));
  }

  /** The end of the last token taken. */
  protected get taken(): number {
    return lexeme(this.LA(0)).end;
  }

  protected atItem(): boolean {
    // In `reserved "a": int`, the first word ends a column and the second starts one.
    const isBeforeText = this.ahead(2, Quoted) && !this.ahead(3, marks.colon, marks.equals, marks.dot);
    if (this.ahead(1, keywords.import)) return isBeforeText;
    // A table has a `reserved` of its own.
    if (this.ahead(1, keywords.reserved)) return !this.isInTable && (this.ahead(2, Integer) || isBeforeText);
    return (
      this.ahead(1, keywords.index, keywords.enum, keywords.table) &&
      this.ahead(2, Word) &&
      !this.atIndexOfTable() &&
      this.ahead(3, marks.equals, marks.openBrace, keywords.limit)
    );
  }

  /** It is told from one that stands alone by what follows its number. */
  private atIndexOfTable(): boolean {
    if (!this.ahead(3, marks.equals)) return false;
    const lacksBody =
      this.isInTable && this.ahead(1, keywords.index) && !this.ahead(5, marks.openBrace, keywords.limit);
    return lacksBody || this.ahead(5, marks.openParen);
  }

  /** At a word that starts a column or a field, whichever keyword it may also be. */
  protected atName(): boolean {
    return this.ahead(2, marks.colon, marks.dot);
  }

  protected atBodyEnd(): boolean {
    return this.ahead(1, marks.closeBrace, EOF) || this.atItem();
  }

  protected atLineStart(distance = 1): boolean {
    const [from, to] = [lexeme(this.LA(distance - 1)).end, this.LA(distance).startOffset];
    return /[\r\n]/.test(this.source.slice(from - this.start, to - this.start));
  }

  /** At a name that is followed by `sign`, or that starts a line. */
  protected atEntry(sign: TokenType): boolean {
    return this.ahead(1, Word, Quoted) && (this.ahead(2, sign) || this.atLineStart());
  }

  protected reportUnexpected(expected: string): void {
    const previous: Lexeme | null = tokenMatcher(this.LA(0), EOF) ? null : lexeme(this.LA(0));
    // The end-of-input token has no position.
    const end = previous?.end ?? 0;
    const found = this.ahead(1, EOF) ? { raw: "", start: end, end } : lexeme(this.LA(1));
    if (this.faults.at(-1)?.start === found.start) return;
    if (this.ahead(1, Unclosed)) this.faults.push({ kind: "unclosed-name", ...found });
    else {
      const place = { isInTable: this.isInTable, isInObject: this.nesting > 0 };
      this.faults.push({ kind: "unexpected", expected, previous, ...place, ...found });
    }
  }

  /** Repeats `step` until `done`. After a fault, skips to where `resume` holds. Gives the tokens that were lost. */
  protected repeat(step: () => void, done: () => boolean, resume: () => boolean): IToken[] {
    if (this.RECORDING_PHASE) {
      this.MANY(step);
      return [];
    }
    const lost: IToken[] = [];
    while (!done()) {
      const first = this.LA(1);
      const second = this.LA(2);
      try {
        this.within(ENTRY, step);
      } catch (error) {
        if (!isRecognitionException(error as Error)) throw error;
        this.reportUnexpected((error as Error).message);
        lost.push(first, second);
        if (this.LA(1) === first) this.skipInRecovery();
        const givenUp = this.faults.length > MAX_FAULTS;
        while (!this.ahead(1, EOF) && (givenUp || !(done() || resume()))) {
          lost.push(this.LA(1));
          this.skipInRecovery();
        }
      }
    }
    return lost;
  }

  /** Skips an opening brace, and all up to the one that closes it or until `done`. */
  protected skipBraces(done: () => boolean): void {
    let depth = 0;
    do {
      if (this.ahead(1, marks.openBrace)) depth++;
      else if (this.ahead(1, marks.closeBrace)) depth--;
      this.SKIP_TOKEN();
    } while (depth > 0 && !done());
  }

  /** In a table, an object is skipped as a whole, or its closing brace would pass for the table's. */
  private skipInRecovery(): void {
    if (this.isInTable && this.ahead(1, marks.openBrace)) this.skipBraces(() => this.ahead(1, EOF) || this.atItem());
    else this.SKIP_TOKEN();
  }
}
