import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { SEED } from "../support/arbitrary.js";
import { scratchFolder, writeFiles } from "../support/folders.js";
import { connectToServer } from "../support/lsp-client.js";
import { AWKWARD, TRACKER } from "../tables/tracker.js";

const server = await connectToServer();
afterAll(async () => expect(await server.stop()).toBe(0));

const documentOf = (text) => TextDocument.create("", "keys", 1, text);
const ask = async (method, marked) => (await server.open(marked)).ask(method);
const at = (line, character) => ({ line, character });

const inTable = (rest) => `enum E { open = 1, "in-transit" = 2 }
table T = 1 {
  id: int, name: text?, tags: text[], e: E, done: bool, a.b: bytes, "c (d)": E
  key (id)
  ${rest}
}`;

test("a schema shows what is wrong with its versions, and a version is never formatted", async () => {
  const schema = 'table T = 1 { id: int key (id) step "a" }';
  const folder = scratchFolder({ "db.keys": schema, "db.versions/2.keys": schema });
  const [own, version] = await Promise.all(
    ["db.keys", "db.versions/2.keys"].map((name) => server.open(schema, pathToFileURL(`${folder}/${name}`).href)),
  );
  expect([await own.diagnostics, await version.diagnostics]).toMatchObject([[{ code: "version-missing" }], []]);
  expect([await own.ask("formatting"), await version.ask("formatting")]).toMatchObject([{ length: 1 }, null]);
  expect((await own.ask("documentSymbol"))[0].children.at(-1)).toMatchObject({ name: '"a"', detail: "step" });
});

test("diagnostics follow the typing, past a byte-order mark, wide characters and any line end", async () => {
  const { uri, diagnostics } = await server.open('\ufeffindex K { "😀": itn\r b: txet\r\n}');
  expect(await diagnostics).toMatchObject([
    {
      code: "unknown-type",
      range: { start: at(0, 17), end: at(0, 20) },
      message: 'unknown type "itn"\nhint: did you mean int?',
    },
    { range: { start: at(1, 4) } },
  ]);
  const next = server.nextDiagnostics(uri);
  const contentChanges = [{ range: { start: at(0, 17), end: at(0, 20) }, text: "int" }];
  await server.connection.sendNotification("textDocument/didChange", {
    textDocument: { uri, version: 2 },
    contentChanges,
  });
  expect(await next).toHaveLength(1);
  const last = server.nextDiagnostics(uri);
  await server.connection.sendNotification("textDocument/didClose", { textDocument: { uri } });
  expect(await last).toEqual([]);
});

test.each([
  ["index K { a: §integer }", "Change to int", "index K { a: int }"],
  ["index K { a: §number }", "Change to float64", "index K { a: float64 }"],
  ["index K { a: §int(9..1) }", "Change to int(1..9)", "index K { a: int(1..9) }"],
  ["index K { a: §bool(1) }", "Change to bool", "index K { a: bool }"],
  ["index K { a: int §raw }", "Remove raw", "index K { a: int }"],
  ["index K { a: text §collate ci }", "Change to collate nocase", "index K { a: text collate nocase }"],
  ["index K { §'a': int }", 'Change to "a"', 'index K { "a": int }'],
  ["§-- note\nindex K { a: int }", "Change to //", "// note\nindex K { a: int }"],
  ["index K { a: int §NOT NULL }", "Remove NOT NULL", "index K { a: int }"],
  ["index K { a: int §| null }", "Change to ?", "index K { a: int? }"],
  ["index K { a: int §descending }", "Change to desc", "index K { a: int desc }"],
  ["§export index K { a: int }", "Remove export", "index K { a: int }"],
  ["reserved 7 index K = §7 { a: int }", "Change to 8", "reserved 7 index K = 8 { a: int }"],
  ...[
    ["index §i (name)", "Add = 2", "index i = 2 (name)"],
    ["index i = 2 (§nmae)", "Change to name", "index i = 2 (name)"],
    ['index i = 2 (§"c (e)")', 'Change to "c (d)"', 'index i = 2 ("c (d)")'],
    ["index i = 2 (§each name)", "Remove each", "index i = 2 (name)"],
    ["unique i = 2 (§name)", "Add where name is not null", "unique i = 2 (name) where name is not null"],
    [
      "unique i = 2 (§name) where id = 1",
      "Add and name is not null",
      "unique i = 2 (name) where id = 1 and name is not null",
    ],
  ].map(([marked, title, fixed]) => [inTable(marked), title, inTable(fixed)]),
])("quick fix %#: %j has %j", async (marked, title, fixed) => {
  const { uri, text, ask } = await server.open(marked);
  const action = (await ask("codeAction")).find((one) => one.title === title);
  expect(TextDocument.applyEdits(documentOf(text), action.edit.changes[uri])).toBe(fixed);
  expect(await (await server.open(fixed)).diagnostics).toEqual([]);
});

