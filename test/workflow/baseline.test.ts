// How `breaking` finds the earlier version of each schema.
import { chmodSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { centimal } from "../support/command.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { CLI, git, run } from "../support/processes.js";
import { A, B, commitAll, repository } from "../support/projects.js";

const codes = async (folder, ...args) => {
  const { status, stdout } = await centimal(folder, "breaking", "--json", ...args);
  return [status, ...JSON.parse(stdout).findings.map(({ code }) => code)];
};

test("against a file or a folder", async () => {
  const folder = scratchFolder({
    "old/a.keys": A,
    "old/b.keys": B,
    "new/a.keys": A.replace("int", "int(0..9)"),
    "new/b.keys": B,
  });
  expect(await codes(folder, "new", "--against", "old")).toEqual([1, "type-narrowed"]);
  expect(await codes(folder, "--against", "old")).toEqual([1, "type-narrowed"]);
  expect(await codes(folder, "old", "--against", "new")).toEqual([0]);
  expect((await centimal(folder, "breaking", "new/b.keys", "--against", "old")).stdout).toBe(
    "compared 1 schema\nno breaking changes against old\n",
  );
  expect(await codes(folder, "new/b.keys", "--against", "old/a.keys")).toEqual([
    1,
    "renamed",
    "type-narrowed",
    "renamed",
  ]);
  expect((await centimal(folder, "breaking", "new/a.keys", "--against", "old/a.keys")).stdout).toMatch(
    /^new\/a\.keys:2:3: error type-narrowed.*stored key: 01 12 fd\n {2}written as: A \{ a: -1 \}\n +now: refused: .*hint: .*1 breaking change\n$/s,
  );
});

test("against a git ref, through moves, renames and deletions", async () => {
  const folder = scratchFolder({ "app/a.keys": A, "app/b $(é).keys": B });
  git(folder, "init", "--initial-branch=main");
  git(folder, "add", ".");
  git(folder, "commit", "--message=first");
  const app = join(folder, "app");
  expect(await codes(app, "--against", "main")).toEqual([0]);
  rmSync(join(app, "a.keys"));
  writeFiles(app, { "moved/renamed.keys": A.replace("int", "int desc"), "c.keys": "index C { c: bool }" });
  expect(await codes(folder, "--against", "HEAD")).toEqual([1, "direction-changed", "new-schema"]);
  rmSync(join(app, "moved"), { recursive: true });
  expect(await codes(app, "--against", "HEAD")).toEqual([1, "new-schema", "index-dropped"]);
  expect(await codes(app, "b $(é).keys", "--against", "HEAD")).toEqual([0]);
  writeFiles(app, { "d.keys": B.replace("text", "bool") });
  expect(await codes(app, "d.keys", "--against", "HEAD")).toEqual([0, "new-schema"]);
  for (const ref of ["no-such-branch", "--output=made", "HEAD; touch made"])
    expect((await centimal(app, "breaking", `--against=${ref}`)).status).toBe(2);
  expect(readFiles(app)).not.toHaveProperty("made");
});

const USERS = "index Users = 1 { name: text, id: int }";
const BROKEN = USERS.replace("text", "text desc");
const FOUND = [1, "direction-changed"];
const againstMain = (folder, ...paths) => codes(folder, ...paths, "--against", "main");

function link(folder, path, target) {
  mkdirSync(join(folder, path, ".."), { recursive: true });
  rmSync(join(folder, path), { force: true });
  symlinkSync(target, join(folder, path));
  return folder;
}

describe("a schema in a submodule", () => {
  const withSubmodule = () => {
    const folder = repository({ "b.keys": B });
    git(folder, "-c", "protocol.file.allow=always", "submodule", "add", repository({ "db.keys": USERS }), "sub");
    return commitAll(folder);
  };

  test("is compared with the commit that the ref records, whatever the submodule's own branch holds", async () => {
    const folder = withSubmodule();
    expect(await againstMain(folder)).toEqual([0]);
    writeFiles(folder, { "sub/db.keys": BROKEN });
    expect(await againstMain(join(folder, "sub"))).toEqual(FOUND);
    commitAll(join(folder, "sub"));
    for (const paths of [[], ["sub"], ["sub/db.keys"]]) expect(await againstMain(folder, ...paths)).toEqual(FOUND);
    git(folder, "mv", "sub", "moved");
    expect(await againstMain(folder, "moved")).toEqual(FOUND);
  });

  test("that is not checked out is a failure, once its commit has changed", async () => {
    const clone = scratchFolder();
    git(clone, "clone", withSubmodule(), ".");
    expect(await againstMain(clone)).toEqual([0]);
    git(clone, "update-index", "--cacheinfo", `160000,${"1".repeat(40)},sub`);
    expect(await centimal(clone, "breaking", "--against", "main")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/cannot read the submodule sub .*git: fatal/),
    });
    expect(await againstMain(clone, "b.keys")).toEqual([0]);
    writeFiles(clone, { "new.keys": BROKEN });
    expect((await centimal(clone, "breaking", "new.keys", "--against", "main")).status).toBe(2);
  });
});

