// What a newcomer does in the playground that its author would not.
import { expect, test } from "vitest";
import { lines, open, page, settled, textsOf, url } from "./playground-kit.js";

const ORDERS = `table Orders = 1 { id: uuid = auto, at: timestamp = now on update, big: bigint?, data: bytes?, note: text?, more: json = {}
  key (id) index at = 2 (at desc) covering step "first" }`;
const FAMILY = `table Parents = 1 { id: int = auto, name: text key (id) }
  table Children = 2 { id: int = auto, name: text, parent: int? key (id) index parent = 3 (parent) references Parents on delete set null }`;

const problems = () => textsOf("#row-problems li");

async function fill(editor, text) {
  await page.locator(`#${editor} .cm-content`).fill(text);
  await settled();
}

test("rows that the page prints can be pasted back, and a link gives the same ones", async () => {
  await open({ schema: ORDERS });
  await fill("rows", "{ note: 'first' }");
  await fill(
    "rows",
    '{ big: "12345678901234567890", data: "00 ff" }\n{\n  note: “curly”, // why\n  more: [\n    { a: 1 },\n    { a: 2 }\n  ],\n}',
  );
  const printed = await textsOf("#answer li");
  expect(printed).toEqual([
    expect.stringContaining(
      'at: new Date("2026-01-05T10:00:00.000Z"), big: 12345678901234567890n, data: Uint8Array.fromHex("00ff")',
    ),
    expect.stringContaining('note: "curly", more: [{ a: 1 }, { a: 2 }]'),
  ]);
  await page.waitForURL(/curly/);
  const link = page.url();
  await fill("rows", printed.join("\n"));
  expect([await problems(), await textsOf("#answer li")]).toEqual([[], printed]);
  await page.goto("about:blank");
  await page.goto(link);
  expect(await textsOf("#answer li")).toEqual(printed);
});

test("each slip in a row is told what to write, and the next row is still read", async () => {
  const slips = [
    ["{ note: undefined }", "column 9write null"],
    ["{ note: NULL }", "write null"],
    ['{ big: 1 note: "a" }', "column 10a comma is missing"],
    ['note: "a"', "put braces around"],
    ["{ at: 2026-01-05T10:00:00Z }", 'a date needs quotes, as in "2026-01-05T10:00:00Z"'],
    ["{ at: new Date() }", "give it a time"],
    ["{ note: Ada Lovelace }", 'as in "Ada Lovelace"'],
    ["await db.T.all()", "without the call"],
    ["[1, 2]", "a row is an object"],
    ['{ note: "a"', "never closed: end it with }"],
    ['{ note: "a }', "this quote is never closed"],
    ['{ note = "a" }', "a colon follows note"],
  ];
  await open({
    schema: ORDERS,
    rows: `${slips.map(([row]) => row).join("\n")}\n{ big: 1,\n  note: hello }\n/*\n{}\n*/ { note: ‘it’s’ }`,
  });
  expect(await problems()).toEqual([
    ...slips.map(([, advice]) => expect.stringContaining(advice)),
    'Line 14, column 9unexpected hello: text needs quotes, as in "hello"',
  ]);
  expect(await lines()).toBe("17");
  await open({ schema: "index K { a: int, b: text? }", rows: "{ a: 1 }\n[1]" });
  await expect
    .poll(problems)
    .toEqual([expect.stringContaining("write b: null"), expect.stringContaining("a row is an object")]);
});

test("a row that fits two tables is asked for a heading, and a child may stand above its parent", async () => {
  const rows = '{ name: "Ada", parent: 1 }\nParents:\n{ name: "Anne" }';
  await open({ schema: FAMILY, rows, index: "Children.parent" });
  expect([await lines(), await problems()]).toEqual(["1", []]);
  await fill("rows", `{ name: "Bob" }\n{ name: "Eve", parent: 9 }\n${rows}`);
  expect([await lines(), await problems()]).toEqual([
    "3",
    [
      expect.stringMatching(/^Line 1.*both Parents and Children: put a heading/),
      expect.stringMatching(/^Line 2.*has no such row/),
    ],
  ]);
});

