import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, extname, join } from "node:path";
import { buildPage } from "./build.js";
import { buildManual } from "./manual.js";

const TYPES: Record<string, string> = { ".html": "text/html", ".png": "image/png", ".svg": "image/svg+xml" };

const NOT_FOUND = 'There is no such page. Go to <a href="/">the playground</a> or <a href="/manual/">the manual</a>.';

const files = new Map<string, string | Buffer>([["/index.html", buildPage()]]);
for (const [path, content] of buildManual()) files.set(`/manual/${path}`, content);
for (const [path, content] of files) {
  const destination = join(import.meta.dirname, "dist", path);
  mkdirSync(dirname(destination), { recursive: true });
  writeFileSync(destination, content);
}

const server = createServer(({ url = "/" }, response) => {
  const path = url.split("?")[0]!.replace(/\/$/, "/index.html");
  const type = TYPES[extname(path)] ?? "text/plain; charset=utf-8";
  if (files.has(path)) response.writeHead(200, { "content-type": type }).end(files.get(path));
  else if (/^\/manual(\/docs(\/index.html)?)?$/.test(path)) response.writeHead(302, { location: "/manual/" }).end();
  else response.writeHead(404, { "content-type": "text/html" }).end(NOT_FOUND);
});
server.on("error", ({ message }) => {
  console.error(`Cannot serve the playground: ${message}. Set PORT to choose another port.`);
  process.exitCode = 1;
});
server.listen(Number(process.env.PORT ?? 5173), "127.0.0.1", () => {
  console.log(`The playground is at http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
});
