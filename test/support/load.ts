import { transformSync } from "esbuild";
import { transform } from "sucrase";
import { helpers } from "../../src/code/embedded.js";
import { commonHelpers, emitRuntime } from "../../src/emit/helpers.js";
import { emitModule } from "../../src/emit/module.js";
import { compile } from "../../src/index.js";
import { analyzed } from "./analyze.js";
import { IS_LONG } from "./long.js";

export function moduleText(source, fileName = "test.keys") {
  const { code, diagnostics } = compile(source, { fileName });
  if (code === undefined) throw new Error(`${source}\n${JSON.stringify(diagnostics, null, 2)}`);
  return code;
}

export function toCommonJs(code) {
  return transformSync(code, { loader: "ts", format: "cjs", target: "es2022" }).code;
}

const compiled = new Map();

/** Runs generated code, on a host that lacks the `missing` globals. Each call gives a new instance. */
export function runModule(code, missing = []) {
  if (!compiled.has(code)) compiled.set(code, new Function("module", "globalThis", `"use strict";${toCommonJs(code)}`));
  const module = { exports: {} };
  const host = new Proxy({}, { get: (_, name) => (missing.includes(name) ? undefined : globalThis[name]) });
  compiled.get(code)(module, missing.length > 0 ? host : globalThis);
  return module.exports;
}

export const load = (source, fileName?, missing?) => runModule(moduleText(source, fileName), missing);

/** A runtime file that has every helper. */
export const wholeRuntime = () => emitRuntime(new Set([...Object.keys(helpers), ...commonHelpers().keys()]));

function checked(source) {
  const analysis = analyzed(source);
  if (analysis.schema === null) throw new Error(`${source}\n${JSON.stringify(analysis.diagnostics, null, 2)}`);
  return analysis;
}

/** The module of a schema that has these frozen `versions`. */
export const versionedText = (source, versions, runtime = null) =>
  emitModule(checked(source).schema, runtime, versions.map(checked));

/** A module that imports its helpers from runtime.js. */
export const sharingText = (source, versions = []) => versionedText(source, versions, "runtime.js");

let runtime: unknown;

/** Like `load`, for tests that load hundreds of modules. They share one runtime, which saves most of the time. */
export const loadQuickly = (source) => (IS_LONG ? load(source) : loadSharing(source));

export function loadSharing(source, versions = []) {
  runtime ??= runModule(wholeRuntime());
  const { code } = transform(sharingText(source, versions), {
    transforms: ["typescript", "imports"],
    disableESTransforms: true,
  });
  const exports = {};
  new Function("exports", "require", code)(exports, () => runtime);
  return exports;
}

/** The codec of an index without a number that has these columns. */
export const codecOf = (columns) => loadQuickly(`index K { ${columns} }`).K;

export const hex = (bytes) => Buffer.from(bytes).toString("hex");

export const unhex = (text) => new Uint8Array(Buffer.from(text.replaceAll(" ", ""), "hex"));

/** The error that a call throws. */
export function thrown(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
  throw new Error(`${call} did not throw`);
}

/** Uses a target often enough that keys are written into it in place, rather than copied. */
export function warm(target) {
  for (let turn = 0; turn < 32; turn++) tiny.encodeInto({ a: false }, target, 0);
  if (Object.getOwnPropertySymbols(target).length === 0) throw new Error("the target did not get its view");
  return target;
}

const tiny = codecOf("a: bool");
