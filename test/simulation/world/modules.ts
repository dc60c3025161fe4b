// Compiles each release once, and gives each program its own instance of it and of the runtime.
import { sharingText, toCommonJs, wholeRuntime } from "../../support/load.js";
import { schemasOf } from "../releases.js";

function fieldText({ name, type, max, isOptional, isAuto, byDefault, was }) {
  const parts = [`${name}: ${type}${max === undefined ? "" : `(0..${max})`}${isOptional ? "?" : ""}`];
  if (isAuto) parts.push("= auto");
  if (type === "timestamp") parts.push("= now on update");
  else if (byDefault !== undefined) parts.push(`= ${JSON.stringify(byDefault)}`);
  if (was) parts.push(`was "${was}"`);
  return parts.join(" ");
}

function columnText({ name, each, desc, collate }) {
  return `${each ? `each ${each} as ` : ""}${name}${desc ? " desc" : ""}${collate ? ` collate ${collate}` : ""}`;
}

function indexText({ name, number, isUnique, isCovering, declared, unlessNull, parent, cascades, setsNull }) {
  const parts = [name ? `${isUnique ? "unique" : "index"} ${name} = ${number}` : "key"];
  parts.push(`(${declared.map(columnText).join(", ")})`);
  if (isCovering) parts.push("covering");
  if (unlessNull) parts.push(`where ${unlessNull} is not null`);
  if (parent) parts.push(`references ${parent}${cascades ? " on delete cascade" : ""}`);
  if (setsNull) parts.push("on delete set null");
  return parts.join(" ");
}

function tableText({ name, number, fields, key, indexes, erased }, steps) {
  const reserved = erased.map((field) => `reserved "${field}"`);
  const declared = steps.filter(({ table }) => table === name).map((step) => `step "${step.name}"`);
  const lines = [...fields.map(fieldText), ...[key, ...indexes].map(indexText), ...reserved, ...declared];
  return `table ${name} = ${number} {\n  ${lines.join("\n  ")}\n}`;
}

function schemaText({ tables, reserved, steps, versions }) {
  return [
    ...Object.values(tables).map((table) => tableText(table, versions ? steps : [])),
    ...reserved.map((number) => `reserved ${number}`),
  ].join("\n");
}

const factories = new Map();

function evaluate(name, sourceOf, globals, runtime?) {
  if (!factories.has(name)) {
    const code = `"use strict";${toCommonJs(sourceOf())}`;
    factories.set(name, new Function("module", "require", "globalThis", "Date", "Math", code));
  }
  const module = { exports: {} };
  factories.get(name)(module, () => runtime, globals, globals.Date, globals.Math);
  return module.exports;
}

const START_OF_TIME = Date.UTC(2026, 0, 1);

function globalsFor(program, clock, random) {
  return {
    Buffer,
    TextDecoder,
    TextEncoder,
    setTimeout: (run, delay = 0) => clock.after(Math.max(1, delay), run, program),
    clearTimeout: (event) => clock.cancel(event),
    setImmediate: (run) => clock.after(0, run, program),
    Math: Object.create(Math, { random: { value: () => random.next() } }),
    Date: class extends Date {
      static now = () => START_OF_TIME + Math.floor(clock.now);
    },
  };
}

/** The generated module of the program's release. Its time and its random numbers are those of the simulation. */
export function moduleFor(program, clock, random) {
  const { release } = program;
  const globals = globalsFor(program, clock, random);
  const runtime = evaluate("runtime", wholeRuntime, globals);
  const frozen = release.versions ? schemasOf(release) : [];
  return evaluate(release.name, () => sharingText(schemaText(release), frozen.map(schemaText)), globals, runtime);
}
