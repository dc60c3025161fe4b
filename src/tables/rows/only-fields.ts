// TypeScript lets a function return properties beyond those of its type, so a misspelt field would pass. These types
// spell out all other names as patterns, and forbid them.
import type { JsonInput } from "./types/json.js";

export type LettersOf<Text> = Text extends `${infer First}${infer Rest}` ? First | LettersOf<Rest> : never;

export type SmallLetter = LettersOf<"abcdefghijklmnopqrstuvwxyz">;

export type NameLetter = SmallLetter | Uppercase<SmallLetter> | LettersOf<"0123456789_">;

export type FirstLetters<Name> = Name extends `${infer First}${string}` ? First : never;

export type AfterLetter<Name, Letter extends string> = Name extends `${Letter}${infer Rest}` ? Rest : never;

/** The names that start with `Start`, and do not go on as one of `Endings` does. */
export type OtherNames<Endings, Start extends string = "", Next extends string = FirstLetters<Endings>> =
  | ("" extends Endings ? never : Start)
  | `${Start}${Exclude<NameLetter, Next>}${string}`
  | { [Letter in Next]: OtherNames<AfterLetter<Endings, Letter>, `${Start}${Letter}`> }[Next];

export type WithoutNames<Names> = { [Name in Extract<Names, string>]?: undefined };

/** `Input`, in which no object has anything but its fields. */
export type OnlyFields<Input> = [JsonInput] extends [Input] ? Input : EachWithOnlyFields<Input>;

export type EachWithOnlyFields<Input> = Input extends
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
    ? readonly OnlyFields<Element>[]
    : { [Name in keyof Input]: OnlyFields<Input[Name]> } & WithoutNames<OtherNames<keyof Input>>;
