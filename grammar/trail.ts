import { EmbeddedActionsParser, type IToken, type ParserMethod, type TokenType } from "chevrotain";

/** One use of a rule of the grammar. */
export interface RuleInUse {
  readonly name: string;
  readonly parent: RuleInUse | null;
}

/** A token that the parser took. A keyword may have been taken as that, or as a `Word`. */
export interface Step {
  readonly token: IToken;
  readonly takenAs: TokenType;
  /** The innermost rule. */
  readonly rule: RuleInUse;
}

/** The name of the rule around each declaration of a file, and around each entry of a body. */
export const ENTRY = "entry";

/** Can tell how it took each token, also in an entry that it could not finish and so leaves out of the tree. */
export class TrailingParser extends EmbeddedActionsParser {
  /** It is null unless a trail is wanted. */
  protected trail: Step[] | null = null;
  private inUse: RuleInUse | null = null;

  protected within<Result>(name: string, parse: () => Result): Result {
    if (this.trail === null) return parse();
    const parent = this.inUse;
    this.inUse = { name, parent };
    try {
      return parse();
    } finally {
      this.inUse = parent;
    }
  }

  protected rule<Result>(name: string, parse: () => Result): ParserMethod<[], Result> {
    return this.RULE(name, () => this.within(name, parse));
  }

  /** `use` tells apart the places where one rule takes tokens of one type, as chevrotain demands. */
  protected take(takenAs: TokenType, use = 0): IToken {
    const token = this.consume(use, takenAs);
    this.trail?.push({ token, takenAs, rule: this.inUse! });
    return token;
  }
}
