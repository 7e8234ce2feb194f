// Starts the program on a scratch folder, and its page in headless Chromium.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { chromium } from "playwright-core";

export const ROOT = resolve(import.meta.dirname, "../..");
const PROGRAM = resolve(process.env.TRANSCRIBE ?? join(ROOT, "target/debug/transcribe"));

export function launch() {
  const executablePath =
    process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export class Desk {
  folder = mkdtempSync(join(tmpdir(), "transcribe-"));
  faults = [];

  constructor(take) {
    if (take) copyFileSync(take, this.path("take.mid"));
  }

  path(name) {
    return join(this.folder, name);
  }

  run(...words) {
    return execFileSync(PROGRAM, ["-q", ...words], { cwd: this.folder, maxBuffer: 1 << 28 });
  }

  async serve(words, environment = {}) {
    this.server = spawn(PROGRAM, ["edit", "-q", "--no-browser", ...words], {
      cwd: this.folder,
      env: { ...process.env, ...environment },
      stdio: ["ignore", "pipe", "inherit"],
    });
    const stopped = once(this.server, "exit").then(([code]) => Promise.reject(new Error(code)));
    stopped.catch(() => {});
    const [line] = await Promise.race([once(this.server.stdout, "data"), stopped]);
    this.address = String(line).trim();
  }

  async open(browser, { prepare, ...options } = {}) {
    this.page = await browser.newPage({ viewport: { width: 1366, height: 768 }, ...options });
    this.page.on("pageerror", (error) => this.faults.push(error.message));
    this.page.on("request", (request) => {
      const url = request.url();
      if (!url.startsWith(this.address) && !url.startsWith("data:")) this.faults.push(url);
    });
    if (prepare) await this.page.addInitScript(prepare);
    await this.page.goto(this.address);
    await this.page.waitForSelector("#usual-meters button", { state: "attached" });
    await this.settled();
    return this.page;
  }

  /** Waits until the last act is answered, and the bars in view are drawn. */
  settled() {
    return this.page.waitForFunction(() => !document.querySelector('[aria-busy="true"]'));
  }

  async click(selector) {
    await this.page.click(selector);
    await this.settled();
  }

  async press(...keys) {
    for (const key of keys) {
      await this.page.keyboard.press(key);
      await this.settled();
    }
  }

  async take() {
    return (await (await fetch(`${this.address}state`)).json()).take;
  }

  async stop() {
    await this.page?.close();
    const running = this.server?.exitCode === null && this.server.signalCode === null;
    if (running && this.server.kill("SIGKILL")) await once(this.server, "exit");
  }

  async clear() {
    await this.stop();
    rmSync(this.folder, { recursive: true });
  }
}
