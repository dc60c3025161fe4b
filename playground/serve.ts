import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { buildPage } from "./build.js";

const page = buildPage();
mkdirSync(join(import.meta.dirname, "dist"), { recursive: true });
writeFileSync(join(import.meta.dirname, "dist/index.html"), page);

const server = createServer(({ url }, response) => {
  if (url?.split("?")[0] === "/") response.writeHead(200, { "content-type": "text/html" }).end(page);
  else response.writeHead(404).end();
});
server.on("error", ({ message }) => {
  console.error(`Cannot serve the playground: ${message}. Set PORT to choose another port.`);
  process.exitCode = 1;
});
server.listen(Number(process.env.PORT ?? 5173), "127.0.0.1", () => {
  console.log(`The playground is at http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
});
