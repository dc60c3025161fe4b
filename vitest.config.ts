import { defineConfig } from "vitest/config";

// Generous: these guard against hangs, and no test asserts a time.
const patience = { testTimeout: 300_000, hookTimeout: 300_000 };

const SLOW = ["clients", "editors", "install", "servers", "toolchains"];

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      {
        test: {
          name: "core",
          include: ["test/**/*.test.ts"],
          exclude: [`test/{${SLOW}}/**`],
          // The files of one worker share their imports, so the compiler is loaded once and not for each file.
          isolate: false,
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
