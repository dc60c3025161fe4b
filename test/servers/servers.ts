import { join } from "node:path";
import { vi } from "vitest";
import { freePorts, PATIENCE, start } from "../support/processes.js";

async function ready(server, sign) {
  try {
    await vi.waitUntil(() => sign.test(server.output) || !server.running(), PATIENCE);
  } finally {
    if (!sign.test(server.output)) await server.stop();
  }
  if (!server.running()) throw new Error(`the server did not start:\n${server.output}`);
}

export async function startRedis(folder) {
  const [port] = await freePorts(1);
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

/** A cluster on loopback. Each member can be stopped and started again with its data. */
export async function startEtcd(folder, size) {
  const urls = (await freePorts(2 * size)).map((port) => `http://127.0.0.1:${port}`);
  const peers = urls.slice(size);
  const members = urls.slice(0, size).map((url, at) => ({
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
      };
      this.process = await start(
        "etcd",
        Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`),
      );
      await ready(this.process, /ready to serve client requests/);
    },
  }));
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
