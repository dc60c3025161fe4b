// Servers for the tests and the benchmark. All listen on loopback.
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { freePorts, type Started, start } from "./processes.js";

export interface EtcdMember {
  url: string;
  process: Started | null;
  start(): Promise<void>;
}

export interface EtcdCluster {
  members: EtcdMember[];
  start(): Promise<unknown>;
  stop(): Promise<unknown>;
}

async function ready(server: Started, sign: RegExp): Promise<void> {
  const deadline = Date.now() + 60_000;
  while (!sign.test(server.output) && server.running() && Date.now() < deadline) await setTimeout(50);
  if (!sign.test(server.output)) await server.stop();
  if (!server.running()) throw new Error(`the server did not start:\n${server.output}`);
}

export async function startRedis(folder: string): Promise<{ port: number; stop(): Promise<void> }> {
  const port = (await freePorts(1))[0]!;
  const server = await start("redis-server", [
    "--bind",
    "127.0.0.1",
    "--port",
    String(port),
    "--dir",
    folder,
    "--save",
    "",
  ]);
  await ready(server, /Ready to accept connections/);
  return { port, stop: server.stop };
}

/** Each member can be stopped and started again with its data. */
export async function startEtcd(folder: string, size: number, more: Record<string, number> = {}): Promise<EtcdCluster> {
  const urls = (await freePorts(2 * size)).map((port) => `http://127.0.0.1:${port}`);
  const peers = urls.slice(size);
  const members = urls.slice(0, size).map(
    (url, at): EtcdMember => ({
      url,
      process: null,
      async start() {
        const flags = {
          name: `m${at}`,
          "data-dir": join(folder, `m${at}`),
          "listen-client-urls": url,
          "advertise-client-urls": url,
          "listen-peer-urls": peers[at],
          "initial-advertise-peer-urls": peers[at],
          "initial-cluster": peers.map((peer, other) => `m${other}=${peer}`).join(),
          ...more,
        };
        this.process = await start(
          "etcd",
          Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`),
        );
        await ready(this.process, /ready to serve client requests/);
      },
    }),
  );
  const cluster = {
    members,
    start: () => Promise.all(members.map((member) => member.start())),
    stop: () => Promise.all(members.map((member) => member.process?.stop())),
  };
  await cluster.start().catch(async (error) => {
    await cluster.stop();
    throw error;
  });
  return cluster;
}