const TYPES = "int bigint float float64 decimal bool timestamp date instant text bytes uuid any";
const FIELDS = 'id|name|tags|e|done|a.b|"c (d)"';
const COLLATE = "collate nocase|collate casefold|collate rtrim";

test.each([
  ["§", "table|index|enum|reserved|import"],
  ["index A { a: int }\nen§", "table|index|enum|reserved|import"],
  ["enum E { a = 1 } index K { a: § }", `${TYPES} E`.replaceAll(" ", "|")],
  ["index K {\n a: itn desc desc\n b: te§", TYPES.replaceAll(" ", "|")],
  ["index K { a: int § }", "asc|desc"],
  ["index K { a: text(9)? desc §\n b: int }", `nulls first|nulls last|${COLLATE}`],
  ["index K { a: uuid §", "asc|desc|raw"],
  ["index K { a: text collate § }", "nocase|casefold|rtrim"],
  ["index K { a: int? nulls § }", "first|last"],
  ["index K { a: int(§) }", ""],
  ["index K { a: int\n § }", ""],
  ["index K { a: // §\n }", ""],
  ["enum E { § }", ""],
  ["index K = 1 §", "limit"],
  ["table T = 1 { a: int[] key (§", "a"],
  ["table T = 1 { a: int key (a §", "asc|desc"],
  ...[
    ["§", "key|index|unique|reserved|step"],
    ["more: text §", "was"],
    ["more: §", `${TYPES} json E`.replaceAll(" ", "|")],
    ["more: { a: int, b: § }", `${TYPES} json E`.replaceAll(" ", "|")],
    ["more: {\n a: int\n § }", ""],
    ["more: timestamp? = §", "now"],
    ["more: int(1..9) = §", "auto"],
    ["more: { a: E = § }", 'open|"in-transit"'],
    ["more: text[3] = §", "[]"],
    ["l: { a: int, j: json }[], o: { b: int } index i = 2 (each §)", "tags|l.a"],
    ["l: { a: int }[], o: { b: int }, j: json index i = 2 (§)", `${FIELDS}|o.b|each`],
    ["index i = 2 (§", `${FIELDS}|each`],
    ["index i = 2 (id desc,\n a.§)", `${FIELDS}|each`],
    ["index i = 2 (each §)", "tags"],
    ["index i = 2 (name §)", `asc|desc|nulls first|nulls last|${COLLATE}|as`],
    ["index i = 2 (id, a.b §)", "asc|desc|raw|as"],
    ["index i = 2 (id as §)", ""],
    ["index i = 2 (id) §", "covering|where|limit|references"],
    ["index i = 2 (id) references §", "T"],
    ["index i = 2 (id) references T §", "on delete cascade|on delete set null"],
    ["more: timestamp = now §", "was|on update"],
    ["more: json = §", "{}|[]"],
    ["index i = 2 (id) references T on §", "delete cascade|delete set null"],
    ["index i = 2 (id) where name is §", "null|not null"],
    ["each: int[] index i = 2 (each each §)", "asc|desc|as"],
    ["more: ? oops §", ""],
    ["more: ? oops\n §", "key|index|unique|reserved|step"],
    ["more: { a: int? }? §", "was"],
    ["index i = 2 (id) where §", FIELDS],
    ["index i = 2 (id) where name §", "is null|is not null|in"],
    ["index i = 2 (id) where name is null §", "and|references"],
    ["index i = 2 (id) where done = §", "true|false"],
    ['index i = 2 (id) where done = true and "c (d)" in (open, §)', 'open|"in-transit"'],
  ].map(([marked, labels]) => [inTable(marked), labels]),
])("completion %#: at %j", async (marked, labels) => {
  expect((await ask("completion", marked)).map(({ label }) => label).join("|")).toBe(labels);
});

