// What the playground does with a visitor's keys and clicks.
import { expect, test, vi } from "vitest";
import { moduleText } from "../support/load.js";
import { PATIENCE } from "../support/processes.js";
import { upTo } from "../tables/suite/kit.js";
import { focused, lines, open, page, settled, textsOf } from "./playground-kit.js";

async function typeAtEnd(editor, text) {
  await page.locator(`#${editor} .cm-content`).focus();
  await page.keyboard.press("Control+End");
  await page.keyboard.type(text);
}

test("by keyboard alone: mend a schema, read its module, add a row, query, and explain a key", async () => {
  await open({ schema: "index K { a: integer }" });
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  expect(await textsOf("#schema-problems li span, #notice")).toEqual([
    'unknown type "integer"',
    "did you mean int?",
    'The schema has an error on line 1: unknown type "integer".',
  ]);
  await press(...Array(8).fill("Tab"));
  expect(await focused()).toBe("Change to int");
  await press("Enter");
  await page.keyboard.type(" de");
  await page.getByRole("option", { name: "desc", selected: true }).waitFor();
  // CodeMirror ignores Enter for a moment after its list opens.
  await page.waitForTimeout(200);
  await press("Enter");
  expect([await textsOf("#schema .cm-line"), await textsOf(".problems li")]).toEqual([["index K { a: int desc }"], []]);

  await press("Shift+Tab", "Shift+Tab", "ArrowRight");
  await page.locator("#module").getByText("export interface K {").waitFor();
  await press("Tab", "Tab", "Tab");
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

test("Enter after a whole word starts a new line, and still takes another that was moved to", async () => {
  await open({ schema: "index K {\na: int" });
  for (const [typed, word, ...keys] of [
    [" desc", "desc", "Enter"],
    ["note: float", "float", "ArrowDown", "Enter"],
  ]) {
    await typeAtEnd("schema", typed);
    await page.getByRole("option", { name: word, exact: true, selected: true }).waitFor();
    await page.waitForTimeout(200);
    for (const key of keys) await page.keyboard.press(key);
  }
  expect(await textsOf("#schema .cm-line")).toEqual(["index K {", "a: int desc", "note: float64"]);
});

test("Undo takes back what was typed, and neither the first schema nor an example", async () => {
  await open();
  for (const example of [null, "Paths as lists"]) {
    if (example) await page.getByLabel("Example").selectOption(example);
    const before = await textsOf(".cm-line:not(#module *)");
    for (const editor of ["schema", "rows"]) {
      await typeAtEnd(editor, "?");
      for (const _ of upTo(3)) await page.keyboard.press("Control+z");
    }
    expect(await textsOf(".cm-line:not(#module *)")).toEqual(before);
  }
});

test("a key that is chosen is explained as its own index's, where two have no number", async () => {
  await open({
    schema: "index A { a: int } index B { b: int }",
    rows: "{ a: 1 }\n{ b: 2 }\n{ a: 3, b: 3 }",
    index: "B",
  });
  expect(await lines()).toBe("2 3");
  await page.getByLabel("Explain the key of row 2").click();
  await page.getByRole("tab", { name: "A", exact: true }).click();
  expect([await lines(), await textsOf("#explanation :is(.type, .note)")]).toEqual(["1 3", ["b: int", "A key of B"]]);
});

test("an error of Explain goes when the schema is mended, and a chosen key that no longer fits leaves none", async () => {
  await open({ schema: "index A = 1 { a: int }", hex: "02 15" });
  expect(await textsOf(".fault")).toEqual(["at byte 0: no index has table number 2"]);
  await typeAtEnd("schema", " index B = 2 { b: int }");
  expect([await textsOf(".fault"), await textsOf("#explanation .note")]).toEqual([[], ["A key of B"]]);
  await page.getByLabel("Example").selectOption("An issue tracker");
  await page.locator("#schema .cm-content").fill("index K = 9 { a: int }");
  expect([await textsOf("#explanation .fault"), await page.locator("#hex").inputValue()]).toEqual([[], ""]);
});

test("a table without rows offers to begin them", async () => {
  await open({
    schema: "table A = 1 { id: int key (id) } table B = 2 { id: int key (id) }",
    rows: "A:\n{ id: 1 }",
    index: "B",
  });
  await page.getByRole("button", { name: "Add a row to B" }).click();
  await page.keyboard.type("{ id: 1 }");
  expect([await lines(), await textsOf(".problems li")]).toEqual(["5", []]);
});

test("all of many rows can be reached, and choosing one keeps the place", async () => {
  await open({ schema: "table T = 1 { id: int key (id) }" });
  await page.locator("#rows .cm-content").focus();
  await page.keyboard.insertText(
    upTo(1200)
      .map((id) => `{ id: ${id} }`)
      .join("\n"),
  );
  for (const [list, items] of [
    ["#keys", ".key"],
    ["#answer", "li"],
  ]) {
    await vi.waitFor(async () => {
      await page.locator(list).scrollIntoViewIfNeeded();
      await page.locator(list).evaluate((scroller) => scroller.scrollTo(0, scroller.scrollHeight));
      expect(await page.locator(`${list} ${items}`).count()).toBe(1200);
    }, PATIENCE);
  }
  const last = page.getByLabel("Explain the key of row 1200");
  await last.click();
  expect(await textsOf("#explanation .value")).toEqual(["1", "1199"]);
  expect((await last.boundingBox()).y).toBeLessThan(page.viewportSize().height);
});

test.each([0, 1_100_000])("a reload just after typing loses nothing, beside %i more characters", async (size) => {
  await open({ schema: "index K { a: int }" });
  await page.locator("#rows .cm-content").focus();
  await page.keyboard.insertText(`// ${"x".repeat(size)}\n`);
  await page.keyboard.type("{ a: 1 }");
  await page.reload();
  expect(await lines()).toBe("2");
});

test("the link and the module are copied as they are now, and the manual opens", async () => {
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  const copied = async (id) => {
    await page.locator(id).click();
    await page.locator(id).getByText("Copied").waitFor();
    return page.evaluate(() => navigator.clipboard.readText());
  };
  await open({ schema: "index K { a: int }" });
  await typeAtEnd("rows", "{ a: 1 }");
  expect(new URLSearchParams(new URL(await copied("#copy-link")).hash).get("rows")).toBe("{ a: 1 }");
  expect(await copied("#copy-module")).toBe(moduleText("index K { a: int }", "schema.keys"));
  const [manual] = await Promise.all([page.waitForEvent("popup"), page.getByRole("link", { name: "Manual" }).click()]);
  await manual.getByRole("link", { name: "Performance" }).first().click();
  await manual.getByRole("heading", { name: "Where a peer wins" }).waitFor();
  await manual.close();
});
