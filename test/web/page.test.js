import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { formatsOf } from "../../src/results/index.js";
import { describeWithBrowser, screenshot } from "../support/browser.js";
import { example, exampleBytes } from "../support/client.js";
import { madeUpGnssFiles } from "../support/gnss/scene.js";
import { download, drop, enterKey, give, jobIdOf, json, KEY, PHONE, press, shown, usePage } from "../support/page.js";
import { degradedRequest, HOSTILE_ID, rejectedRequest } from "../support/results.js";
import { temporaryFolder } from "../support/service.js";
import { SAVED_AS, TABLE_SAVED_AS } from "../support/sounding-files.js";

describeWithBrowser("the page", () => {
  const { open, openLocked, api } = usePage();

  test("by keyboard alone: asks for a key, runs the example, and gives the job a link and its downloads", async () => {
    const page = await openLocked();
    await page.getByRole("alert").getByText("needs an API key").waitFor();
    await screenshot(page, "start");
    await page.keyboard.type("a-wrong-key");
    await page.keyboard.press("Enter");
    await page.getByRole("alert").getByText("does not know this API key").waitFor();
    await enterKey(page, KEY);
    for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);

    const text = await shown(page);
    const id = jobIdOf(page);
    const { column } = (await api().job(id)).result;
    expect(text).toContain("GOOD");
    expect(text).toContain(
      `${column.precipitableWaterMm.toFixed(1)} ± ${column.precipitableWaterSigmaMm.toFixed(1)} mm`,
    );
    await screenshot(page, "example");

    const buttons = await page.locator(".buttons button").allInnerTexts();
    expect(buttons).toHaveLength(formatsOf("retrieval").length);
    for (const [i, format] of formatsOf("retrieval").entries()) {
      const { name, path } = await download(page, buttons[i]);
      const { body } = await api().get(`/v1/jobs/${id}/result`).query({ format }).responseType("blob");
      expect(readFileSync(path).equals(body), format).toBe(true);
      expect(name).toMatch(/^ESBC-/);
    }
    expect(await shown(await open(page.url()))).toBe(text);
  });

  test("on a phone: takes a spreadsheet's pass, and points at the field that is wrong", async () => {
    const page = await open("", PHONE);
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
    await page.goto(new URL("#job=none", page.url()).href);
    expect(await page.locator("#stage .problem").innerText()).toContain("cannot be shown");
  });

  test("makes a poor grade plain, keeps names as text, and lists jobs by station", async () => {
    const page = await open("", { colorScheme: "dark" });
    const request = rejectedRequest();
    await give(page, json({ ...request, station: { ...request.station, id: HOSTILE_ID } }));
    const text = await shown(page);
    expect(text).toMatch(/<img src=x onerror=alert\(1\)>.*REJECTED: do not use.*scatter/s);
    expect(text).not.toContain("Precipitable water");

    // A request that is dropped on a profile is not taken for a sonde.
    const path = join(temporaryFolder(), "request.json");
    const station = { ...example("esbjerg.json").station, id: "A&B 1" };
    writeFileSync(path, JSON.stringify({ ...degradedRequest(), station }));
    await drop(page, "figure", path);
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
    expect(await page.locator("#stage .problem").innerText()).toMatch(/The job failed.*orbit/is);

    await give(page, ...others);
    await page.locator("#run-files li").first().waitFor();
    await screenshot(page, "rinex-files");
    await press(page, "Process the files");
    expect(await shown(page, "Specific humidity")).toMatch(/Windows: 1 good.*low passes were used/s);
    await screenshot(page, "rinex");
  });

  test("keeps the main button in view on a laptop, whatever the form holds", async () => {
    // What a browser's bars leave of 1366 × 768.
    const viewport = { width: 1366, height: 625 };
    const page = await open("", { viewport });
    async function expectInView(name) {
      const button = page.getByRole("button", { name, exact: true });
      await button.waitFor();
      await page.evaluate(() => scrollTo(0, 0));
      const { y, height } = await button.boundingBox();
      expect(y + height, name).toBeLessThanOrEqual(viewport.height);
    }
    await expectInView("Run the example");
    await give(page, { name: "pass.csv", bytes: exampleBytes("pass.csv") });
    await page.getByText("Surface values").click();
    await expectInView("Retrieve");
    await screenshot(page, "pass-form");
    await give(page, ...Array.from({ length: 30 }, (_, i) => ({ name: `${i}.crx.Z`, bytes: [0x1f, 0x9d] })));
    await expectInView("Process the files");
  });

  test("uses the prior that is chosen, for a request and for files", async () => {
    await api().putPrior("mine", exampleBytes("ascents.jsonl"));
    const page = await open();
    await page.getByLabel("Prior").selectOption("mine");
    await press(page, "Run the example");
    expect(await shown(page)).toContain("mine prior");
    await give(page, ...madeUpGnssFiles());
    await press(page, "Process the files");
    await page.getByText("low passes were used").waitFor();
    expect((await api().job(jobIdOf(page))).result.windows[0].provenance.prior.name).toBe("mine");

    await api().delete("/v1/priors/mine").expect(204);
    await press(page, "Process the files");
    await page
      .locator("#problem")
      .getByText(/no prior named "mine"/)
      .waitFor();
  });

  const ascents = readFileSync("examples/ascents.jsonl", "utf8").trim().split("\n").map(JSON.parse);

  test("shows the other kinds of job", async () => {
    const page = await open();
    await give(page, json(example("simulation.json")));
    await page.getByRole("columnheader", { name: "Excess path (m)" }).waitFor();
    await give(page, json({ ascents, options: { maxAscents: 3, noisesM: [0.015, 1] } }));
    expect(await shown(page, "Fig. 2. Refractivity: Tikhonov")).toContain("3 ascents scored");
    const { id } = await api().putPrior("other", exampleBytes("ascents.jsonl"));
    await page.goto(new URL(`#job=${id}`, page.url()).href);
    await page.getByText("Ascents used").waitFor();
    const products = await api().post("/v1/products").attach("files", "examples/rinex/demo.sp3.gz").expect(202);
    await page.goto(new URL(`#job=${products.body.id}`, page.url()).href);
    await page.getByRole("row", { name: /demo.sp3.gz orbits 2024-/ }).waitFor();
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
