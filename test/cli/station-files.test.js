// Containers, surface values and loosely written times, by the ways in which users give them.
import { spawnSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { afterAll, expect, it } from "vitest";
import { describeWithPackers, inFolder, tar, zip } from "../support/archives.js";
import { clientOf, example } from "../support/client.js";
import { makeScene } from "../support/gnss/scene.js";
import { CLI, cleanUp } from "../support/service.js";
import { startStack } from "../support/stack.js";

afterAll(cleanUp);

const { observations, orbits, antennas } = makeScene({ hours: 1 }).files;

function raysonde(files, ...args) {
  const { stdout, stderr } = inFolder(files, (cwd) =>
    spawnSync(process.execPath, [CLI, ...args], { cwd, encoding: "utf8" }),
  );
  expect(stdout, stderr).not.toBe("");
  return JSON.parse(stdout);
}

describeWithPackers("a station's archives", () => {
  it("give one result in subfolders with flags, and posted with options", async () => {
    const obs = zip({ "demo.rnx.gz": gzipSync(observations.bytes) });
    const products = tar({ "igs/demo.sp3": orbits.bytes, "igs/demo.atx": antennas.bytes }, "-z");
    const time = "2024-06-01 12:30:00+0000";
    const flags = ["--pressure-hpa", "1009.2", "--surface-time", time, "--barometer-altitude-m", "26.5"];
    const { windows, station } = raysonde({ "day/obs/a.zip": obs, "day/b.tgz": products }, "rinex", "day", ...flags);
    // The air weighs 0.12 hPa a metre.
    expect(windows[0].surface.pressureHpa).toEqual({
      value: expect.closeTo(1009.2 - 0.12 * (station.altitudeM - 26.5), 1),
      source: "measured",
    });

    const api = clientOf((await startStack()).api);
    const { body: job } = await api
      .post("/v1/rinex")
      .set("prefer", "wait=100")
      .attach("files", obs, "a.zip")
      .attach("files", products, "b.tgz")
      .field("options", JSON.stringify({ surface: { pressureHpa: 1009.2, time }, barometerAltitudeM: 26.5 }))
      .expect(200);
    expect(job.result.windows[0].column).toEqual(windows[0].column);
    const listed = async (from) => (await api.get(`/v1/profiles?from=${from}`).expect(200)).body.items.length;
    expect([await listed("2024-06-01 14:00:00+0200"), await listed("2024-06-01 15:00:00+0000")]).toEqual([1, 0]);
  });
});

it("a series takes its surface values from a table, and tells of its bad line", () => {
  const { surfaces: _, ...request } = example("series.json");
  const rows = Array.from({ length: 13 }, (_, i) => {
    const time = new Date(Date.UTC(2020, 5, 25, 8, 30 * i)).toISOString();
    return `${time},${i === 5 ? -999.9 : 1018 - 0.1 * i}`;
  });
  const files = { "s.json": JSON.stringify(request), "mast.csv": ["time,pressure_hPa", ...rows].join("\n") };
  const altitude = ["--barometer-altitude-m", `${request.station.altitudeM}`];
  const { windows, flags } = raysonde(files, "series", "s.json", ...altitude, "--surface", "mast.csv");
  expect(windows[0].surface.pressureHpa).toEqual({ value: expect.closeTo(1017.8, 0), source: "measured" });
  expect(flags[0].detail).toMatch(/"mast.csv", line 7: 1 of 13 pressure/);
});