describe("a symbolic link", () => {
  test.each([
    ["app/db.keys", "../common/db.keys", [["app"], ["app/db.keys"], []]],
    ["app/keys", "../common", [["app"], ["app/keys"], ["app/keys/db.keys"]]],
  ])("from %s to %s is followed", async (path, target, calls) => {
    const folder = commitAll(link(repository({ "common/db.keys": USERS }), path, target));
    writeFiles(folder, { "common/db.keys": BROKEN });
    for (const paths of calls) expect(await againstMain(folder, ...paths)).toEqual(FOUND);
    expect(await againstMain(join(folder, "app"))).toEqual(FOUND);
  });

  test("that now leads to another file is compared with the one that it led to", async () => {
    const folder = commitAll(
      link(repository({ "v1/db.keys": USERS, "v2/db.keys": BROKEN }), "app/db.keys", "../v1/db.keys"),
    );
    expect(await againstMain(link(folder, "app/db.keys", "../v2/db.keys"), "app")).toEqual(FOUND);
  });

  test("out of all repositories is a failure", async () => {
    const outside = scratchFolder({ "db.keys": USERS });
    const folder = commitAll(link(repository({ "b.keys": B }), "db.keys", join(outside, "db.keys")));
    expect(await centimal(folder, "breaking", "--against", "main")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("not a git repository"),
    });
  });
});

test.each([
  ["its folder", "keys/db.keys", BROKEN, FOUND],
  ["its folder and its name", "keys/users.keys", BROKEN, FOUND],
  ["its index's name too", "keys/people.keys", BROKEN.replace("Users", "People"), [1, "renamed", "direction-changed"]],
])("a schema is found after a change of %s", async (_, path, source, expected) => {
  const folder = repository({ "schemas/db.keys": USERS, "other/db.keys": B });
  rmSync(join(folder, "schemas"), { recursive: true });
  writeFiles(folder, { [path]: source });
  for (const given of ["keys", path]) expect(await againstMain(folder, given)).toEqual(expected);
});

test("an index that has left for a new file is compared there, and a copy is new", async () => {
  const folder = repository({ "all.keys": `${USERS} index Other = 2 { a: int }` });
  writeFiles(folder, { "users/db.keys": BROKEN });
  expect(await againstMain(folder, "users")).toEqual([0, "new-schema"]);
  writeFiles(folder, { "all.keys": "index Other = 2 { a: int }" });
  expect(await againstMain(folder, "users")).toEqual(FOUND);
});

test("in a pre-commit hook of a linked worktree, a break stops the commit", () => {
  const folder = repository({ "app/db.keys": USERS });
  const tree = join(scratchFolder(), "tree");
  git(folder, "worktree", "add", "-b", "edit", tree);
  writeFiles(folder, {
    ".git/hooks/pre-commit": `#!/bin/sh\nexec "${process.execPath}" "${CLI}" breaking app/db.keys --against main\n`,
  });
  chmodSync(join(folder, ".git/hooks/pre-commit"), 0o755);
  writeFiles(tree, { "app/db.keys": BROKEN });
  expect(() => commitAll(tree)).toThrow(/direction-changed/);
});

test("a repository that only the environment names is found", () => {
  const [folder, files] = [repository({ "db.keys": USERS }), scratchFolder({ "db.keys": USERS.replace("name", "n") })];
  const env = { ...process.env, GIT_DIR: join(folder, ".git"), GIT_WORK_TREE: files };
  expect(run(process.execPath, [CLI, "breaking", "--against", "main"], { cwd: files, env }).stdout).toContain(
    "renamed",
  );
});

test("a run says how many schemas it compared, and names a deleted one that it was not asked about", async () => {
  const folder = repository({ "a.keys": A, "b.keys": B, "db.keys": USERS });
  rmSync(join(folder, "db.keys"));
  expect((await centimal(folder, "breaking", "a.keys", "b.keys", "--against", "main")).stdout).toBe(
    "not compared: db.keys is gone since main, and the paths do not cover it\ncompared 2 schemas\nno breaking changes against main\n",
  );
  const { stdout } = await centimal(folder, "breaking", "a.keys", "--against", "main", "--json");
  expect(JSON.parse(stdout)).toMatchObject({ compared: 1, notCompared: ["db.keys"] });
});

test("a folder with the name of the ref is not taken for the earlier version", async () => {
  const folder = repository({ "main/db.keys": USERS });
  writeFiles(folder, { "main/db.keys": BROKEN });
  expect(await centimal(folder, "breaking", "--against", "main")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("main~0"),
  });
  expect((await centimal(folder, "breaking", "--against", "./main")).stderr).toContain("the very schemas");
  expect(await codes(folder, "--against", "main~0")).toEqual(FOUND);
});

test("--allow passes the indexes and the reservations that it names, and no others", async () => {
  const folder = repository({ "db.keys": `${USERS} index Orders = 2 { a: int } reserved 3` });
  writeFiles(folder, { "db.keys": BROKEN });
  const allowing = (names) => centimal(folder, "breaking", "--against", "main", "--allow", names);
  expect(await allowing("Users,Orders")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("1 breaking change"),
  });
  expect(await allowing("Users,Orders,3")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("note direction-changed"),
  });
  expect(await allowing("Usres,Orders,3")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("--allow Usres passed nothing"),
  });
});
