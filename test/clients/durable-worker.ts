// Each scenario of the suite runs in a Durable Object of its own.
import { modules } from "modules";
import { durableObjectStore } from "../../generated/stores/sqlite.js";
import { asPairs, EVERY_PAIR, failureOf, TABLE } from "./sql-stores.js";

export class Storage {
  constructor({ storage }) {
    this.storage = storage;
  }

  async fetch(request) {
    const harness = {
      store: durableObjectStore(this.storage, { table: TABLE }),
      dump: () => asPairs(this.storage.sql.exec(EVERY_PAIR).toArray()),
      traits: { tooLarge: [{ body: "x".repeat(2_300_000) }] },
    };
    return Response.json(await failureOf(await request.text(), modules, harness));
  }
}

export default { fetch: (request, { OBJECTS }) => OBJECTS.get(OBJECTS.newUniqueId()).fetch(request) };