test("a refused row takes no other along, and blocks none", async () => {
  const schema = `table A = 1 { id: int, n: text key (id) unique n = 2 (n) }
    table B = 3 { id: int, a: int, n: text key (id) unique n = 4 (n) index a = 5 (a) references A on delete cascade }`;
  const rows =
    "B:\n{ id: 8, a: 7, n: 'x' }\n{ id: 9, a: 2, n: 'x' }\nA:\n{ id: 1, n: 'p' }\n{ id: 2, n: 'p' }\n{ id: 2, n: 'q' }";
  await open({ schema, rows, index: "B" });
  expect([await lines(), await textsOf("#answer li"), await textsOf("#row-problems .place")]).toEqual([
    "3",
    ['{ id: 9, a: 2, n: "x" }'],
    ["Line 2", "Line 6"],
  ]);
});

test("a query stays while the schema is mended, and while its index or its table is renamed", async () => {
  const schema = "table T = 1 { id: int key (id) index back = 2 (id desc) }";
  const shown = async () => [
    await page.locator("#query").inputValue(),
    await textsOf('#indexes [aria-selected="true"]'),
    await lines(),
  ];
  await open({ schema: schema.replace("int", "in"), rows: "{ id: 1 }\n{ id: 2 }" });
  await page.locator("#query").fill("{ id: 1 }");
  await fill("schema", schema);
  expect(await shown()).toEqual(["{ id: 1 }", ["T"], "gte 1* lt 2"]);
  await page.getByRole("tab", { name: "T.back" }).click();
  await page.locator("#query").fill("{ id: 2 }");
  for (const edited of [
    schema.replace("back", ""),
    schema.replace("index back = 2 (id desc)", ""),
    schema.replace("back", "newest"),
    schema.replace("back", "newest").replace("T", "U"),
  ])
    await fill("schema", edited);
  expect(await shown()).toEqual(["{ id: 2 }", ["U.newest"], "gte 2* lt 1"]);
  await fill("schema", "index Other = 2 { name: text }");
  expect(await page.locator("#query").inputValue()).toBe("");
});

test("an example that has been edited can be picked again", async () => {
  await open();
  const before = await lines();
  await fill("rows", "");
  expect(await page.getByLabel("Example").inputValue()).toBe("");
  await page.getByLabel("Example").selectOption("An issue tracker");
  expect(await lines()).toBe(before);
});

/** Whether nothing hides the corners of any of these elements. */
const areInView = (selector) =>
  page.locator(selector).evaluateAll((elements) =>
    elements.map((element) => {
      const { left, right, top, bottom } = element.getBoundingClientRect();
      return [document.elementFromPoint(left + 3, top + 3), document.elementFromPoint(right - 3, bottom - 3)].every(
        (found) => element.contains(found),
      );
    }),
  );

test("a small laptop shows all six keys, and the chosen tab", async () => {
  await page.setViewportSize({ width: 1366, height: 650 });
  await open();
  expect(await areInView(".key")).toEqual(Array(6).fill(true));
  await open({
    schema: Array.from({ length: 20 }, (_, at) => `index Number${at} { a: int }`).join("\n"),
    index: "Number17",
  });
  await page.getByRole("tab", { name: "Number17", selected: true }).waitFor();
  expect(await areInView('#indexes [aria-selected="true"]')).toEqual([true]);
});

test.each([360, 1366])("at %i pixels, each page of the manual has a menu and a way back", async (width) => {
  await page.setViewportSize({ width, height: 650 });
  await page.goto(`${url}manual`);
  for (const name of ["The language", "Share a store with another language"]) {
    if (await page.getByText("Menu", { exact: true }).isVisible())
      await page.getByText("Menu", { exact: true }).click();
    await page.locator("nav").getByText(name, { exact: true }).click();
    await page.getByRole("heading", { name, level: 1 }).waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
  }
  await page.locator("nav").getByRole("link", { name: "Playground", exact: true }).click();
  expect(await lines()).toContain("gte");
});
