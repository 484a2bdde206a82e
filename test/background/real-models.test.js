import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { modelBackground } from "../../dist/background/from-model.js";
import { backgroundsFrom } from "../../dist/background/index.js";
import { stencilsAt } from "../../dist/background/stencil.js";
import { ModelReader } from "../../dist/formats/models/index.js";
import { inFolder } from "../support/archives.js";
import { describeWithShared, sharedPath } from "../support/shared.js";

const printed = (tool, ...args) => execFileSync(tool, args, { encoding: "utf8" }).trim();
const rows = (text) => text.split("\n").map((line) => line.trim().split(/\s+/).map(Number));
const fileAt = (path) => ({ name: path, bytes: readFileSync(path) });
const columnOf = (file, station, time) =>
  backgroundsFrom([file], station, { fromUnixS: Date.parse(time) / 1000, untilUnixS: Date.parse(time) / 1000 })[0];
const worst = (values, truth) => Math.max(...truth.map((value, i) => Math.abs(values[i] - value)));

describeWithShared("real models against their formats' own tools", () => {
  const [nam, era5] = ["nam-20180917-t-r-gh.grib2", "ERA-5_2019_01_01_T02_00_00.nc"].map((name) =>
    sharedPath("data/exchange", name),
  );
  const namField = (name) => rows(printed("grib_get_data", "-w", `shortName=${name}`, nam)).slice(1);

  test("NAM has the column that ecCodes finds at a node of its Lambert grid", () => {
    const [latitudeDeg, longitudeDeg] = namField("orog")[2100];
    const at = (name) =>
      rows(
        printed(
          "grib_get",
          "-l",
          `${latitudeDeg},${longitudeDeg},1`,
          "-p",
          "level",
          "-F",
          "%.4f",
          "-w",
          `shortName=${name},typeOfLevel=isobaricInhPa`,
          nam,
        ),
      ).reverse();
    const [temperatures, humidities, heights] = ["t", "r", "gh"].map(at);
    const column = columnOf(fileAt(nam), { latitudeDeg, longitudeDeg, altitudeM: 0 }, "2018-09-17T00:00:00Z");
    const saturationHpa = (kelvin) => 6.1094 * Math.exp((17.625 * (kelvin - 273.15)) / (kelvin - 30.11));
    const humidityGPerKg = humidities.map(([hpa, pct], i) => {
      const vaporHpa = (pct / 100) * saturationHpa(temperatures[i][1]);
      return (622 * vaporHpa) / (hpa - 0.378 * vaporHpa);
    });
    expect(temperatures).toHaveLength(19);
    expect(
      worst(
        column.temperatureK.slice(1),
        temperatures.map(([, kelvin]) => kelvin),
      ),
    ).toBeLessThan(0.002);
    expect(worst(column.specificHumidityGPerKg.slice(1), humidityGPerKg)).toBeLessThan(0.06);
    // Geometric heights exceed geopotential ones by a few parts in a thousand.
    expect(
      worst(
        column.heightM.slice(1).map((m, i) => m / heights[i][1]),
        heights.map(() => 1.0025),
      ),
    ).toBeLessThan(0.002);
  });

  test("NAM's levels give, at the height of its ground, its own surface pressure", () => {
    const reader = new ModelReader({ nodes: ({ latitudeDeg }) => [...latitudeDeg.keys()], time: () => true });
    reader.add(fileAt(nam));
    const [step] = reader.finish().steps;
    const pressures = namField("sp");
    const errorsHpa = namField("orog").flatMap(([latitudeDeg, longitudeDeg, altitudeM], i) => {
      const station = { latitudeDeg, longitudeDeg, altitudeM };
      return i % 17
        ? []
        : modelBackground(station, step, stencilsAt(step.nodes, station)).pressureHpa - pressures[i][2] / 100;
    });
    const rmsHpa = Math.hypot(...errorsHpa) / Math.sqrt(errorsHpa.length);
    expect(rmsHpa).toBeLessThan(0.3);
  });

  /** The levels from 775 hPa up to 30, in the mean of the four north-western nodes, unpacked by NCO. */
  const between = (name) =>
    inFolder({}, (cwd) => {
      const unpacked = join(cwd, "unpacked.nc");
      printed("ncpdq", "-U", era5, unpacked);
      const values = printed(
        "ncks",
        "-H",
        "-C",
        "-s",
        "%.9g\n",
        "-v",
        name,
        "-d",
        "latitude,0,1",
        "-d",
        "longitude,0,1",
        "-d",
        "level,7,27",
        unpacked,
      )
        .split("\n")
        .map(Number);
      return Array.from({ length: 21 }, (_, i) =>
        values.slice(4 * i, 4 * i + 4).reduce((sum, value) => sum + value / 4, 0),
      ).reverse();
    });
  const station = { latitudeDeg: 20.125, longitudeDeg: -100.125, altitudeM: 2100 };
  const converted = (tool, ...args) =>
    inFolder({}, (cwd) => {
      printed(tool, ...args, era5, join(cwd, "era5.nc"));
      return fileAt(join(cwd, "era5.nc"));
    });

  test.each([
    ["as it came", () => fileAt(era5)],
    ["as netCDF-4", () => converted("nccopy", "-k", "nc4", "-d", "2")],
  ])("ERA5, %s, has between its nodes the mean of NCO's values", (_, file) => {
    const column = columnOf(file(), station, "2019-01-01T02:00:00Z");
    expect(worst(column.temperatureK.slice(1), between("t"))).toBeLessThan(0.002);
    expect(
      worst(
        column.specificHumidityGPerKg.slice(1),
        between("q").map((q) => 1000 * q),
      ),
    ).toBeLessThan(1e-4);
  });

  test("ERA5's relative humidity, which is over ice in the cold, gives its specific humidity", () => {
    const { specificHumidityGPerKg } = columnOf(converted("ncks", "-x", "-v", "q"), station, "2019-01-01T02:00:00Z");
    // From 550 hPa up: lower down, each is made up in its own way under the model's ground.
    const ratios = between("q")
      .map((q, i) => specificHumidityGPerKg[i + 1] / (1000 * q))
      .slice(5);
    expect(
      worst(
        ratios,
        ratios.map(() => 1),
      ),
    ).toBeLessThan(0.02);
  });
});
