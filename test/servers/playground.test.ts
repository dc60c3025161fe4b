// What the playground shows for a state.
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { EXAMPLES } from "../../playground/examples.js";
import { formatted } from "../support/analyze.js";
import { lines, open, page, textsOf } from "./playground-kit.js";

test("it opens on a table, with a tab for each index, also from the disk", async () => {
  await open(undefined, pathToFileURL("playground/dist/index.html").href);
  expect(await textsOf("#indexes button")).toEqual(["Issues", "Issues.todo", "Issues.slug", "Issues.label"]);
  expect(await lines()).toBe("gte 5* 3* lt 6 2 4 1");
  await page.getByRole("tab", { name: "Issues.label" }).click();
  expect(await lines()).toBe("gte 5* 3* 1* lt 6 5 4");
  await page.getByRole("tab", { name: "Issues", exact: true }).click();
  expect([await lines(), await textsOf("#summary")]).toEqual(["1 2 3 4 5 6", ["6 keys, in stored order"]]);
});

test("each example is formatted, has no error, and shows what it means to", async () => {
  await open();
  const shown = [];
  for (const [name, { schema }] of Object.entries(EXAMPLES)) {
    await page.getByLabel("Example").selectOption(name);
    expect([formatted(schema), await textsOf(".problems li, .fault, [aria-invalid=true]")]).toEqual([schema, []]);
    shown.push(await lines());
  }
  expect(shown.slice(1)).toEqual([
    "1 3 gte 1* 2* lt",
    "gte 8* 6* lt 7",
    "gte 5* 3* lt 1 4 gte 2* lt",
    "5 9 2 6 8 gte 3* 10* 4* lt 1 7",
    "3 gte 4* 1* 5* lt 2",
  ]);
});

test("each column's bytes are the format's, in a colour of their own, light and dark", async () => {
  const schema = "index K = 7 { a: float, b: text desc, c: bytes?, d: bigint, e: timestamp, f: int[] }";
  await open({
    schema,
    rows: '{ a: -12.345, b: "a", c: "", d: "12345", e: "1970-01-01T00:00:00.1Z", f: [1] }, // a comment',
  });
  expect(await textsOf("#keys .bytes")).toEqual([
    "07",
    "12 e6 ba 9b",
    "db 9e ff",
    "25 00",
    "1a 03 2f 5a",
    "19 02",
    "28 18 02 00",
  ]);
  const colours = new Set();
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    for (const colour of await page
      .locator("#keys .bytes")
      .evaluateAll((all) => all.map((one) => getComputedStyle(one).color)))
      colours.add(colour);
  }
  expect(colours.size).toBe(14);
});

test("a table's rows get their defaults, and are checked inside lists of objects", async () => {
  const schema = "table T = 1 { id: int = auto, on: { at: timestamp, n: int = 1 }[] key (id) index n = 2 (each on.n) }";
  const rows = ["{ on: [{ at: '2026-01-05', n: 2 }] }", "{ on: [{ at: '2026-01-05' }] }", "{ on: [{ m: 1 }] }"];
  await open({ schema, rows: rows.join("\n"), index: "T.n" });
  expect([await lines(), ...(await textsOf("#row-problems li span"))]).toEqual([
    "2 1",
    "T.on[0].m: there is no such field: did you mean n?",
  ]);
});

test("a wrong row, query or key is named, and the rest is still shown", async () => {
  const schema =
    "table T = 1 { id: int, user.name: text, at: timestamp? key (id) unique name = 2 (user.name collate nocase) }";
  const rows = [
    "{ id: 1, user: { name: 'a' } }",
    "{ id: 1, user: { name: 'b' } }",
    "{ id: 2, user: { name: 'A' } }",
    "{ id: 3 }",
    "{ id: 4, user: { name: 'c' }, at: '2026-02-30' }",
    "{ id: ",
  ];
  await open({ schema, rows: rows.join("\n"), "query.T": "{ di: 1 }", hex: "01 18" });
  expect(await textsOf("#row-problems li span")).toEqual([
    "T: there is a row { id: 1 } already",
    "T.name: row 1 has this key already",
    "T.user: expected an object, got nothing",
    expect.stringMatching(/^T.at: expected a time .* got "2026-02-30"$/),
    "expected a value",
  ]);
  expect([await lines(), ...(await textsOf("#summary, .fault"))]).toEqual([
    "1",
    "T.di: no such column",
    "at byte 2: id: the key ends too soon",
  ]);
});

test("what comes from a URL is never run as code, nor written as markup", async () => {
  // Code that ran would log, and that fails any test here.
  const attack =
    '<img id=planted src=x onerror=console.log(1)>*/ console.log(2) /* `+console.log(3)+` \'"+console.log(4)+"\u2028console.log(5)';
  const name = JSON.stringify(attack);
  await open({
    schema: `/// ${attack}\nenum E { ${name} = 1 }\ntable T = 1 { ${name}: E, b: text key (${name}, b) index i = 2 (b) where b = ${name} }`,
    rows: `{ ${name}: ${name}, b: ${name} }\nconsole.log(6)\n{ b: console.log(7) }\n{ __proto__: { b: 1 } }`,
    index: attack,
    "query.T": "console.log(8)",
    "query.__proto__": attack,
    hex: attack,
  });
  expect([await textsOf("#keys .name"), await textsOf("#row-problems .place")]).toEqual([
    ["table", attack, "b"],
    ["Line 2, column 1", "Line 3, column 6", "Line 4"],
  ]);
  await page.evaluate(
    (schema) => Object.assign(location, { hash: `schema=${encodeURIComponent(schema)}` }),
    `index K { a: ${attack} }`,
  );
  await page.locator("#schema-problems li").first().waitFor();
  expect(await page.locator("#planted").count()).toBe(0);
});

