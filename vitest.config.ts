import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

// Generous: these guard against hangs, and no test asserts a time.
const patience = { testTimeout: 900_000, hookTimeout: 900_000 };

const SLOW = ["clients", "editors", "install", "servers", "toolchains"];

const ONLY_LONG = "test/{tables/own-store,tables/processes,workflow/data}.test.ts";

export default defineConfig({
  test: {
    // More than there are cores, since many tests wait for a timer, a disk or another process.
    maxWorkers: availableParallelism() + 1,
    projects: [
      {
        test: {
          name: "core",
          include: ["test/**/*.test.ts"],
          exclude: [`test/{${SLOW},long}/**`, ONLY_LONG],
          // The files of one worker share their imports, so the compiler is loaded once and not for each file.
          isolate: false,
          setupFiles: "test/support/clean-up.ts",
          ...patience,
        },
      },
      {
        test: {
          name: "long",
          include: [
            "test/long/*.test.ts",
            ONLY_LONG,
            "test/codec/{callers,damaged,many,properties,ranges}.test.ts",
            "test/rows/{described,model,random}.test.ts",
            "test/simulation/simulation.test.ts",
            "test/versions/histories.test.ts",
            "test/tables/dumps.test.ts",
            "test/{language/format,workflow/breaking}.test.ts",
          ],
          env: { CENTIMAL_LONG: "1" },
          setupFiles: "test/support/clean-up.ts",
          ...patience,
        },
      },
      ...SLOW.map((name) => ({
        test: { name, include: [`test/${name}/*.test.ts`], setupFiles: "test/support/clean-up.ts", ...patience },
      })),
    ],
  },
});
