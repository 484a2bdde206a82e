import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { describeWithBrowser } from "../support/browser.js";
import { firstStore, startOnStore } from "../support/old-stores.js";
import { shown, usePage } from "../support/page.js";
import { firstRelease } from "../support/results.js";

const RINEX_ID = "00000000-0000-4000-8000-000000000001";
const { rinex } = firstRelease();
const waterOf = ({ column }) => `${column.precipitableWaterMm.toFixed(1)} ± `;

/** The store's fixture has no RINEX job, so one is laid beside its retrieval as that release would have. */
async function addRinexJob(redis) {
  const { grade: _, ...record } = await redis.hgetall(`raysonde:job:${firstStore.doneId}`);
  await redis.hset(`raysonde:job:${RINEX_ID}`, { ...record, id: RINEX_ID, kind: "rinex", lane: "long" });
  await redis.set(`raysonde:result:${RINEX_ID}`, gzipSync(JSON.stringify(rinex)));
}

describeWithBrowser("results that the first release stored", () => {
  const { open } = usePage(async () => (await startOnStore(firstStore, addRinexJob)).server, firstStore.key);

  test("a retrieval shows what it has, and claims nothing of the passes", async () => {
    const text = await shown(await open(`#job=${firstStore.doneId}`));
    expect(text).toContain(waterOf(firstStore.answers[`/v1/jobs/${firstStore.doneId}`].result));
    expect(text).not.toMatch(/without the passes|1\.5 km/i);
  });

  test("a RINEX run shows, and so does each of its windows", async () => {
    const page = await open(`#job=${RINEX_ID}`);
    expect(await shown(page, "Specific humidity")).toContain(waterOf(rinex.windows.at(-1)));
    const [first] = rinex.windows;
    await page.goto(`${page.url()}&window=${first.time}`);
    expect(await shown(page)).toContain(waterOf(first));
  });
});
