import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeEach, expect, test, vi } from "vitest";
import { EXAMPLES } from "../../playground/examples.js";
import { launchChromium } from "../../scripts/browser.js";
import { start } from "../../scripts/processes.js";
import { formatted } from "../support/analyze.js";
import { scratchFolder } from "../support/folders.js";
import { PATIENCE } from "../support/processes.js";

const server = await start(process.execPath, ["--import", "tsx", "playground/serve.ts"], {
  env: { ...process.env, PORT: "0" },
});
const browser = await launchChromium(scratchFolder());
afterAll(() => Promise.all([browser.close(), server.stop()]));
const [url] = await vi.waitUntil(() => /http:\/\/127\.0\.0\.1:\d+\//.exec(server.output), PATIENCE);

let page = null;
let unwanted = [];
beforeEach(async () => {
  page = await browser.newPage();
  unwanted = [];
  page.on("pageerror", ({ message }) => unwanted.push(message));
  // JSON5 warns of a line separator in a string.
  page.on("console", (message) => message.text().startsWith("JSON5: ") || unwanted.push(message.text()));
  page.on(
    "request",
    (request) => request.isNavigationRequest() || request.url().startsWith("blob:") || unwanted.push(request.url()),
  );
});
afterEach(async () => {
  await page.close();
  expect(unwanted, "errors, and requests for anything but the page").toEqual([]);
});

const settled = () => page.waitForSelector('#results[aria-busy="false"]', { timeout: PATIENCE.timeout });

async function open(state?, base = url) {
  await page.goto(state ? `${base}#${new URLSearchParams(state)}` : base);
  await settled();
}

async function textsOf(selector) {
  await settled();
  return page.locator(selector).allTextContents();
}

/** Each line of the table: a bound, or a row's number with a star if the query selects it. */
async function lines() {
  await settled();
  const brief = (rows) =>
    rows.map((row) => row.firstChild.textContent + (row.matches(".selected") ? "*" : "")).join(" ");
  return page.locator("#keys tbody tr").evaluateAll(brief);
}

const focused = () =>
  page.evaluate(
    () => document.activeElement.ariaLabel || document.activeElement.id || document.activeElement.textContent,
  );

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
    'T.name: the row { id: 2 } cannot have { user.name: "a" }, which the row { id: 1 } has',
    "T.user: expected an object, got nothing",
    "at: expected a day that exists",
    "the line ends too soon",
  ]);
  expect([await lines(), ...(await textsOf("#summary, .fault"))]).toEqual([
    "1",
    "T.di: no such column",
    "at byte 2: id: the key ends too soon",
  ]);
});

test("by keyboard alone: mend a schema, read its module, add a row, query, and explain a key", async () => {
  await open({ schema: "index K { a: integer }" });
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  expect(await textsOf("#schema-problems li span, #notice")).toEqual([
    'unknown type "integer"',
    "did you mean int?",
    "Mend the schema to bring this up to date.",
  ]);
  await press("Tab", "Tab", "Tab", "Tab", "Tab");
  expect(await focused()).toBe("Change to int");
  await press("Enter");
  await page.keyboard.type(" de");
  await page.getByRole("option", { name: "desc", selected: true }).waitFor();
  // CodeMirror ignores Enter for a moment after its list opens.
  await page.waitForTimeout(200);
  await press("Enter");
  expect([await textsOf("#schema .cm-line"), await textsOf(".problems li")]).toEqual([["index K { a: int desc }"], []]);

  await press("Shift+Tab", "ArrowRight");
  await page.locator("#module").getByText("export interface K {").waitFor();
  await press("Tab", "Tab");
  expect(await focused()).toBe("Rows");
  await page.keyboard.type("{ a: 1 }\n{ a: 100 }");
  await settled();
  await press("Tab", "Tab");
  await page.keyboard.type("{ a: { gt: 1 } }");
  expect(await lines()).toBe("gte 2* lt 1");
  await press("Tab", "Enter");
  expect([await focused(), await textsOf("#explanation li > *")]).toEqual(["hex", ["e6 fd", "100", "a: int desc"]]);
});

test("the state is in the URL, and Back undoes the choice of an example", async () => {
  await open();
  await page.locator("#query").fill('{ status: "closed" } // & # é');
  await page.waitForURL(/closed%22\+%7D/);
  await page.reload();
  expect([await lines(), await page.locator("#query").inputValue()]).toEqual([
    "5 3 6 2 4 gte 1* lt",
    '{ status: "closed" } // & # é',
  ]);
  await page.getByLabel("Example").selectOption("How numbers sort");
  await page.waitForURL(/Numbers/);
  await page.goBack();
  await vi.waitFor(async () => expect(await lines()).toBe("5 3 6 2 4 gte 1* lt"), PATIENCE);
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
    ["Line 2", "Line 3", "Line 4"],
  ]);
  await page.evaluate(
    (schema) => Object.assign(location, { hash: `schema=${encodeURIComponent(schema)}` }),
    `index K { a: ${attack} }`,
  );
  await page.locator("#schema-problems li").first().waitFor();
  expect(await page.locator("#planted").count()).toBe(0);
});

test("a narrow screen needs no scrolling sideways", async () => {
  await page.setViewportSize({ width: 340, height: 700 });
  await open();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(340);
});
