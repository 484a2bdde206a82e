import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { describeWithBrowser, launchBrowser, openTab, screenshot } from "../support/browser.js";
import { example } from "../support/client.js";
import { madeUpGnssFiles } from "../support/gnss/scene.js";
import { degradedRequest, HOSTILE_ID, rejectedRequest } from "../support/results.js";
import { startService } from "../support/service.js";
import { SAVED_AS, TABLE_SAVED_AS } from "../support/sounding-files.js";

const KEY = "a-key-for-the-page-test-0123456789";
const PHONE = { viewport: { width: 360, height: 740 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true };

describeWithBrowser("the page", () => {
  let browser;
  let service;
  let tabs = [];
  beforeAll(async () => {
    [browser, service] = await Promise.all([launchBrowser(), startService({ RAYSONDE_API_KEYS: KEY })]);
  });
  afterAll(() => Promise.all([browser?.close(), service?.stop()]));
  afterEach(async () => {
    const faults = tabs.flatMap((tab) => tab.faults);
    await Promise.all(tabs.map(({ page }) => page.close()));
    tabs = [];
    expect(faults).toEqual([]);
  });

  async function enterKey(page, key) {
    await page.getByRole("textbox", { name: "API key" }).fill(key);
    await page.keyboard.press("Enter");
  }

  async function open(url = service.url, options = {}) {
    tabs.push(await openTab(browser, url, options));
    const { page } = tabs.at(-1);
    await enterKey(page, KEY);
    return page;
  }

  const give = (page, ...files) =>
    page
      .getByLabel("Choose or drop files")
      .setInputFiles(files.map(({ name, bytes }) => ({ name, mimeType: "", buffer: bytes })));
  const json = (value) => ({ name: "request.json", bytes: Buffer.from(JSON.stringify(value)) });
  const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

  /** Waits for the plots, which the browser must be able to draw, and gives the job's text. */
  async function shown(page, plotCount = 4) {
    await page.locator(".plots img").first().waitFor();
    const widths = await page
      .locator(".plots img")
      .evaluateAll((images) => Promise.all(images.map((image) => image.decode().then(() => image.naturalWidth))));
    expect(widths).toEqual(Array(plotCount).fill(460));
    return page.locator("#job").innerText();
  }

  test("by keyboard alone: asks for a key, runs the example, and gives the job a link and its downloads", async () => {
    tabs.push(await openTab(browser, service.url));
    const [{ page }] = tabs;
    await page.getByRole("alert").getByText("needs an API key").waitFor();
    await screenshot(page, "start");
    await page.keyboard.type("a-wrong-key");
    await page.keyboard.press("Enter");
    await page.getByRole("alert").getByText("does not know this API key").waitFor();
    await enterKey(page, KEY);
    for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);

    const text = await shown(page);
    const id = new URL(page.url()).hash.replace("#job=", "");
    const fetchJob = (path) =>
      fetch(`${service.url}/v1/jobs/${id}${path}`, { headers: { Authorization: `Bearer ${KEY}` } });
    const { result } = await (await fetchJob("")).json();
    expect(text).toContain("GOOD");
    expect(text).toContain(`${result.column.precipitableWaterMm.toFixed(1)} ± `);
    await screenshot(page, "example");

    for (const [name, format] of Object.entries({
      JSON: "json",
      CSV: "csv",
      netCDF: "netcdf",
      CoverageJSON: "covjson",
      SVG: "svg",
    })) {
      const [download] = await Promise.all([
        page.waitForEvent("download"),
        page.getByRole("button", { name, exact: true }).press("Enter"),
      ]);
      const expected = Buffer.from(await (await fetchJob(`/result?format=${format}`)).arrayBuffer());
      expect(readFileSync(await download.path()).equals(expected)).toBe(true);
      expect(download.suggestedFilename()).toMatch(/^ESBC-/);
    }
    expect(await shown(await open(page.url()))).toBe(text);
  });

  test("on a phone: takes a spreadsheet's pass, and points at the field that is wrong", async () => {
    const page = await open(service.url, PHONE);
    const table = TABLE_SAVED_AS["with semicolons and decimal commas"](readFileSync("examples/pass.csv", "utf8"));
    await give(page, { name: "pass.csv.gz", bytes: gzipSync(SAVED_AS["as UTF-16"](table)) });
    for (const [label, value] of Object.entries({ Latitude: "554.9", Longitude: "8,46", Antenna: "18.7" }))
      await page.getByLabel(label).fill(value);
    await press(page, "Retrieve");
    await page.getByText("Got 554.9; expected a number from -90 to 90").waitFor();
    expect(await page.locator("input:focus[aria-invalid=true]").getAttribute("name")).toBe("/station/latitudeDeg");
    await screenshot(page, "phone-fault");

    await page.getByLabel("Latitude").fill("55.49");
    await press(page, "Retrieve");
    expect(await shown(page)).toContain("2020-06-25 08:23 UTC");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
    await screenshot(page, "phone");
  });

  test("names the field of a refused request, and the line of a broken table", async () => {
    const page = await open();
    await give(page, json({ ...example("paper.json"), surface: { temperatureK: 15 } }));
    expect(await page.locator("#problem li").innerText()).toMatch(/^\/surface\/temperatureK Got 15.*not Celsius/);
    await give(page, { name: "pass.csv", bytes: Buffer.from("elevation_deg,excess_path_m\n1,5x\n") });
    await page.getByText('pass.csv: Line 2, column "excess_path_m": "5x" is not a number').waitFor();
    await page.goto(`${service.url}/#job=none`);
    expect(await page.locator("#job .problem").innerText()).toContain("cannot be shown");
  });

  test("makes a poor grade plain, keeps names as text, and lists jobs by station", async () => {
    const page = await open(service.url, { colorScheme: "dark" });
    const request = rejectedRequest();
    await give(page, json({ ...request, station: { ...request.station, id: HOSTILE_ID } }));
    const text = await shown(page);
    expect(text).toMatch(/<img src=x onerror=alert\(1\)>.*REJECTED: do not use.*scatter/s);
    expect(text).not.toContain("Precipitable water");

    const dropped = await page.evaluateHandle(
      (content) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([content], "request.json"));
        return transfer;
      },
      JSON.stringify({ ...degradedRequest(), station: { ...example("esbjerg.json").station, id: "A&B 1" } }),
    );
    await page.dispatchEvent("body", "drop", { dataTransfer: dropped });
    await page.getByText("DEGRADED: use with care").waitFor();
    await shown(page);
    await screenshot(page, "degraded-dark");

    await page.locator("#station").fill("A&B 1");
    await press(page, "Show");
    await expect
      .poll(() => page.locator("#jobs li").allInnerTexts(), { timeout: 30_000 })
      .toEqual([expect.stringMatching(/^A&B 1\s+degraded/)]);
  });

  test("gathers RINEX files, says what is missing, and shows the series", async () => {
    const page = await open();
    const [observations, ...others] = madeUpGnssFiles();
    await give(page, observations);
    await press(page, "Process the files");
    expect(await page.locator("#job .problem").innerText()).toMatch(/The job failed.*orbit/is);

    await give(page, ...others);
    await page.locator("#rinex-files li").first().waitFor();
    await screenshot(page, "rinex-files");
    await press(page, "Process the files");
    expect(await shown(page)).toMatch(/Windows: 1 good.*Low passes used/s);
    await screenshot(page, "rinex");
  });

  const ascents = readFileSync("examples/ascents.jsonl", "utf8").trim().split("\n").map(JSON.parse);

  test("shows the other kinds of job", async () => {
    const page = await open();
    await give(page, json(example("simulation.json")));
    await page.getByRole("columnheader", { name: "Excess path (m)" }).waitFor();
    await give(page, json({ ascents, options: { maxAscents: 3, noisesM: [0.015, 1] } }));
    expect(await shown(page, 6)).toContain("3 ascents scored");
    const put = { method: "PUT", headers: { Authorization: `Bearer ${KEY}` }, body: JSON.stringify(ascents) };
    const { id } = await (await fetch(`${service.url}/v1/priors/mine`, put)).json();
    await page.goto(`${service.url}/#job=${id}`);
    await page.getByText("Ascents used").waitFor();
  });

  test("shows a job's progress, and cancels it", async () => {
    const page = await open();
    const elevationsDeg = Array.from({ length: 200 }, (_, i) => 0.5 + i / 40);
    const noisesM = Array.from({ length: 12 }, (_, i) => 0.01 * 1.5 ** i);
    await give(page, json({ ascents, options: { elevationsDeg, noisesM } }));
    await page.getByText(/Running: [1-9]/).waitFor();
    expect(await page.getByRole("progressbar").evaluate(({ value }) => value)).toBeGreaterThan(0);
    await screenshot(page, "progress");
    await press(page, "Cancel");
    await page.getByText("This job was cancelled.").waitFor();
  });
});
