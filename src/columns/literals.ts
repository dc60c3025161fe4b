// The values of defaults, as a schema writes them. Each gives undefined for a default of another kind.
import type { DefaultNode } from "../../grammar/syntax.js";
import { hasLoneSurrogate } from "../tables/rows/types/text.js";

/** The digits of a number, without the `_` between them. */
export function digitsOf({ kind, text }: DefaultNode): string | undefined {
  return kind === "number" && /^[-+]?\d+(_\d+)*(\.\d+)?(e[-+]?\d+)?$/i.test(text)
    ? text.replaceAll("_", "")
    : undefined;
}

export function integerIn(node: DefaultNode): bigint | undefined {
  const digits = digitsOf(node);
  return digits && !/[.e]/i.test(digits) ? BigInt(digits) : undefined;
}

export function numberIn(node: DefaultNode): number | undefined {
  const number = Number(digitsOf(node));
  return Number.isFinite(number) ? number + 0 : undefined;
}

export function textIn({ kind, text }: DefaultNode): string | undefined {
  return kind === "text" && !hasLoneSurrogate(text) ? text : undefined;
}

export function boolIn({ kind, text }: DefaultNode): boolean | undefined {
  return kind === "word" && /^(true|false)$/i.test(text) ? text.toLowerCase() === "true" : undefined;
}
