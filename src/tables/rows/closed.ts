// The types that hold the rows and the patches of a write to the declared fields.
import type { ObjectIn } from "./compiled/check.js";
import type { JsonInput, OnlyJson, PlainJson } from "./types/json.js";

export type FieldValue = Date | Uint8Array | string | number | bigint | boolean | null | undefined;

/** The fields that `update` is to replace. The symbol keeps a function from passing for one. */
export type RowPatch<Input> = { [Name in keyof Input]?: Input[Name] | undefined } & { [Symbol.hasInstance]?: never };

/** The dotted name and the type of each field within these, down to `Depth` objects. No name reaches into a list. */
export type DottedFields<Input, Depth extends number, Path extends string = "", Around extends unknown[] = []> = {
  [Name in keyof Input & string]-?:
    | (Path extends "" ? never : [`${Path}${Name}`, Input[Name]])
    | (Around["length"] extends Depth
        ? never
        : [JsonInput] extends [Input[Name]]
          ? [`${Path}${Name}.${string}`, JsonInput]
          : [Input[Name]] extends [FieldValue | readonly unknown[]]
            ? never
            : DottedFields<NonNullable<Input[Name]>, Depth, `${Path}${Name}.`, [...Around, Name]>);
}[keyof Input & string];

/** The part of a patch that replaces fields within objects, such as `"prefs.theme"`. */
export type NestedPatch<Input, Depth extends number = 8> = OptionalFields<DottedFields<Input, Depth>>;

export type OptionalFields<Fields> = {
  [Field in Fields as Field extends [infer Name extends string, unknown] ? Name : never]?: Field extends [
    string,
    infer Value,
  ]
    ? Value | undefined
    : never;
};

export type AnyPatch<Input> = RowPatch<Input> & NestedPatch<Input>;

/** With `values`, a row's type may hold itself, so this does not go as deep. */
export type OpenPatch<Input> = RowPatch<Input> | (RowPatch<Input> & NestedPatch<Input, 2>);

/** The path of each property of `Given` that is no field of `Input`, or with "json" of each field that JSON cannot hold. */
export type FaultsIn<Given, Input, Kind = "field", Path extends string = ""> = unknown extends Given
  ? never
  : [JsonInput] extends [Input]
    ? Kind extends "field"
      ? never
      : [Given] extends [PlainJson | OnlyJson<Given> | undefined]
        ? never
        : Path
    : Given extends readonly (infer Element)[]
      ? FaultsIn<Element, ObjectIn<Input>, Kind, Path>
      : Given extends FieldValue
        ? never
        : {
            [Name in keyof Given & string]: Name extends keyof NonNullable<Input>
              ? FaultsIn<Given[Name], NonNullable<Input>[Name], Kind, `${Path}${Name}.`>
              : Given[Name] extends undefined
                ? never
                : `${Path}${Name}`;
          }[keyof Given & string];

/** With `Path extends string ? … : never`, TypeScript 5.8 would find a call on a table "excessively deep". */
export type NoSuchField<Path> = `there is no field ${Path & string}`;

export type WithPlainJson<Input> = [JsonInput] extends [Input] ? PlainJson | undefined : EachWithPlainJson<Input>;

export type EachWithPlainJson<Input> = Input extends FieldValue
  ? Input
  : { [Name in keyof Input]: WithPlainJson<Input[Name]> };

/** The second branch points at the value that JSON cannot hold. Generic code has to pass for both. */
export type WithCheckedJson<Given, Input> = [FaultsIn<Given, Input, "json">] extends [never]
  ? Given
  : WithPlainJson<Input>;

/** `Given`, or a sentence if it has more than the fields. TypeScript itself checks that only for some object literals. */
export type ClosedRow<Given, Input> = [FaultsIn<Given, Input>] extends [never]
  ? WithCheckedJson<Given, Input>
  : NoSuchField<FaultsIn<Given, Input>>;

/** Beside a function, a mere sentence would make TypeScript blame the first field that is written out. */
export type ClosedPatch<Patch, Input> = [FaultsIn<Patch, AnyPatch<Input>>] extends [never]
  ? WithCheckedJson<Patch, AnyPatch<Input>>
  : NoInfer<Patch> & Record<NoSuchField<FaultsIn<Patch, AnyPatch<Input>>>, never>;
