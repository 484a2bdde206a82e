import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { launchBrowser, openTab } from "./browser.js";
import { clientOf } from "./client.js";
import { cleanUp, startService } from "./service.js";

export const KEY = "a-key-for-the-page-test-0123456789";
export const PHONE = { viewport: { width: 360, height: 740 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true };

export async function enterKey(page, key) {
  await page.getByRole("textbox", { name: "API key" }).fill(key);
  await page.keyboard.press("Enter");
}

/** Chromium and a service for a suite. A test fails if one of its tabs met a fault. */
export function usePage(start = () => startService({ RAYSONDE_API_KEYS: KEY }), key = KEY) {
  let [browser, service, tabs] = [undefined, undefined, []];
  beforeAll(async () => {
    [browser, service] = await Promise.all([launchBrowser(), start()]);
  });
  afterAll(async () => {
    await Promise.all([browser?.close(), service?.stop()]);
    await cleanUp();
  });
  afterEach(async () => {
    const faults = tabs.flatMap((tab) => tab.faults);
    await Promise.all(tabs.map(({ page }) => page.close()));
    tabs = [];
    expect(faults).toEqual([]);
  });
  async function openLocked(address = "", options = {}) {
    tabs.push(await openTab(browser, new URL(address, service.url).href, options));
    return tabs.at(-1).page;
  }
  async function open(address, options) {
    const page = await openLocked(address, options);
    await enterKey(page, key);
    return page;
  }
  return { open, openLocked, api: () => clientOf(service, key) };
}

const uploads = (files) => files.map(({ name, bytes }) => ({ name, mimeType: "", buffer: Buffer.from(bytes) }));

export const give = (page, ...files) => page.getByLabel("Choose or drop files").setInputFiles(uploads(files));
export const giveSonde = (page, ...files) => page.getByLabel("Overlay a sonde").setInputFiles(uploads(files));
export const json = (value) => ({ name: "request.json", bytes: Buffer.from(JSON.stringify(value)) });
export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const panel = (page, title) => page.getByRole("img", { name: title, exact: true });
export const jobIdOf = (page) => new URLSearchParams(new URL(page.url()).hash.slice(1)).get("job");

/** Drags files or folders of the disk onto an element, as the desktop does. */
export async function drop(page, selector, ...files) {
  const target = page.locator(selector).first();
  await target.scrollIntoViewIfNeeded();
  const { x, y } = await target.boundingBox();
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    const data = { items: [], files, dragOperationsMask: 1 };
    await session.send("Input.dispatchDragEvent", { type, x: x + 20, y: y + 20, data });
  }
}

/** Waits until every plot is drawn, the one of this title among them, and gives the text around them. */
export async function shown(page, title = "Skew-T") {
  await panel(page, title).waitFor();
  await page.waitForFunction(() => !document.querySelector("figure:empty"));
  const text = await page.locator("#stage").innerText();
  expect(text).not.toMatch(/NaN|undefined|not drawn/);
  return text;
}

/** The place in the viewport at which a panel's axis has a tick with this label. */
export async function tickPlace(page, title, axis, label) {
  const tick = panel(page, title)
    .locator(`[aria-label="${axis}-axis tick label"] text`)
    .getByText(label, { exact: true });
  await panel(page, title).scrollIntoViewIfNeeded();
  const { x, y, width, height } = await tick.first().boundingBox();
  return axis === "x" ? x + width / 2 : y + height / 2;
}

export async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  return { name: file.suggestedFilename(), path: await file.path() };
}
