import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { makeScene } from "../support/gnss/scene.js";
import { startMirror } from "../support/mirror.js";
import { cleanUp, raysonde, temporaryFolder } from "../support/service.js";

afterAll(cleanUp);

test("raysonde rinex needs only observations with --download, and fetches nothing without it", async () => {
  const { observations, orbits, clocks, antennas } = makeScene().files;
  const mirror = await startMirror({
    "products/2316/IGS0OPSRAP_20241530000_01D_15M_ORB.SP3.gz": orbits.bytes,
    "products/2316/IGS0OPSRAP_20241530000_01D_05M_CLK.CLK.gz": clocks.bytes,
    "igscb/station/general/igs20.atx": antennas.bytes,
  });
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, "demo.rnx"), observations.bytes);
  async function rinex(...args) {
    const env = { RAYSONDE_MIRROR_URL: mirror.url, RAYSONDE_CACHE_DIR: "cache" };
    const run = raysonde(["rinex", "demo.rnx", "--format", "text", ...args], env, { cwd });
    return [await run.exited, run.output()];
  }
  expect([(await rinex())[0], mirror.asked]).toEqual([1, []]);
  expect(await rinex("--download")).toEqual([
    0,
    expect.stringMatching(/fetched IGS0OPSRAP.*fetched igs20\.atx.*1 good/s),
  ]);
  mirror.stop();
  expect(await rinex("--download")).toEqual([0, expect.stringMatching(/^DEMO .*1 good/s)]);
});
