import initSqlJs from "sql.js";
import { describe } from "vitest";
import { blocks } from "../support/docs.js";
import { runModule } from "../support/load.js";
import { tableSuite } from "./on-node.js";

const { Database } = await initSqlJs();
const { sqlJsStore } = runModule(blocks("ts").find(({ code }) => code.includes("function sqlJsStore")).code);

describe("on the store that the docs show how to write", () =>
  tableSuite(() => {
    const db = new Database();
    return {
      store: sqlJsStore(db),
      dump: () => db.exec("SELECT key, value FROM items")[0]?.values ?? [],
      traits: { lacksRanges: true },
      close: () => db.close(),
    };
  }));
