/** The built page on a server of its own, in headless Chromium. CHROMIUM names another browser. */

import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

export const PROJECT = fileURLToPath(new URL("../../..", import.meta.url));
export const SITE = join(PROJECT, "target/site");
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".wasm": "application/wasm" };

function executable() {
  const folders = process.env.PATH.split(delimiter);
  const candidates = ["chromium", "google-chrome"].flatMap((name) => folders.map((it) => join(it, name)));
  return process.env.CHROMIUM ?? candidates.find(existsSync);
}

/** `served` lists the files that were asked for. */
export async function start() {
  const served = [];
  const server = createServer(async (request, response) => {
    const file = join(SITE, new URL(request.url, "http://127.0.0.1").pathname.replace(/\/$/, "/index.html"));
    const bytes = await readFile(file).catch(() => undefined);
    served.push(file);
    response.writeHead(bytes ? 200 : 404, { "content-type": TYPES[extname(file)] ?? "application/octet-stream" });
    response.end(bytes);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${server.address().port}/`;
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  const browser = await chromium.launch({ executablePath: executable(), args });

  async function open(hash = "", options = {}) {
    const permissions = ["clipboard-read", "clipboard-write"];
    const page = await browser.newPage({ viewport: { width: 1400, height: 960 }, permissions, ...options });
    await page.goto(url + hash);
    await settled(page);
    return page;
  }
  async function stop() {
    await browser.close();
    server.close();
  }
  return { url, served, open, stop };
}

export async function settled(page) {
  await page.waitForSelector("body[aria-busy=false]");
}
