import { defineConfig } from "vitest/config";

// Generous: these guard against hangs, and no test asserts a time.
const patience = { testTimeout: 300_000, hookTimeout: 300_000 };

export default defineConfig({
  test: {
    projects: [
      {
        test: { name: "core", include: ["test/**/*.test.ts"], exclude: ["test/{servers,toolchains}/**"], ...patience },
      },
      { test: { name: "servers", include: ["test/servers/*.test.ts"], ...patience } },
      { test: { name: "toolchains", include: ["test/toolchains/*.test.ts"], ...patience } },
    ],
  },
});
