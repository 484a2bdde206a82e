import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const folders = (process.env.PATH ?? "").split(delimiter);
const executablePath =
  process.env.RAYSONDE_BROWSER ?? NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);

/** A suite that needs Chromium. Without one it is skipped, says so, and its body is not run. */
export function describeWithBrowser(name, body) {
  if (executablePath) return describe(name, body);
  console.warn(`Skipped "${name}": no Chromium on PATH or in RAYSONDE_BROWSER.`);
  return describe.skip(name, (test) => test("needs Chromium", body));
}

export async function launchBrowser() {
  const { chromium } = await import("playwright-core");
  return chromium.launch({ executablePath, args: ["--disable-quic"] });
}

/** A new tab. `faults` collects script errors, breaches of the content policy and requests to other hosts. */
export async function openTab(browser, url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, ...options });
  const faults = [];
  const { origin } = new URL(url);
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => dialog.dismiss(faults.push(dialog.message())));
  page.on("console", (message) => /Content Security Policy/i.test(message.text()) && faults.push(message.text()));
  page.on("request", (request) => {
    if (/^http/.test(request.url()) && new URL(request.url()).origin !== origin) faults.push(request.url());
  });
  await page.goto(url);
  return { page, faults };
}

/** Keeps a picture of the page, if RAYSONDE_SCREENSHOTS names a folder for it. */
export async function screenshot(page, name) {
  const folder = process.env.RAYSONDE_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}