test("a completion replaces all of a dotted name that has been typed", async () => {
  const { text, ask } = await server.open(inTable("index i = 2 (a.§)"));
  const { textEdit } = (await ask("completion")).find(({ label }) => label === "a.b");
  expect(TextDocument.applyEdits(documentOf(text), [textEdit])).toBe(inTable("index i = 2 (a.b)"));
});

test.each([
  [inTable("more: §e"), at(0, 5)],
  [inTable("index i = 2 (a.§b) oops"), at(2, 56)],
  [inTable("index i = 2 (id) where e§ = open"), at(2, 38)],
  [inTable('index i = 2 (id) where e in (open, "in-§transit")'), at(0, 19)],
  [inTable("more: in§t"), undefined],
  [inTable("o: { p: { q: §E } }"), at(0, 5)],
  [inTable('o: { q: E = "in-§transit" }'), at(0, 19)],
  ["table T = 1 { o: { p: int } key (o.§p) }", at(0, 19)],
])("definition %#", async (marked, start) => {
  expect((await ask("definition", marked))?.range.start).toEqual(start);
});

test("hover gives an index's full key, and the lengths that the format gives it", async () => {
  const marked = `table T = 300 { id: int(1..99), at: date?, name: text(10) key (id)
    /// \`\`\` Newest first.
    index re§cent = 2 (name desc) }
    index Broken { a: nothing }`;
  // A byte for the table, two for an empty text and ten more for a full one, and two for a number under 100.
  expect((await ask("hover", marked)).contents.value).toBe(`\`\`\`keys
/// \`\`\` Newest first.
index T.recent = 2 {
  name: text(10) desc
  id: int(1..99) // from the table's key
}
\`\`\`
A key takes 5 to 15 bytes.`);
});

test.each([
  ["index §K = 300 { a: uuid raw }", "A key takes 19 bytes."],
  ["index §K { a: text? }", "A key takes 1 byte or more, without a limit."],
  ["table §T = 1 { a: text key (a) limit 2000 }", "A key takes 3 to 2,000 bytes."],
  ["index K { §a: bool? }", "In a key, it takes 1 to 2 bytes."],
  ["table T = 1 { o: { §a: bool = true } key (o.a) }", "A write may leave it out. In a key, it takes 1 to 2 bytes."],
  ["table T = 1 { §o: { a: bool } key (o.a) }", "A key can hold its fields, but not the object."],
  ["table T = 1 { a: bool, §j: json key (a) }", "No key can hold it."],
  ["index §K { a: int, b: nothing }", undefined],
  ["enum E { a = 1, b = } index §K { a: E }", undefined],
])("hover at %j ends in %j", async (marked, remark) => {
  expect((await ask("hover", marked))?.contents.value.split("\n").at(-1)).toBe(remark);
});

test("the outline has each declaration with its parts, in a file with errors too", async () => {
  const brief = ({ name, detail, children }) => [name, detail, ...children.map(brief)].filter(Boolean).join(" ");
  const symbols = await ask(
    "documentSymbol",
    "enum E { a = 1 } ??? table T = 1 { a.b: text?, o: { n: int = 1 }[] key (a.b) index i = 2 (x) }",
  );
  expect(symbols.map(brief)).toEqual(["E a = 1", "T = 1 a.b text? o { ... }[] n int = 1 key i = 2"]);
});

test("formatting keeps CRLF, and leaves a file with errors alone", async () => {
  const { text, ask: askThere } = await server.open("INDEX K{a:int,\r\nlong:text}\r\n");
  expect(TextDocument.applyEdits(documentOf(text), await askThere("formatting"))).toBe(
    "index K {\r\n  a:    int\r\n  long: text\r\n}\r\n",
  );
  expect([await ask("formatting", TRACKER), await ask("formatting", "index K{a:itn}")]).toEqual([[], null]);
});

