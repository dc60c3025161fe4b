// A table as a Standard Schema, version 1, which web frameworks and form libraries take in place of one of their own.
import type { AnyPatch } from "../rows/closed.js";
import type { JsonInput } from "../rows/types/json.js";
import { type JsonSchema, jsonSchemaOf } from "./json-schema.js";
import { type InputOptions, inputProperties } from "./shape.js";
import { type DescribedRows, tableBehind } from "./to-json.js";
import { InputCheck, type InputIssue, keyedFields } from "./validate.js";

export interface InputSchema<Given, Checked> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: "centimal";
    /** Gives a copy of the value as a write takes it, or what is wrong with it. */
    readonly validate: (
      value: unknown,
    ) => { readonly value: Checked; readonly issues?: undefined } | { readonly issues: readonly InputIssue[] };
    /** The target is "draft-2020-12", "draft-07" or "openapi-3.0". Both sides are spelt alike in JSON. */
    readonly jsonSchema: Record<"input" | "output", (options: { readonly target: string }) => JsonSchema>;
    /** Only for the type checker. */
    readonly types?: { readonly input: Given; readonly output: Checked } | undefined;
  };
}

/** A value as a program has it, or as JSON spells it. */
export type EitherSpelling<Value> = [JsonInput] extends [Value] ? Value : EachInEitherSpelling<Value>;

export type EachInEitherSpelling<Value> = Value extends Date | Uint8Array
  ? Value | string
  : Value extends bigint
    ? Value | string | number
    : { [Name in keyof Value]: EitherSpelling<Value[Name]> };

/** Only `AsJson` tells a `float`, which may be spelt "NaN", from an `int`. */
export type GivenInput<Chosen, AsJson> = {
  [Name in keyof Chosen]: EitherSpelling<Chosen[Name]> | AsJson[Name & keyof AsJson];
};

/** Leaves out the names that reach into `json`. */
export type WithoutPatterns<Patch> = {
  [Name in keyof Patch as Record<never, never> extends Record<Name, true> ? never : Name]: Patch[Name];
};

export type ChosenInput<Input, Names extends keyof Input, IsPartial> = IsPartial extends true
  ? WithoutPatterns<AnyPatch<Pick<Input, Names>>>
  : Pick<Input, Names>;

/** Checks what comes from outside the program, such as the body of a request. It fills in no default. */
export function inputSchema<
  Input,
  AsJson,
  Omitted extends keyof Input = never,
  Picked extends keyof Input = keyof Input,
  IsPartial extends boolean = false,
>(
  table: DescribedRows<unknown, Input, AsJson>,
  options?: InputOptions<Omitted, Picked, IsPartial>,
): InputSchema<
  GivenInput<ChosenInput<Input, Exclude<Picked, Omitted>, IsPartial>, AsJson>,
  ChosenInput<Input, Exclude<Picked, Omitted>, IsPartial>
> {
  const info = tableBehind("inputSchema", table);
  const properties = inputProperties(info, (options ?? {}) as InputOptions);
  const keyed = keyedFields(info);
  const described = (given: { readonly target: string }): JsonSchema => jsonSchemaOf(properties, given?.target);
  return {
    "~standard": {
      version: 1,
      vendor: "centimal",
      validate(given) {
        const check = new InputCheck(keyed);
        const value = check.object(given, info.rows.info, properties) as never;
        return check.issues.length > 0 ? { issues: check.issues } : { value };
      },
      jsonSchema: { input: described, output: described },
    },
  };
}
