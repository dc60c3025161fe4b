// TypeScript lets a function return properties beyond those of its type, so a misspelt field would pass. These types
// spell out the other names as patterns, such as `cn${string}` beside the field `cents`, and forbid them. No pattern is a
// plain name, which an editor would offer as a field.
import type { JsonInput } from "./types/json.js";

export type LettersOf<Text> = Text extends `${infer First}${infer Rest}` ? First | LettersOf<Rest> : never;

export type SmallLetter = LettersOf<"abcdefghijklmnopqrstuvwxyz">;

export type NameLetter = SmallLetter | Uppercase<SmallLetter> | LettersOf<"0123456789_">;

export type FirstLetters<Name> = Name extends `${infer First}${string}` ? First : never;

export type AfterLetter<Name, Letter extends string> = Name extends `${Letter}${infer Rest}` ? Rest : never;

/** The names that go on from `Start` with one of `Letters` although no field does, or that end there although none does. */
export type WrongTurns<Start extends string, Endings, Letters extends string> = [Endings] extends [""]
  ? `${Start}${string}${string}`
  : "" extends Endings
    ? `${Start}${Exclude<Letters, FirstLetters<Endings>>}${string}`
    : [FirstLetters<Endings>] extends [SmallLetter]
      ? `${Start}${Exclude<Letters & SmallLetter, FirstLetters<Endings>>}${string}` | `${Start}${Capitalize<string>}`
      : `${Start}${Exclude<Letters, FirstLetters<Endings>>}${string}`;

/**
 * The names that start with `Start`, and do not go on as one of `Endings` does. Each pattern costs the compiler time. So
 * after `Depth` letters, only those are tried that a doubled, a missing or a swapped one would put there.
 */
export type OtherNames<
  Endings,
  Depth extends number,
  Start extends string = "",
  Last extends string = never,
  Counted extends unknown[] = [],
  Next extends string = FirstLetters<Endings>,
> =
  | WrongTurns<
      Start,
      Endings,
      Counted["length"] extends Depth ? Last | FirstLetters<AfterLetter<Endings, Next>> : NameLetter
    >
  | {
      [Letter in Next]: OtherNames<
        AfterLetter<Endings, Letter>,
        Depth,
        `${Start}${Letter}`,
        Letter,
        Counted["length"] extends Depth ? Counted : [...Counted, Letter]
      >;
    }[Next];

export type WithoutNames<Names> = { [Name in Extract<Names, string>]?: undefined };

/** `Input`, in which no object has anything but its fields. With a `Depth` of 0 it is just `Input`. */
export type OnlyFields<Input, Depth extends number> = Depth extends 0
  ? Input
  : [JsonInput] extends [Input]
    ? Input
    : EachWithOnlyFields<Input, Depth>;

export type EachWithOnlyFields<Input, Depth extends number> = Input extends
  | Date
  | Uint8Array
  | string
  | number
  | bigint
  | boolean
  | null
  | undefined
  ? Input
  : Input extends readonly (infer Element)[]
    ? readonly OnlyFields<Element, Depth>[]
    : { [Name in keyof Input]: OnlyFields<Input[Name], Depth> } & WithoutNames<OtherNames<keyof Input, Depth>>;
