import { constantOf, type Declaration } from "../code/declarations.js";
import { helpers } from "../code/embedded.js";
import { block } from "../code/lines.js";
import { type HelperName, ModuleScope } from "../code/scope.js";
import type { Index } from "../model.js";
import { emitDecodeFrom } from "./decode.js";
import { emitEncodeInto } from "./encode.js";
import { IndexContext } from "./index-context.js";
import { describingFields } from "./info.js";
import { stripTypes } from "./javascript.js";
import { print } from "./print.js";

export type DecodeKey = (bytes: Uint8Array) => Record<string, unknown>;

export type EncodeKey = (key: Record<string, unknown>, target: Uint8Array) => number;

const strippedHelpers = new Map<HelperName, string>();

function strippedHelper(name: HelperName): string {
  if (!strippedHelpers.has(name)) strippedHelpers.set(name, stripTypes(helpers[name].code));
  return strippedHelpers.get(name)!;
}

/** Emits and runs the decoders of one schema's indexes, so that a command says just what a user's code would do. */
export function loadDecoders(indexes: Index[]): Map<Index, DecodeKey> {
  return load(indexes, "decodeFrom", emitDecodeFrom);
}

export function loadEncoders(indexes: Index[]): Map<Index, EncodeKey> {
  return load(indexes, "encodeInto", emitEncodeInto);
}

function load<Loaded>(
  indexes: Index[],
  member: "decodeFrom" | "encodeInto",
  emit: (context: IndexContext) => Declaration,
): Map<Index, Loaded> {
  const scope = new ModuleScope();
  const contexts = indexes.map((index, position) => new IndexContext(index, scope, `index$${position}`));
  const declarations = contexts.flatMap((context) => [
    emit(context),
    ...context.index.columns.map((column, position) =>
      constantOf(context.columnInfo(position), "object", block("", describingFields(column, context))),
    ),
  ]);
  const code = [
    '"use strict";',
    ...Array.from(scope.helpers, strippedHelper),
    stripTypes([...declarations, ...scope.shared].map(print).join("\n")),
    `return [${contexts.map((context) => context.member(member)).join(", ")}];`,
  ];
  const loaded: Loaded[] = new Function(code.join("\n"))();
  return new Map(indexes.map((index, position) => [index, loaded[position]!]));
}
