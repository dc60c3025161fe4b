// Programs that the tests and the benchmark start, and end again.
import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { resolve } from "node:path";

export interface Started {
  /** All that it has printed so far. */
  output: string;
  running(): boolean;
  signal(signal: NodeJS.Signals): void;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

/** Starts a program. One that is not installed is a failure. */
export async function start(command: string, args: string[], options: SpawnOptions = {}): Promise<Started> {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const started: Started = {
    output: "",
    running: () => child.exitCode === null && child.signalCode === null,
    signal: (signal) => void child.kill(signal),
    async stop(signal = "SIGKILL") {
      if (!started.running()) return;
      child.kill(signal);
      await once(child, "exit");
    },
  };
  for (const stream of [child.stdout, child.stderr])
    stream?.on("data", (chunk) => Object.assign(started, { output: started.output + chunk }));
  await once(child, "spawn");
  return started;
}

export async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** The path of a Node 24: that in $NODE_24, or the one that `.ci/run` installs. */
export function node24(): string {
  const path = resolve(process.env.NODE_24 ?? ".tmp/node24/bin/node");
  if (!existsSync(path)) throw new Error(`There is no ${path}: set NODE_24 to the path of a Node 24`);
  return path;
}
