import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { writeFiles } from "./folders.js";
import { run } from "./processes.js";

const GIT_USER = Object.fromEntries(
  ["AUTHOR", "COMMITTER"].flatMap((role) => [
    [`GIT_${role}_NAME`, "test"],
    [`GIT_${role}_EMAIL`, "test@example.invalid"],
  ]),
);

/** Follows docs/start.md from its first table on: writes each file, and runs each command, which must print what the page shows. */
export function followWalkThrough(cwd, env, language = "ts") {
  const page = readFileSync("docs/start.md", "utf8");
  const asJavaScript = page
    .replace("$ npx centimal init", "$& --language js")
    .replace(/^wrote (.*)\.ts$/gm, "wrote $1.d.ts\nwrote $1.js")
    .replace(/^(\/\/ |\$ npx tsx |\$ npx centimal \w+ )(\w+)\.ts\b/gm, "$1$2.js")
    .replaceAll("npx tsx", "node");
  const steps = [...(language === "js" ? asJavaScript : page).matchAll(/^```(console|\w+ file)\n(.*?)^```$/gms)];
  expect(steps.length).toBeGreaterThan(5);
  for (const [, kind, code] of steps) {
    if (kind !== "console") writeFiles(cwd, { [/^\/\/ (.*)/.exec(code)[1]]: code });
    for (const [, command, stdout] of kind === "console" ? code.matchAll(/^\$ (.*)\n((?:[^$].*\n)*)/gm) : []) {
      const options = {
        cwd,
        env: { ...env, ...GIT_USER, GIT_CONFIG_GLOBAL: "/dev/null", FORCE_COLOR: "0", npm_config_yes: "false" },
      };
      expect(run("bash", ["-ec", command], options), command).toMatchObject({ status: 0, stdout });
    }
  }
}
