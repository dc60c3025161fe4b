// What the tests on a PostgreSQL server share.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import pg from "pg";
import { expect, onTestFinished } from "vitest";
import { postgresStore } from "../../generated/stores/postgres.js";
import { modules } from "../tables/on-node.js";
import { upTo, values } from "../tables/suite/kit.js";

export const increment = (row) => ({ ...row, count: row.count + 1 });

export const countersOn = async (client, options) =>
  (await modules.tracker.openTables(postgresStore(client, options), { values })).Counters;

/** Two programs open a new table and count in one row, which `reader` then has to find. */
export async function expectCounting(client, options, reader = client) {
  const programs = await Promise.all([countersOn(client, options), countersOn(client, options)]);
  await programs[0].insert({ name: "hits", count: 0 });
  const count = async (counters) => {
    for (const _ of upTo(20)) await counters.update({ name: "hits" }, increment);
  };
  await Promise.all(programs.map(count));
  for (const counters of [programs[1], await countersOn(reader, options)])
    expect([await counters.all(), await counters.count()]).toEqual([[{ name: "hits", count: 40 }], 1]);
}

/**
 * Lasts for one test. `onSent` decides what becomes of each piece that a client sends: `pass` hands it to the server,
 * `cut` closes the client's connection, and `mute` drops all that the server answers on it.
 */
export async function proxyTo(server, onSent) {
  const sockets = new Set();
  const proxy = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: server.address.port, host: "127.0.0.1", noDelay: true });
    let isMuted = false;
    for (const socket of [near, far]) sockets.add(socket.on("error", () => {}));
    far.on("close", () => near.destroy()).on("data", (chunk) => isMuted || near.write(chunk));
    near.on("close", () => isMuted || far.end());
    near.on("data", (chunk) =>
      onSent({
        text: chunk.toString("latin1"),
        isCommit: /centimal_commit_\d|pg_advisory/.test(chunk) && !/pg_proc|CREATE/.test(chunk),
        pass: () => far.write(chunk),
        cut: () => near.destroy(),
        mute: () => (isMuted = true),
      }),
    );
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const pools = [];
  onTestFinished(async () => {
    proxy.close();
    for (const socket of sockets) socket.destroy();
    await Promise.all(pools.map((pool) => pool.end()));
  });
  return {
    pool(options = {}) {
      pools.push(new pg.Pool({ ...server.address, ...options, port: proxy.address().port }).on("error", () => {}));
      return pools.at(-1);
    },
  };
}
