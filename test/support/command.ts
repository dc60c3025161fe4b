import { vi } from "vitest";
import { runCommand } from "../../src/cli/program.js";

/** Runs the command in this process, from `cwd`. Tests of the process itself start `CLI` instead. */
export async function centimal(cwd, ...args) {
  const printed = { stdout: "", stderr: "" };
  const spies = Object.keys(printed).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => {
      printed[name] += text;
      return true;
    }),
  );
  const home = process.cwd();
  process.chdir(cwd);
  try {
    return { status: await runCommand(args), ...printed };
  } finally {
    process.chdir(home);
    for (const spy of spies) spy.mockRestore();
  }
}
