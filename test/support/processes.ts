import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { resolve } from "node:path";

export const CLI = resolve("dist/src/cli/main.js");

export function run(command, args, options = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    encoding: "utf8",
    maxBuffer: 2 ** 27,
    ...options,
  });
  if (error) throw error;
  return { status, stdout, stderr };
}

/** Runs a program that has to succeed, and gives what it printed. */
export function succeed(command, args, options = {}) {
  const { status, stdout, stderr } = run(command, args, options);
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} ended with ${status}\n${stdout}${stderr}`);
  return stdout;
}

export const git = (cwd, ...args) =>
  succeed(
    "git",
    ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false", ...args],
    { cwd },
  );

/** Starts a program. One that is not installed is a failure. */
export async function start(command, args, options = {}) {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const started = {
    output: "",
    running: () => child.exitCode === null && child.signalCode === null,
    async stop(signal = "SIGKILL") {
      if (!started.running()) return;
      child.kill(signal);
      await once(child, "exit");
    },
  };
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (chunk) => Object.assign(started, { output: started.output + chunk }));
  await once(child, "spawn");
  return started;
}

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

export const PATIENCE = { timeout: 60_000, interval: 50 };
