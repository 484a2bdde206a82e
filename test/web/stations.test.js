import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { describeWithBrowser, screenshot } from "../support/browser.js";
import { example } from "../support/client.js";
import { download, PHONE, panel, shown, usePage } from "../support/page.js";
import { slicesOf } from "../support/station.js";

const ID = "Esbjerg #1 & <i>2</i>";
const PATH = `/v1/stations/${encodeURIComponent(ID)}`;
const [first, ...later] = slicesOf(example("series.json"), 7200);

describeWithBrowser("stations on the page", () => {
  const { open, api } = usePage();
  async function post(piece) {
    const { body } = await api().post(`${PATH}/observations`).set("prefer", "wait=100").send(piece).expect(200);
    expect(body.error).toBeUndefined();
    return body;
  }
  async function newestWater() {
    const { column } = (await api().list(`${PATH}/profiles`)).items.at(-1);
    return `${column.precipitableWaterMm.toFixed(1)} ± ${column.precipitableWaterSigmaMm.toFixed(1)} mm`;
  }

  test("lists a station, shows its last day as it grows, and opens it by a link", async () => {
    const job = await post(first);
    const page = await open(`#job=${job.id}`);
    await page.getByRole("link", { name: "Open the station" }).waitFor();
    await page.locator("#stations").getByRole("link", { name: ID }).click();
    const before = await shown(page, "Specific humidity");
    expect(before).toContain(await newestWater());
    expect(before).toMatch(/Newest profile \d+ days ago/);
    await page.getByText("The windows as a table").click();

    for (const piece of later) await post(piece);
    const { items } = await api().list(`${PATH}/profiles`);
    // The table is still unfolded, or its rows would not be found.
    await expect.poll(() => page.getByRole("row").count(), { timeout: 30_000 }).toBe(items.length + 1);
    await page
      .locator(".tiles")
      .getByText(await newestWater())
      .waitFor();
    expect(await shown(page, "Specific humidity")).not.toBe(before);
    await screenshot(page, "station");
    const csv = readFileSync((await download(page, "CSV")).path, "utf8");
    for (const { time } of items) expect(csv).toContain(time);

    const phone = await open(
      await page.getByRole("link", { name: "Link to this station" }).getAttribute("href"),
      PHONE,
    );
    expect(await shown(phone, "Specific humidity")).toContain(await newestWater());
    expect((await panel(phone, "Specific humidity").boundingBox()).y).toBeLessThan(PHONE.viewport.height);
    await screenshot(phone, "station-phone");
  });

  test("says when a station has no profile, cannot be reached, or is gone", async () => {
    await api().put("/v1/stations/NEW").send({}).expect(200);
    const page = await open("#station=NEW");
    await page.locator("#stage").getByText("No profile yet").waitFor();
    await page.context().setOffline(true);
    await page.getByText("This may be out of date").waitFor();
    await api().delete("/v1/stations/NEW").expect(204);
    await page.context().setOffline(false);
    expect(await page.locator("#stage .problem").innerText()).toContain("no such station");
  });

  test("lists more stations on request, and opens one by its id", async () => {
    for (let i = 100; i < 155; i++) await api().put(`/v1/stations/S${i}`).send({}).expect(200);
    const page = await open();
    await page.getByLabel("Station's id").fill("S154");
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: "S154" }).waitFor();
    expect(await page.locator("#station-list li").count()).toBe(50);
    await page.getByRole("button", { name: "Show more" }).click();
    await page.locator("#station-list").getByText("S154").waitFor();
  });
});
