// Tables on a cluster of three, against writing as many keys blind, with no read and no condition.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Etcd3, type Namespace } from "etcd3";
import { pack } from "msgpackr";
import { type City, loadCities } from "../examples/city-data.js";
import { Cities, openTables } from "../generated/cities.js";
import { etcdStore } from "../generated/stores/etcd.js";
import { startEtcd } from "../scripts/servers.js";
import { median, type Result } from "./timing.js";

interface Writer {
  putMany(rows: City[]): Promise<unknown>;
  put(row: City): Promise<unknown>;
}

async function withTables(space: Namespace): Promise<Writer> {
  return (await openTables(etcdStore(space))).Cities;
}

function blind({ kv, prefix }: Namespace): Writer {
  const commit = (rows: City[]): Promise<unknown> => {
    const writes = rows.flatMap((row) => [
      { key: Cities.key.encode(row), value: pack(row) },
      ...Cities.changes(undefined, row).add,
    ]);
    const success = writes.map(({ key, value }) => ({
      request_put: { key: Buffer.concat([prefix, key]), value: Buffer.from(value) },
    }));
    return kv.txn({ success });
  };
  return {
    async putMany(rows) {
      for (let at = 0; at < rows.length; at += 32) await commit(rows.slice(at, at + 32));
    },
    put: (row) => commit([row]),
  };
}

const JOBS: Record<string, [count: number, (writer: Writer, rows: City[]) => Promise<unknown>]> = {
  "`putMany`": [5000, (writer, rows) => writer.putMany(rows)],
  "`put`, one at a time": [300, (writer, rows) => putInTurn(writer, rows.values())],
  "`put`, 32 at a time": [
    1000,
    (writer, rows) => {
      const shared = rows.values();
      return Promise.all(Array.from({ length: 32 }, () => putInTurn(writer, shared)));
    },
  ],
};

async function putInTurn(writer: Writer, rows: Iterable<City>): Promise<void> {
  for (const row of rows) await writer.put(row);
}

/** Rows a second. Each round writes into a new namespace, and the contenders take turns. */
export async function etcd(): Promise<Result> {
  const cities = loadCities();
  const folder = mkdtempSync(join(tmpdir(), "centimal-bench-"));
  const cluster = await startEtcd(folder, 3);
  const client = new Etcd3({ hosts: cluster.members.map(({ url }) => url) });
  try {
    const result: Result = {};
    for (const [job, [count, work]] of Object.entries(JOBS)) {
      const rates = { centimal: [] as number[], blind: [] as number[] };
      for (let round = 0; round < 5; round++) {
        for (const [name, begin] of [
          ["centimal", withTables],
          ["blind", blind],
        ] as const) {
          const writer = await begin(client.namespace(`${job} ${round} ${name}/`));
          const start = performance.now();
          await work(writer, cities.slice(0, count));
          rates[name].push((count * 1000) / (performance.now() - start));
        }
      }
      result[job] = { centimal: median(rates.centimal), blind: median(rates.blind) };
    }
    return result;
  } finally {
    client.close();
    await cluster.stop();
    rmSync(folder, { recursive: true });
  }
}
