// Two releases of a random table. The later one adds random indexes, and fields that have a `?` or a default.
import fc from "fast-check";
import { valueFor } from "./arbitrary.js";
import { tableText } from "./random-rows.js";

/** A value as a schema spells it, or undefined for one that it cannot. */
function literalOf({ type }, value) {
  if (["int", "bigint", "bool", "enum"].includes(type)) return `${value}`;
  if (["float", "float64", "decimal"].includes(type))
    return /^-?(0|[1-9]\d*)(\.\d+)?$/.test(`${value}`) ? `${value}` : undefined;
  if (type === "text") return /^[ -~éÉß]*$/.test(value) ? JSON.stringify(value) : undefined;
  if (type === "timestamp") return JSON.stringify(value);
  return ["date", "instant", "uuid"].includes(type) ? JSON.stringify(value) : undefined;
}

/** Each field that a key can hold, with its path, and with what the objects around it make of it. */
function leavesOf(fields, around = { path: [], nullable: false, lists: 0 }) {
  return fields.flatMap((field, at) => {
    const path = [...around.path, `f${at}`];
    const leaf = {
      field,
      path,
      nullable: around.nullable || field.nullable,
      lists: around.lists + (field.list ? 1 : 0),
    };
    if (field.type === "object") return leavesOf(field.fields, leaf);
    return field.type === "json" || leaf.lists > 1 ? [] : [leaf];
  });
}

/** `features` names what the indexes use, so that a test can tell what it has covered. */
export function randomRelease(table, seed) {
  const draws = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 600 });
  const pick = (choices) => choices[draws.pop() % choices.length];
  const literal = (field) => literalOf(field, fc.sample(valueFor(field), { seed: draws.pop(), numRuns: 1 })[0]);
  const features = new Set();
  const using = (feature, text = feature) => features.add(feature) && text;

  const fields = table.map((field, at) => {
    if (at === 0 || pick([true, false])) return field;
    const fill = field.type === "object" || field.type === "json" ? undefined : field.list ? "[]" : literal(field);
    return fill !== undefined || field.nullable ? { ...field, fill, isAdded: true } : field;
  });
  const leaves = leavesOf(fields);
  const note = ({ path }) => {
    const { isAdded, fill } = fields[Number(path[0].slice(1))];
    if (isAdded) features.add(fill === undefined ? "unknown" : "filled");
    return path.length > 1 ? using("nested", path.join(".")) : path[0];
  };

  const testOn = (leaf) => {
    const isListed = leaf.lists === 0 && ["enum", "bool", "int", "text"].includes(leaf.field.type);
    const values = [...new Set(isListed ? [0, 1, 2].flatMap(() => literal(leaf.field) ?? []) : [])];
    if (values.length > 0) return `${note(leaf)} ${using("in")} (${values})`;
    return leaf.nullable && leaf.lists === 0 ? `${note(leaf)} ${using(pick(["is null", "is not null"]))}` : [];
  };
  const indexText = (number) => {
    const isUnique = pick([true, false, false]);
    const drawn = [...new Set([0, 1, 2].map(() => pick(leaves)))].slice(0, pick([1, 2, 3]));
    // A field in a list of objects needs `each`, which an index has only once.
    const needsEach = ({ lists, field }) => lists > 0 && !field.list;
    const listed = drawn.find(needsEach) ?? (pick([true, false]) && drawn.find(({ lists }) => lists > 0));
    const chosen = drawn.filter((leaf) => leaf === listed || !needsEach(leaf));
    const tests = [];
    const columns = chosen.map((leaf, at) => {
      const { type } = leaf.field;
      const isEach = leaf === listed;
      const mayBeNull = leaf.nullable && !isEach;
      if (mayBeNull && isUnique) tests.push(`${leaf.path.join(".")} is not null`);
      const isRaw =
        isUnique && at === chosen.length - 1 && ["bytes", "uuid"].includes(type) && (isEach || leaf.lists === 0);
      const words = [
        isRaw ? "raw" : pick(["desc", null]),
        mayBeNull && !isUnique && pick(["nulls first", "nulls last", null]),
        type === "text" && pick(["collate nocase", "collate casefold", "collate rtrim", null]),
      ].filter(Boolean);
      for (const feature of [type, ...words, ...(leaf.lists > 0 ? [isEach ? "each" : "list"] : [])])
        features.add(feature);
      return `${isEach ? "each " : ""}${note(leaf)} ${words.join(" ")} as c${at}`;
    });
    const tested = pick(leaves);
    if (pick([true, false]) && !chosen.includes(tested)) tests.push(...[testOn(tested)].flat());
    const ending = `${pick([" limit 160", "", ""])}${tests.length > 0 ? ` where ${tests.join(" and ")}` : ""}`;
    return `${isUnique ? using("unique") : "index"} i${number} = ${number} (${columns.join(", ")})${ending}`;
  };

  return {
    earlier: tableText(fields, { isDeclared: ({ isAdded }) => !isAdded }),
    later: tableText(fields, { indexes: [2, 3, 4, 300].map(indexText).join("\n") }),
    knownFields: fields.flatMap(({ isAdded }, at) => (isAdded ? [] : `f${at}`)),
    features,
  };
}
