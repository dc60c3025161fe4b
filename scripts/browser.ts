import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, join } from "node:path";
import { type BrowserContext, chromium } from "playwright-core";
import { start } from "./processes.js";

/** Headless Chromium, from $CHROMIUM or the PATH, and kept off the network. */
export function launchChromium(profile: string): Promise<BrowserContext> {
  const candidates = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!executablePath) throw new Error("Chromium is not installed: put it on the PATH, or set CHROMIUM");
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ];
  return chromium.launchPersistentContext(profile, { executablePath, args });
}

/** Headless Firefox, from $FIREFOX or the PATH, with a tab for each address. It can resolve no name, so it stays off the network. */
export async function launchFirefox(profile: string, urls: string[]): Promise<{ close(): Promise<void> }> {
  const preferences = {
    "network.dns.disabled": true,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
    "datareporting.policy.dataSubmissionEnabled": false,
  };
  const lines = Object.entries(preferences).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  writeFileSync(join(profile, "user.js"), lines.join(""));
  const args = ["--headless", "--no-remote", "--profile", profile, ...urls];
  const firefox = await start(process.env.FIREFOX ?? "firefox-esr", args, { env: { ...process.env, HOME: profile } });
  return { close: () => firefox.stop("SIGTERM") };
}

/** Serves scripts by their paths, and at any other a page that loads /page.js. */
export async function serveScripts(scripts: Record<string, string>): Promise<{ server: Server; url: string }> {
  const server = createServer((request, response) => {
    const script = scripts[request.url!];
    response.writeHead(200, {
      "content-type": script ? "text/javascript" : "text/html",
      // No eval is allowed, and shared memory is.
      "content-security-policy": "script-src 'self'",
      "cross-origin-opener-policy": "same-origin",
      "cross-origin-embedder-policy": "require-corp",
    });
    response.end(script ?? '<script type="module" src="/page.js"></script>');
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` };
}
