import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { processRinex } from "../../dist/index.js";
import { clientOf, example, exampleBytes } from "../support/client.js";
import {
  airAt,
  describeWithModelTools,
  era5,
  grib,
  HOME,
  LEVELS_HPA,
  NOON,
  REGION,
  regularGrid,
  steps,
} from "../support/models.js";
import { CLI, cleanUp, temporaryFolder } from "../support/service.js";
import { startStack, withRedis } from "../support/stack.js";

afterAll(cleanUp);

const demo = (ending) => ({ name: `demo.${ending}.gz`, bytes: exampleBytes(`rinex/demo.${ending}.gz`) });
const RUN = ["rnx", "sp3", "atx"].map(demo);
const codes = ({ flags }) => flags.map(({ code }) => code);
const ELSEWHERE = { ...REGION, latitudesDeg: steps(10, -0.5, 8) };
const SERIES = {
  station: HOME,
  passes: [],
  zenithDelays: [{ time: "2024-06-01T13:00:00Z", totalM: 2.41, sigmaM: 0.005 }],
};

/** A table that has a surface station's columns too. */
function sonde(time = NOON) {
  const rows = airAt(HOME).map(({ gh, t, r }, i) => [
    time,
    52.1,
    5.1,
    LEVELS_HPA[i],
    gh.toFixed(0),
    (t - 273.15).toFixed(1),
    r.toFixed(0),
  ]);
  const header = "time,latitude,longitude,pressure_hPa,geopotential height_m,temperature_C,relative humidity_%";
  return { name: "sonde.csv", bytes: Buffer.from([header, ...rows].join("\n")) };
}

describeWithModelTools("on the command line", () => {
  const saved = ({ name, bytes }) => {
    const path = join(temporaryFolder(), name);
    writeFileSync(path, bytes);
    return path;
  };
  const raysonde = (args, input) =>
    spawnSync(process.execPath, [CLI, ...args], { input: JSON.stringify(input), encoding: "utf8" });

  test("retrieve and series take --background, and refuse one that misses", () => {
    const model = saved(era5({ isOld: true }));
    const { time, ...zenithDelay } = SERIES.zenithDelays[0];
    const one = raysonde(["retrieve", "-f", "text", "--background", model], {
      station: HOME,
      time,
      passes: [],
      zenithDelay,
    });
    expect(one.stdout).toMatch(/Less the background +water [-+]?\d.*\(model\.nc\)/);
    const { windows } = JSON.parse(raysonde(["series", "--background", model], SERIES).stdout);
    expect(windows[0].surface.pressureHpa.value).toBeCloseTo(1008.5, 0);
    const { status, stderr } = raysonde(["series", "--background", model], example("series.json"));
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/--background: No background covers 55.49° N.*covers a grid/s),
    ]);
  });

  test("rinex has, with a model and no barometer, the water that it has with a barometer", () => {
    const paths = RUN.map(({ name }) => `examples/rinex/${name}`);
    const [{ column, quality }] = JSON.parse(
      raysonde(["rinex", ...paths, "--background", saved(grib())]).stdout,
    ).windows;
    const [measured, alone] = [[...RUN, demo("met")], RUN].map((files) => processRinex(files).windows[0].column);
    expect(Math.abs(column.precipitableWaterMm - measured.precipitableWaterMm)).toBeLessThan(0.5);
    expect(column.precipitableWaterSigmaMm).toBeLessThan(0.5 * alone.precipitableWaterSigmaMm);
    expect(codes(quality)).not.toContain("noSurfacePressure");
  });

  test("a sonde that merely lies among the files is not used", () => {
    const result = processRinex([...RUN, sonde()]);
    expect(codes(result)).toContain("sondesLeftOut");
    expect(result.windows[0]).not.toHaveProperty("departure");
    expect(result.windows[0].surface.pressureHpa.source).toBe("assumed");
  });

  test("a barometer that the climate would pass is caught by the model", () => {
    const text = String(gunzipSync(demo("met").bytes)).replaceAll("1008.0", "1017.0");
    const files = [...RUN, { name: "demo.met", bytes: Buffer.from(text) }];
    const pressureOf = (more) => processRinex([...files, ...more]).windows[0].surface.pressureHpa;
    expect(pressureOf([]).value).toBeCloseTo(1017, 0);
    expect(Math.abs(pressureOf([era5({ isOld: true })]).value - 1008.5)).toBeLessThan(1);
  });
});

describeWithModelTools("in the service", () => {
  let stack;
  let api;
  beforeAll(async () => {
    stack = await startStack();
    api = clientOf(stack.api);
  });
  async function post(path, files, options) {
    const form = api.post(path).set("prefer", "wait=100");
    for (const { bytes, name } of files) form.attach("files", bytes, name);
    if (options) form.field("options", JSON.stringify(options));
    return (await form.expect(200)).body;
  }
  const sourceOf = ({ result }) => result.windows[0].departure?.source;

  test("an upload may hold a model or a sonde; a model that misses fails it", async () => {
    const series = { name: "series.json", bytes: Buffer.from(JSON.stringify(SERIES)) };
    const job = await post("/v1/series", [era5(), series], { windowS: 3600 });
    expect([sourceOf(job), job.result.windows[0].time]).toEqual(["model.nc", "2024-06-01T13:30:00Z"]);
    expect((await post("/v1/series", [sonde()])).error.detail).toMatch(/Got 0 files with the JSON of a series/);
    expect(sourceOf(await post("/v1/rinex", [...RUN, sonde()]))).toBe("sonde.csv");
    expect(codes((await post("/v1/rinex", [...RUN, sonde("2020-01-01T00:00:00Z")])).result)).toContain(
      "backgroundLeftOut",
    );
    expect((await post("/v1/rinex", [...RUN, era5({ region: ELSEWHERE })])).error.detail).toMatch(
      /covers a grid within 6.5° N to 10° N/,
    );
  });

  test("a global model is stored cut down, and serves the jobs that bring none", async () => {
    const globe = grib({
      grid: regularGrid({ latitudesDeg: steps(90, -1, 181), longitudesDeg: steps(0, 1.25, 288) }),
      hours: [0],
    });
    const { result } = await post("/v1/products", [globe, { ...grib({ keys: ["t"] }), name: "part.grib" }]);
    expect(result.stored).toMatchObject([{ kind: "background", name: "model.grib", start: NOON, end: NOON }]);
    expect(result.skipped.map(({ name }) => name)).toEqual(["part.grib"]);
    const heldBytes = await withRedis(stack.redis, async (redis) => {
      const keys = await redis.keys("*");
      return (await Promise.all(keys.map((key) => redis.memory("USAGE", key)))).reduce((sum, bytes) => sum + bytes, 0);
    });
    expect(heldBytes).toBeLessThan(globe.bytes.length / 2);
    expect(sourceOf(await post("/v1/rinex", RUN))).toBe("model.grib");
    expect(sourceOf(await post("/v1/rinex", [...RUN, sonde()]))).toBe("sonde.csv");
  });
});
