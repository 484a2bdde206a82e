import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { afterAll, describe, expect, test } from "vitest";
import { summaryOf } from "../../src/cli/summary/index.js";
import { formatsOf, renderResult } from "../../src/index.js";
import { firstRelease, has, shifted, withGrades } from "../support/results.js";
import { cleanUp, temporaryFolder } from "../support/service.js";

afterAll(cleanUp);

const old = firstRelease();
const folder = temporaryFolder();
const tool = (name, ...args) => execFileSync(name, args, { cwd: folder, encoding: "utf8" });
// Debian's own, which a virtual environment on the path would hide.
const PYTHON = "/usr/bin/python3";
const hasXarray = has("python3-xarray", PYTHON, "-c", "import xarray, netCDF4, dask");

/** Days that differ as real ones do: in their flags, their number of windows and their estimated place. */
const days = [
  withGrades(old.rinex, "good", "good"),
  withGrades(shifted(old.rinex, 24, { altitudeM: old.rinex.station.altitudeM + 0.004 }), "rejected", "degraded"),
  shifted({ ...old.rinex, windows: old.rinex.windows.slice(1) }, 48),
];
days[1].windows[1].quality.flags[0].detail = "é".repeat(3000);
const names = ["1.nc", "2.nc", "3.nc"];
for (const [i, day] of days.entries())
  writeFileSync(join(folder, names[i]), await renderResult("rinex", day, "netcdf"));

const windows = days.flatMap((day) => day.windows);
const waterMm = windows.map(({ quality, column }) =>
  quality.grade === "rejected" ? null : column.precipitableWaterMm,
);
const delays = days.flatMap(({ windows, zenithDelay: { time, totalM } }) =>
  windows.flatMap(({ start, end, quality }) =>
    time.flatMap((at, i) => (at >= start && at < end && quality.grade !== "rejected" ? [[at, totalM[i]]] : [])),
  ),
);

describe("netCDF files of successive days", () => {
  test.skipIf(!has("nco", "ncrcat", "--version"))("join with ncrcat", () => {
    tool("ncrcat", "-h", ...names, "all.nc");
    const valuesOf = (name) =>
      tool("ncks", "-C", "-H", "-s", name === "profile" ? "%d " : "%.17g ", "-v", name, "all.nc")
        .trim()
        .split(/\s+/)
        .map((cell) => (cell === "_" ? null : Number(cell)));
    expect(valuesOf("time")).toEqual(windows.map(({ time }) => Date.parse(time) / 1000));
    expect(valuesOf("precipitable_water")).toEqual(waterMm);
    expect(valuesOf("five_minute_zenith_total_delay").filter(Boolean)).toEqual(delays.map(([, totalM]) => totalM));
    expect(new Set(valuesOf("profile")).size).toBe(windows.length);
  });

  test.skipIf(!hasXarray)("join with xarray, as the manual shows", () => {
    const script = `
import json, xarray
days = xarray.open_mfdataset("[123].nc", data_vars="minimal").load()
delay = days.five_minute_zenith_total_delay.values.ravel()
kept = delay == delay
print(json.dumps({
    "water": [value if value == value else None for value in days.precipitable_water.values.tolist()],
    "grades": days.grade.values.tolist(),
    "flags": days["flags"].values.tolist(),
    "delays": [[str(time)[:19] + "Z", value] for time, value in zip(days.five_minute_time.values.ravel()[kept], delay[kept])],
    "sizes": [xarray.open_mfdataset("[123].nc").sizes["time"], days.specific_humidity.shape],
}))`;
    expect(JSON.parse(tool(PYTHON, "-c", script))).toEqual({
      water: waterMm,
      grades: [0, 0, 2, 1, 0],
      flags: windows.map(({ quality }) => quality.flags.map(({ code }) => code).join(" ")),
      delays,
      sizes: [5, [5, 3]],
    });
  });
});

test("the CSV of delays has a row for each five minutes, and no numbers in a rejected window", async () => {
  const rows = parse(await renderResult("rinex", days[1], "csv-delays"), { columns: true });
  expect(rows.slice(0, 12).map((row) => row.grade + row.zenith_total_delay_m + row.east_gradient_mm)).toEqual(
    Array(12).fill("rejected"),
  );
  const { time, totalM, northGradientSigmaMm } = days[1].zenithDelay;
  const i = time.indexOf("2024-06-02T13:05:00Z");
  expect(rows[13]).toMatchObject({
    time: time[i],
    grade: "degraded",
    zenith_total_delay_m: String(totalM[i]),
    north_gradient_sigma_mm: String(northGradientSigmaMm[i]),
  });
});

describe("results of the first release", () => {
  test.each(["retrieval", "rinex"])("a %s renders in every format", async (kind) => {
    for (const format of formatsOf(kind).filter((name) => name !== "bufr-slants")) {
      const content = (await renderResult(kind, old[kind], format)).toString("latin1");
      expect([format, content.length > 200, /undefined|NaN/.test(content)]).toEqual([format, true, false]);
    }
    expect(summaryOf(kind, old[kind], false)).toMatch(/^(?!.*(undefined|NaN)).*±/s);
  });

  test("each line of their CSV starts as it did", async () => {
    const [before, now] = [old.rinexCsv, await renderResult("rinex", old.rinex, "csv")].map((content) =>
      parse(content),
    );
    expect(now.map((row) => row.slice(0, before[0].length))).toEqual(before);
  });

  test.skipIf(!hasXarray)("their netCDF keeps every variable, and every value but the profiles' numbers", async () => {
    writeFileSync(join(folder, "before.nc"), Buffer.from(old.rinexNetcdf, "base64"));
    writeFileSync(join(folder, "now.nc"), await renderResult("rinex", old.rinex, "netcdf"));
    const script = `
import xarray
before, now = (xarray.open_dataset(name).variables for name in ["before.nc", "now.nc"])
print(*[name for name in before if not before[name].identical(now[name])])`;
    expect(tool(PYTHON, "-c", script).trim()).toBe("profile");
  });
});
