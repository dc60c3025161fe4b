// A PostgreSQL server on loopback, for the tests and the benchmark.
import { execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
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

/** A new folder to run in. Neither PostgreSQL nor PgBouncer runs as root. */
function placeToRun(): { cwd: string; uid?: number; gid?: number } {
  const cwd = mkdtempSync(join(tmpdir(), "centimal-postgres-"));
  if (process.getuid?.() !== 0) return { cwd };
  const nobody = 65_534;
  chownSync(cwd, nobody, nobody);
  return { cwd, uid: nobody, gid: nobody };
}

async function whenItSays(text: string, started: Started): Promise<Started> {
  while (!started.output.includes(text)) {
    if (!started.running()) throw new Error(started.output);
    await sleep(10);
  }
  return started;
}

export async function startPostgres(...settings: string[]): Promise<PostgresServer> {
  const options = placeToRun();
  execFileSync(
    program("initdb"),
    ["-D", "data", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"],
    options,
  );
  const [port] = await freePorts(1);
  const all = ["listen_addresses=127.0.0.1", `port=${port}`, "unix_socket_directories=", ...settings];
  const launch = async (): Promise<Started> =>
    whenItSays(
      "ready to accept connections",
      await start(program("postgres"), ["-D", "data", ...all.flatMap((one) => ["-c", one])], options),
    );
  let server = await launch();
  return {
    address: { host: "127.0.0.1", port: port!, user: "test", database: "postgres" },
    async restart() {
      await server.stop("SIGQUIT");
      server = await launch();
    },
    async stop() {
      await server.stop("SIGQUIT");
      rmSync(options.cwd, { recursive: true });
    },
  };
}

/** In transaction mode, and with few connections to the server, so that a client seldom gets the same one twice. */
export async function startPgBouncer(
  server: PostgresServer,
  users: string[],
): Promise<{ port: number; stop(): Promise<void> }> {
  const options = placeToRun();
  const [port] = await freePorts(1);
  const settings = `[databases]
postgres = host=127.0.0.1 port=${server.address.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = trust
auth_file = users.txt
pool_mode = transaction
default_pool_size = 3
server_round_robin = 1
`;
  writeFileSync(join(options.cwd, "pgbouncer.ini"), settings);
  writeFileSync(join(options.cwd, "users.txt"), users.map((user) => `"${user}" ""\n`).join(""));
  const path = existsSync("/usr/sbin/pgbouncer") ? "/usr/sbin/pgbouncer" : "pgbouncer";
  const started = await whenItSays("process up", await start(path, ["pgbouncer.ini"], options));
  return { port: port!, stop: () => started.stop().then(() => rmSync(options.cwd, { recursive: true })) };
}
