import { expect, test } from "vitest";
import { explainBare } from "../../src/inspect/bare.js";
import { parseHex } from "../../src/inspect/hex.js";
import { centimal } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { unhex } from "../support/load.js";
import { CLI, run } from "../support/processes.js";
import { varint } from "../support/reference.js";

test.each([
  "07180a",
  "07 18 0A",
  "0x07180A",
  "0x07, 0x18, 0xa",
  "[0x07,0x18,0x0a]",
  "\\x07\\x18\\x0a",
  "\\x07180a",
  "\\\\x07180a",
  "<Buffer 07 18 0a>",
  "07:18:0a",
  "X'07180A'",
  '"07180a"',
  "Uint8Array(3) [ 7, 24,\n 10 ]",
  " 0718\u00a00a\r",
])("%j is read as hex", (pasted) => {
  expect(parseHex(pasted)).toEqual(Uint8Array.of(7, 0x18, 10));
});

test.each([
  ["718", "odd number"],
  ["7 18 a", "odd number"],
  ["07zz", '"z" is not a hex digit'],
  ["<Buffer 07 18 ... 20 more bytes>", "cut short"],
  ["[10, 24]", "decimal or hex"],
  ["0x", "no hex digits"],
])("%j is refused", (pasted, reason) => {
  expect(parseHex(pasted)).toContain(reason);
});

test.each([
  ["2461001802", ['text asc "a"', "number asc 1"]],
  [
    "01dbff25b0c000fa2600ff",
    ["table  1", 'text desc ""', "bytes asc <61>", "null  null (sorts last)", "raw bytes asc <00 ff>"],
  ],
  [
    "0112e6ba9bf9221002165e0a",
    ["table  1", "number asc -12.345", "number desc NaN", "number asc 1e30", "number asc 5e-324"],
  ],
  ["01d7db9effe7fdff27bff8000000000000", ["table  1", 'list desc ["a", 1]', "float64 asc 1.5"]],
  ...[241, 2288, 67824, 2 ** 53 - 1].map((table) => [
    `${Buffer.from(varint(table)).toString("hex")}2600`,
    [`table  ${table}`, "raw bytes asc <00>"],
  ]),
])("without a schema, %s", (bytes, expected) => {
  const { runs, fault, remark } = explainBare(unhex(bytes));
  expect(fault).toBeNull();
  // Where both readings are whole, either may come first, and the other is named.
  if (remark && bytes.startsWith("f"))
    expect(`${remark} table ${runs[0].value}`).toContain(expected[0].replace("  ", " "));
  else expect(runs.map(({ type, direction, value }) => `${type} ${direction ?? ""} ${value}`)).toEqual(expected);
});

const folder = scratchFolder({
  "a.keys":
    "enum E { on = 1 } index K = 7 { name: text desc, e: E?, at: timestamp } index P { x: int } index Q { y: float }",
  "bad.keys": "index",
});

test("with a schema, each run has its column", async () => {
  expect(await centimal(folder, "inspect", "--schema", "a.keys", "07 db 9e e4 3d 64 ff 18 02 15")).toEqual({
    status: 0,
    stderr: "",
    stdout: `K, 10 bytes
  07                       table            7
  db 9e e4 3d 64 ff  name  text       desc  "a\\u001b\\u{9b}"
  18 02              e     E?         asc   "on"
  15                 at    timestamp  asc   1970-01-01T00:00:00.000Z
`,
  });
});

test("with a schema, dates, moments and lists are shown as their values", async () => {
  const later = scratchFolder({ "a.keys": "index K = 1 { d: date, i: instant(6), l: date[] }" });
  const { stdout } = await centimal(later, "inspect", "--json", "--schema", "a.keys", "01 1802 180364 281500");
  expect(
    JSON.parse(stdout)
      .keys[0].runs.slice(1)
      .map(({ type, value }) => `${type} ${value}`),
  ).toEqual(['date "1970-01-02"', 'instant(6) "1970-01-01T00:00:00.001500Z"', 'date[] ["1970-01-01"]']);
});

test("a damaged key shows what could be read, and the byte at fault", async () => {
  expect(await centimal(folder, "inspect", "--schema", "a.keys", "07", "db", "ff", "05", "18", "c8")).toMatchObject({
    status: 1,
    stdout: `K, 6 bytes
  07           table        7
  db ff  name  text   desc  ""
  05     e     E?     asc   null
  error at byte 5: at: a digit is over 99
  07 db ff 05 18 c8
                 ^^
`,
  });
});

test("keys on standard input, as JSON", () => {
  const { status, stdout } = run(process.execPath, [CLI, "inspect", "--json", "--schema", "a.keys"], {
    cwd: folder,
    input: "1802\r\n\n0315\n",
  });
  expect(status).toBe(1);
  expect(JSON.parse(stdout).keys).toMatchObject([
    {
      index: "P",
      fault: null,
      remark: expect.stringContaining("also a key of Q"),
      runs: [{ start: 0, end: 2, column: "x", value: "1" }],
    },
    { index: null, fault: { offset: 0, message: "no index has table number 3" } },
  ]);
});

test("an empty standard input is a wrong call", () => {
  expect(run(process.execPath, [CLI, "inspect"])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^centimal: no key given/),
  });
});

test("--index chooses, and wrong calls end with 2", async () => {
  expect((await centimal(folder, "inspect", "--schema", "a.keys", "--index", "Q", "1802")).stdout).toMatch(
    /^Q, 2 bytes/,
  );
  expect((await centimal(folder, "inspect", "--schema", "bad.keys", "15")).status).toBe(1);
  for (const args of [
    ["zz"],
    ["--index", "Q", "15"],
    ["--schema", "a.keys", "--index", "Z", "15"],
    ["--schema", "no.keys", "15"],
  ]) {
    expect(await centimal(folder, "inspect", ...args)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^centimal: /),
    });
  }
});