test("a link whose schema has an error shows that error, and no earlier keys", async () => {
  await open();
  await open({ schema: "index K {\n a: itn }", hex: "18 02" });
  await page.getByText("Mend it to see its keys.").waitFor();
  expect(await textsOf("#notice, #indexes button, #explanation .value")).toEqual([
    'The schema has an error on line 2: unknown type "itn".',
    "1",
  ]);
});

test("a syntax error in a row or a query is marked where it stands", async () => {
  const rows = "{ a: 'x' }\n{ a: hello }\n{ a: tea }\n{ a: 'x' ; }";
  await open({ schema: "index K { a: text }", rows, "query.K": "{ a: { gt: here } }" });
  expect(await textsOf("#row-problems li")).toEqual([
    'Line 2, column 6unexpected hello: text needs quotes, as in "hello"',
    'Line 3, column 6unexpected tea: text needs quotes, as in "tea"',
    "Line 4, column 10write a comma, and not ;",
  ]);
  expect(await textsOf("#rows .cm-lintRange-error, #summary mark")).toEqual(["hello", "tea", ";", "here"]);
  expect((await textsOf("#summary"))[0]).toMatch(/^Column 12: unexpected here/);
});

test.each(["index K { @ }", "table K = 1 { @ key (at) }"])(
  "a wrong value gets advice that can be followed: %s",
  async (form) => {
    const good = { at: "2026-01-05T10:00Z", data: "ff", big: "1", v: 1, note: null };
    const wrongs = [
      { at: 5 },
      { at: undefined },
      { data: [1] },
      { data: "01 02" },
      { big: null },
      { v: true },
      { ntoe: "" },
    ];
    const rows = [good, ...wrongs.map((wrong) => ({ ...good, ...wrong }))].map((row) => JSON.stringify(row)).join("\n");
    const schema = form.replace("@", "at: timestamp, data: bytes(1), big: bigint, v: any, note: text?");
    await open({ schema, rows, "query.K": "{ at: { gt: 5 } }" });
    const time = /^K.at: expected a time in quotes \(such as "2026-01-05T10:00:00Z" or "2026-01-05"\), got/;
    const hex = /^K.data: expected hex in quotes \(such as "00 ff"\) of at most 1 byte/;
    const others = [
      /^K.big: expected an integer \(in quotes/,
      /^K.v: expected a number or text,/,
      /did you mean note\?$/,
    ];
    expect([await lines(), ...(await textsOf("#row-problems li span, #summary"))]).toEqual([
      "1",
      ...[time, time, hex, hex, ...others, time].map((pattern) => expect.stringMatching(pattern)),
    ]);
  },
);

test("each table has its own rows, and a query gives them as a program gets them", async () => {
  const schema = `table A = 1 { id: int = auto, name: text, size: int = 3 key (id) }
    table B = 2 { id: int = auto, a: int, at: timestamp? key (id) index a = 3 (a) references A }`;
  const rows = "{ name: 'x' }\n{ a: 1, at: '2026-01-05' }\nB:\n{ a: 1 }\n{ a: 7 }\nC:\n{ a: 1 }";
  await open({ schema, rows, index: "B.a", "query.B.a": "{ a: 1 }, { reverse: true, limit: 5 }" });
  expect([await lines(), ...(await textsOf("#row-problems li span, #answer code"))]).toEqual([
    "gte 2* 4* lt",
    expect.stringMatching(/^B.a: .*\{ id: 7 \}/),
    'there is no table or index "C": did you mean A?',
    "await db.B.by.a.all({ a: 1 }, { reverse: true, limit: 5 }) // 2 rows",
    "{ id: 2, a: 1, at: null }",
    '{ id: 1, a: 1, at: new Date("2026-01-05T00:00:00.000Z") }',
  ]);
  await page.getByRole("tab", { name: "A", exact: true }).click();
  expect(await textsOf("#answer code")).toEqual(["await db.A.all() // 1 row", '{ id: 1, name: "x", size: 3 }']);
});

test.each([
  [340, 700],
  [390, 844],
  [915, 412],
  [1280, 720],
])("on a screen of %i by %i, no key is cut off, and several can be seen at once", async (width, height) => {
  await page.setViewportSize({ width, height });
  await open();
  const { overflow, visible } = await page.evaluate(() => {
    const [keys, { documentElement }] = [document.getElementById("keys"), document];
    const { top, bottom } = keys.getBoundingClientRect();
    const boxes = Array.from(keys.querySelectorAll(".key"), (key) => key.getBoundingClientRect());
    return {
      overflow: [keys, documentElement].map(({ scrollWidth, clientWidth }) => scrollWidth - clientWidth),
      visible: boxes.filter((box) => box.top >= top && box.bottom <= bottom).length,
    };
  });
  expect(overflow).toEqual([0, 0]);
  expect(visible).toBeGreaterThanOrEqual(2);
});
