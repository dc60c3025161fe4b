import { describe } from "vitest";
import { typeTests } from "../types/suite.js";

describe.each(["oldest", "newest"])("the %s TypeScript that the README names", (age) => {
  typeTests(`test/toolchains/node_modules/typescript-${age}/bin/tsc`, { thorough: true, isFast: age === "newest" });
});
