import { transformSync } from "esbuild";
import { compile } from "../../src/index.js";

export function moduleText(source, fileName = "test.keys") {
  const { code, diagnostics } = compile(source, { fileName });
  if (code === undefined) throw new Error(`${source}\n${JSON.stringify(diagnostics, null, 2)}`);
  return code;
}

export function toCommonJs(code) {
  return transformSync(code, { loader: "ts", format: "cjs", target: "es2022" }).code;
}

const compiled = new Map();

/** Runs generated code. Each text is compiled once, and each call gives a new instance. */
export function runModule(code) {
  if (!compiled.has(code)) compiled.set(code, new Function("module", `"use strict";${toCommonJs(code)}`));
  const module = { exports: {} };
  compiled.get(code)(module);
  return module.exports;
}

export const load = (source, fileName?) => runModule(moduleText(source, fileName));

/** The codec of an index without a number that has these columns. */
export const codecOf = (columns) => load(`index K { ${columns} }`).K;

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