test("centimal.json excludes a file, and its own errors are shown", async () => {
  const folder = scratchFolder({ "centimal.json": '{ "exclude": ["ssh"] }' });
  const uriOf = (name) => pathToFileURL(`${folder}/${name}`).href;
  const [excluded, other] = [
    await server.open("ssh-rsa AAAA", uriOf("ssh/a.keys")),
    await server.open("oops", uriOf("b.keys")),
  ];
  expect([await excluded.diagnostics, await other.diagnostics]).toMatchObject([[], [{ code: "syntax" }]]);
  await other.ask("hover");

  writeFiles(folder, { "centimal.json": '{\n "exlcude": [] }' });
  const published = [excluded.uri, uriOf("centimal.json")].map(server.nextDiagnostics);
  await server.connection.sendNotification("workspace/didChangeWatchedFiles", { changes: [] });
  const [schema, settings] = await Promise.all(published);
  expect([schema[0].code, settings]).toMatchObject([
    "syntax",
    [{ code: "invalid-settings", range: { start: at(1, 1) } }],
  ]);
});

const METHODS = ["completion", "hover", "definition", "codeAction", "documentSymbol", "formatting"];

test("every request is answered, wherever the cursor stands in a damaged schema", async () => {
  const whole = TRACKER + AWKWARD;
  const piece = fc.constantFrom(
    "",
    "(",
    ")",
    "{",
    "}",
    '"',
    ":",
    ".",
    "/*",
    "\0",
    "\ud800",
    "\n",
    " index ",
    " where ",
  );
  const edits = fc.tuple(fc.nat(whole.length), fc.nat(30), piece, fc.nat(whole.length));
  const damaged = fc.sample(edits, { seed: SEED, numRuns: 300 }).map(([from, cut, put, cursor], turn) => {
    const text = whole.slice(0, from) + put + whole.slice(from + cut);
    const place = turn % 2 ? cursor : from + put.length;
    return `${text.slice(0, place)}§${text.slice(place)}`;
  });
  const vast = [
    "(".repeat(2 ** 20),
    "a".repeat(2 ** 21),
    inTable(`index i = 2 (${"a, ".repeat(50_000)}§`),
    `index K { ${"a: b ".repeat(50_000)}§`,
  ];
  for (const marked of [...damaged, ...vast]) {
    const { ask } = await server.open(marked);
    await expect(Promise.all(METHODS.map(ask))).resolves.toHaveLength(METHODS.length);
  }
});

test("no message ends the server", async () => {
  const framed = (body) => `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;
  const notice = (method, params) => JSON.stringify({ jsonrpc: "2.0", method: `textDocument/${method}`, params });
  const { uri } = await server.open(TRACKER);
  const bodies = [
    "{",
    "null",
    "[]",
    '{"jsonrpc":"2.0","id":1e9}',
    '{"jsonrpc":"2.0","method":"$/cancelRequest"}',
    notice("didOpen", null),
    notice("didOpen", { textDocument: { uri: "a:b", text: 5 } }),
    notice("didOpen", { textDocument: { uri: 5, text: "" } }),
    notice("didOpen", { textDocument: { uri: "file://host/%zz%00", text: "" } }),
    notice("didChange", { textDocument: { uri, version: 2 }, contentChanges: [{ range: {} }, null] }),
  ];
  for (const body of bodies) server.child.stdin.write(framed(body));
  for (const header of ["no colon", "Content-Length: many", "Other: 1"]) server.child.stdin.write(`${header}\r\n\r\n`);
  // After a bad header, the library reads on only when more arrives.
  const nudge = setInterval(() => server.child.stdin.write(framed("null")), 20);
  await server.connection
    .sendRequest("textDocument/hover", { textDocument: { uri: "none" } })
    .finally(() => clearInterval(nudge));
  await expect(server.connection.sendRequest("textDocument/hover", {})).rejects.toMatchObject({ code: -32603 });
  await expect(server.connection.sendRequest("no/such")).rejects.toMatchObject({ code: -32601 });
  expect(await (await server.open("index K { a: itn }")).diagnostics).toHaveLength(1);
});
