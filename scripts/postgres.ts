// A PostgreSQL server on loopback, for the tests and the benchmark.
import { execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePorts, type Started, start } from "./processes.js";

export interface PostgresServer {
  /** The options for a pool. */
  readonly address: { host: string; port: number; user: string; database: string };
  /** Stops it as a crash would, and starts it again. */
  restart(): Promise<void>;
  stop(): Promise<void>;
}

/** Debian keeps the server's programs off the path. */
function program(name: string): string {
  const debian = "/usr/lib/postgresql";
  return existsSync(debian) ? join(debian, readdirSync(debian).sort().at(-1)!, "bin", name) : name;
}

export async function startPostgres(...settings: string[]): Promise<PostgresServer> {
  const folder = mkdtempSync(join(tmpdir(), "centimal-postgres-"));
  // It does not run as root.
  const nobody = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : undefined;
  if (nobody) chownSync(folder, nobody.uid, nobody.gid);
  const options = { ...nobody, cwd: folder };
  execFileSync(
    program("initdb"),
    ["-D", "data", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"],
    options,
  );
  const [port] = await freePorts(1);
  const all = ["listen_addresses=127.0.0.1", `port=${port}`, "unix_socket_directories=", ...settings];
  const launch = async (): Promise<Started> => {
    const started = await start(program("postgres"), ["-D", "data", ...all.flatMap((one) => ["-c", one])], options);
    while (!started.output.includes("ready to accept connections")) {
      if (!started.running()) throw new Error(started.output);
      await sleep(10);
    }
    return started;
  };
  let server = await launch();
  return {
    address: { host: "127.0.0.1", port: port!, user: "test", database: "postgres" },
    async restart() {
      await server.stop("SIGQUIT");
      server = await launch();
    },
    async stop() {
      await server.stop("SIGQUIT");
      rmSync(folder, { recursive: true });
    },
  };
}
