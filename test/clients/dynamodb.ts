import { once } from "node:events";
import dynalite from "dynalite";

/** An emulator on loopback, and the settings with which the SDK looks nothing up. */
export async function startDynalite() {
  const server = dynalite({ createTableMs: 0 }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const endpoint = `http://127.0.0.1:${server.address().port}`;
  const settings = { endpoint, region: "local", credentials: { accessKeyId: "none", secretAccessKey: "none" } };
  return { settings, stop: () => new Promise((done) => server.close(done)) };
}
