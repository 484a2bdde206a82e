import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { beforeAll, expect, test } from "vitest";
import { describeWithBrowser, screenshot } from "../support/browser.js";
import { example, exampleBytes } from "../support/client.js";
import {
  download,
  drop,
  give,
  giveSonde,
  jobIdOf,
  json,
  PHONE,
  panel,
  press,
  shown,
  tickPlace,
  usePage,
} from "../support/page.js";
import { temporaryFolder } from "../support/service.js";
import { igra } from "../support/sounding-files.js";

const SECTION = "Specific humidity";
const withError = (value, sigma, decimals) => `${value.toFixed(decimals)} ± ${sigma.toFixed(decimals)}`;
const waterOf = ({ column }) => `${withError(column.precipitableWaterMm, column.precipitableWaterSigmaMm, 1)} mm`;

describeWithBrowser("a series on the page", () => {
  const { open, api } = usePage();
  let job;
  const run = async (request) =>
    (await api().post("/v1/series").set("prefer", "wait=100").send(request).expect(200)).body;
  beforeAll(async () => {
    job = await run(example("series.json"));
  });
  const windowAt = (clock) => job.result.windows.find(({ time }) => time.includes(`T${clock}`));

  test("is known by its JSON, and its tiles show the water", async () => {
    const page = await open();
    await give(page, json(example("series.json")));
    await shown(page, SECTION);
    const { kind, result } = await api().job(jobIdOf(page));
    expect(kind).toBe("series");
    const tiles = await page.locator(".tiles div").allInnerTexts();
    expect(tiles[0]).toContain(waterOf(result.windows.at(-1)));
    const { column, withoutPasses } = result.windows.at(-1);
    expect(tiles[1]).toContain(withError(column.waterBelow1500Mm, column.waterBelow1500SigmaMm, 1));
    expect(tiles[2]).toContain(withError(column.waterAbove1500Mm, column.waterAbove1500SigmaMm, 1));
    expect(tiles[3]).toContain(withError(column.vaporMeanHeightM, column.vaporMeanHeightSigmaM, 0));
    expect(tiles[3]).toContain(`± ${withoutPasses.column.vaporMeanHeightSigmaM.toFixed(0)} without the passes`);
    for (const title of ["Water below 1.5 km", "Mean height of the vapour", "What the passes added"]) {
      expect(await panel(page, title).textContent()).toContain("Without the passes");
    }
    const waters = result.windows.map(({ column }) => column.precipitableWaterMm);
    expect(tiles.at(-1)).toContain(`${Math.min(...waters).toFixed(1)}–${Math.max(...waters).toFixed(1)} mm`);
    await screenshot(page, "series");
  });

  test("gives the values under the pointer, and a click opens that window", async () => {
    const page = await open(`#job=${job.id}`);
    await shown(page, SECTION);
    const place = [await tickPlace(page, SECTION, "x", "11:00"), await tickPlace(page, SECTION, "y", "2")];
    await page.mouse.move(...place);
    const { profile } = windowAt("11:00");
    const i = profile.heightM.indexOf(2000);
    const tip = await page.getByRole("tooltip").innerText();
    expect(tip).toMatch(/^2020-06-25 11:00 UTC.*\n2000 m/);
    expect(tip).toContain(withError(profile.specificHumidityGPerKg[i], profile.specificHumiditySigmaGPerKg[i], 2));

    await page.mouse.click(...place);
    const text = await shown(page);
    expect(text).toContain("2020-06-25 10:00 to 12:00 UTC");
    expect(text).toContain(waterOf(windowAt("11:00")));
    await screenshot(page, "window");
    expect(readFileSync((await download(page, "Save these plots")).path, "utf8")).toMatch(/11:00 UTC.*Skew-T/s);
    expect(await shown(await open(page.url()))).toBe(text);

    await page.getByRole("link", { name: "Later" }).press("Enter");
    await page.getByText(waterOf(windowAt("13:00")), { exact: true }).waitFor();
    await page.goBack();
    await page.goBack();
    await shown(page, SECTION);
  });

  test("on a phone, a tap gives the values and a link to the window", async () => {
    const page = await open(`#job=${job.id}`, PHONE);
    await shown(page, SECTION);
    await panel(page, SECTION).tap({ position: { x: 80, y: 230 } });
    expect(await page.getByRole("tooltip").innerText()).toMatch(/09:00 UTC.*g\/kg/s);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
    await screenshot(page, "series-phone");
    await page.getByRole("link", { name: "Open this window" }).tap();
    expect(await shown(page)).toContain(waterOf(windowAt("09:00")));
  });

  test("a dropped sonde opens its window and is drawn there, and the series can be scored against it", async () => {
    const [ascent] = exampleBytes("ascents.jsonl").toString().split("\n");
    const place = { latitudeDeg: job.result.station.latitudeDeg + 0.2, longitudeDeg: job.result.station.longitudeDeg };
    const sonde = { ...JSON.parse(ascent), ...place, station: "<b>Near</b>", time: "2020-06-25T11:30:00Z" };
    const path = join(temporaryFolder(), "sonde.jsonl");
    writeFileSync(path, JSON.stringify(sonde));
    const page = await open(`#job=${job.id}`);
    await shown(page, SECTION);
    await drop(page, "figure", path);
    const text = await shown(page);
    expect(text).toContain("10:00 to 12:00 UTC");
    expect(text).toContain("Sonde <b>Near</b>, 2020-06-25 11:30 UTC, 22 km away, 0.5 h later.");
    expect(text).not.toContain("Too far off");
    await page.mouse.move(await tickPlace(page, "Humidity", "x", "4"), await tickPlace(page, "Humidity", "y", "2"));
    // At 2020 m it has 4.03 hPa of vapour in 790.77 hPa of air.
    expect(await page.getByRole("tooltip").innerText()).toContain("Sonde: 3.18 g/kg");
    await screenshot(page, "sonde");

    await press(page, "Score against it");
    const scores = await shown(page, "Humidity: RMS error");
    const { estimates } = (await api().job(jobIdOf(page))).result;
    expect(scores).toContain(
      `The RMS of N is ${estimates.retrieval.refractivity.layer.rms.toFixed(2)} with the passes`,
    );
    await screenshot(page, "verification");
  });

  test("warns of a sonde from another day, and says why a file is no sonde", async () => {
    const page = await open(`#job=${job.id}&window=2020-06-25T09:00:00Z`);
    await giveSonde(page, { name: "notes.txt", bytes: "Launched at noon.\n" });
    expect(await page.locator(".sonde .problem").innerText()).toMatch(/No sonde is shown.*notes\.txt/s);
    await giveSonde(page, { name: "igra.txt.gz", bytes: gzipSync(igra()) });
    await page.getByText("Too far off to check this profile").waitFor();
    expect(await shown(page)).toContain("08:00 to 10:00 UTC");
    await press(page, "Remove");
    expect(await shown(page)).not.toContain("Sonde");
  });

  test("shows the departure from a background", async () => {
    const { heightM, temperatureK, specificHumidityGPerKg } = windowAt("11:00").profile;
    const dry = { heightM, temperatureK, specificHumidityGPerKg: specificHumidityGPerKg.map((q) => 0.85 * q) };
    const backgrounds = ["06", "09", "12", "15"].map((h) => ({
      ...dry,
      time: `2020-06-25T${h}:00:00Z`,
      source: "A dry model",
    }));
    const { id, result } = await run({ ...example("series.json"), backgrounds });
    const page = await open(`#job=${id}`);
    const text = await shown(page, "Humidity: departure from the background");
    expect(text).toContain(`+${result.windows.at(-1).departure.precipitableWaterMm.toFixed(1)} mm\nA dry model`);
    await screenshot(page, "series-background");
    await page.getByText("The windows as a table").click();
    await page.getByRole("link", { name: "2020-06-25 13:00 UTC" }).click();
    await shown(page, "Departure from the background");
  });
});
