import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { summaryOf, warningOf } from "../../src/cli/summary/index.js";
import { runExperiment } from "../../src/experiments/experiment.js";
import { simulate } from "../../src/experiments/simulate.js";
import { readSoundings } from "../../src/formats/soundings/index.js";
import { processRinex } from "../../src/gnss/process.js";
import { formatsOf, renderResult, resultFileName } from "../../src/results/index.js";
import { retrieve } from "../../src/retrieval/retrieve.js";
import { example } from "../support/client.js";
import { madeUpGnssFiles } from "../support/gnss/scene.js";
import { degradedRequest, HOSTILE_ID, has, rejectedRequest } from "../support/results.js";
import { temporaryFolder } from "../support/service.js";

const good = retrieve(example("esbjerg.json"));
const degraded = retrieve(degradedRequest());
const rejected = retrieve(rejectedRequest());
const hostile = { ...good, station: { ...good.station, id: HOSTILE_ID, longitudeDeg: 350 } };

/** Four half-hour windows, of which the second is marked rejected, the third degraded and the last failed. */
const day = processRinex(madeUpGnssFiles(), { windowS: 1800 });
const [{ time, start, end }] = day.windows.splice(3);
day.failedWindows = [{ time, start, end, reason: "No observations." }];
for (const [i, { quality }] of [good, rejected, degraded].entries()) day.windows[i].quality = quality;

const { ascents } = readSoundings([{ name: "ascents", bytes: readFileSync("examples/ascents.jsonl") }]);
const experiment = runExperiment({ ascents, options: { maxAscents: 3, noisesM: [0.015, 5] } });

const text = async (kind, result, format) => (await renderResult(kind, result, format)).toString();
const rows = async (kind, result) => parse(await text(kind, result, "csv"), { columns: true });
const numbers = (table, name) => table.map((row) => Number(row[name]));

test("the cases have the grades that they stand for", () => {
  expect([good, degraded, rejected].map(({ quality }) => quality.grade)).toEqual(["good", "degraded", "rejected"]);
});

test("each kind has its formats, and no others", async () => {
  expect(["retrieval", "rinex", "experiment", "simulation", "prior"].map((kind) => formatsOf(kind).join())).toEqual([
    "json,csv,netcdf,covjson,svg,cost716,sinex,bufr",
    "json,csv,netcdf,covjson,svg,csv-delays,cost716,sinex,bufr,bufr-slants",
    "json,csv,svg",
    "json,csv",
    "json",
  ]);
  await expect(renderResult("experiment", experiment, "netcdf")).rejects.toThrow(/it has json, csv, svg/);
  expect(JSON.parse(await text("retrieval", rejected, "json"))).toEqual(rejected);
});

test("a file's name tells station, time and a poor grade, in plain characters", () => {
  expect(resultFileName("retrieval", good, "netcdf")).toBe("ESBC-20200625T0900Z.nc");
  expect(resultFileName("retrieval", rejected, "csv")).toMatch(/Z-REJECTED\.csv$/);
  expect(resultFileName("retrieval", hostile, "svg")).toMatch(/^\w[\w-]+\.svg$/);
  expect(resultFileName("experiment", experiment, "csv")).toBe("experiment.csv");
});

describe("CSV", () => {
  test("holds the JSON's numbers under headers with units", async () => {
    const table = await rows("retrieval", good);
    expect(numbers(table, "height_m")).toEqual(good.profile.heightM);
    expect(numbers(table, "refractivity_n_units")).toEqual(good.profile.refractivity);
    expect(numbers(table, "specific_humidity_sigma_g_per_kg")).toEqual(good.profile.specificHumiditySigmaGPerKg);
    expect(table[0]).toMatchObject({
      station: "ESBC",
      grade: "good",
      altitude_m: "18.7",
      precipitable_water_mm: String(good.column.precipitableWaterMm),
    });
  });

  test("tells what the passes added", async () => {
    const [row] = await rows("retrieval", good);
    expect(
      ["water_below_1500m_mm", "vapor_mean_height_without_passes_sigma_m", "refractivity_without_passes_n_units"].map(
        (name) => Number(row[name]),
      ),
    ).toEqual([
      good.column.waterBelow1500Mm,
      good.withoutPasses.column.vaporMeanHeightSigmaM,
      good.withoutPasses.profile.refractivity[0],
    ]);
  });

  test("has the grade on every row, and no numbers for a rejected window", async () => {
    const table = await rows("rinex", day);
    expect(table).toHaveLength(3 * day.windows[0].profile.heightM.length);
    expect([
      ...new Set(table.map((row) => `${row.grade} ${Boolean(row.refractivity_n_units || row.precipitable_water_mm)}`)),
    ]).toEqual(["good true", "rejected false", "degraded true"]);
  });

  test("keeps a station's name from being run as a formula", async () => {
    expect((await rows("retrieval", hostile))[0].station).toBe(`'${HOSTILE_ID}`);
  });

  test("of an experiment has every run and Table 1", async () => {
    const table = await rows("experiment", experiment);
    const { method, humidity, noiseM, refractivityRms } = experiment.runs.at(-1);
    const run = table.filter(
      (row) => row.method === method && row.humidity === humidity && Number(row.noise_m) === noiseM,
    );
    expect(numbers(run, "refractivity_rms_n_units")).toEqual(refractivityRms);
    const signal = table.filter(({ series }) => series === "signal");
    expect(numbers(signal, "mean_delay_m")).toEqual(experiment.signal.map(({ meanDelayM }) => meanDelayM));
  });

  test("of a simulation leaves an unreached ray blank", async () => {
    const result = simulate({ ...example("simulation.json"), elevationsDeg: [-4, 1], retrievalRequest: undefined });
    expect(await rows("simulation", result)).toMatchObject([
      { reached: "false", excess_path_m: "" },
      { reached: "true", excess_path_m: String(result.rays[1].excessPathM) },
    ]);
  });
});

describe.skipIf(!has("netcdf-bin", "which", "ncdump"))("netCDF, read back by ncdump", () => {
  async function dump(kind, result) {
    const path = join(temporaryFolder(), "result.nc");
    writeFileSync(path, await renderResult(kind, result, "netcdf"));
    const [header, data] = execFileSync("ncdump", ["-p", "9,17", path], { encoding: "utf8" }).split("\ndata:\n");
    const values = (name) =>
      new RegExp(`\\n ${name} =([^;]*);`)
        .exec(data)[1]
        .split(",")
        .map((cell) => (cell.trim() === "_" ? null : Number(cell)));
    return { header, data, values };
  }

  test("a retrieval is a CF profile with the JSON's numbers", async () => {
    const { header, values } = await dump("retrieval", good);
    for (const line of [
      ':featureType = "profile"',
      'profile:cf_role = "profile_id"',
      'specific_humidity:standard_name = "specific_humidity"',
      'specific_humidity:units = "g kg-1"',
      'specific_humidity_sigma:standard_name = "specific_humidity standard_error"',
      'vapor_density:standard_name = "mass_concentration_of_water_vapor_in_air"',
      'precipitable_water:standard_name = "atmosphere_mass_content_of_water_vapor"',
      'precipitable_water:units = "kg m-2"',
      'grade:flag_meanings = "good degraded rejected"',
    ]) {
      expect(header).toContain(line);
    }
    expect(header).not.toContain("refractivity:standard_name");
    expect(values("refractivity")).toEqual(good.profile.refractivity);
    expect(values("vapor_density_sigma")).toEqual(good.profile.vaporDensitySigmaGPerM3);
    expect(values("precipitable_water")).toEqual([good.column.precipitableWaterMm]);
    expect(values("time")).toEqual([Date.UTC(2020, 5, 25, 9) / 1000]);
  });

  test("the netCDF library writes the same bytes for the same contents", async () => {
    const { header, data } = await dump("rinex", day);
    const path = join(temporaryFolder(), "again.nc");
    execFileSync("ncgen", ["-k", "classic", "-o", path], { input: `${header}\ndata:\n${data}` });
    expect(readFileSync(path).equals(await renderResult("rinex", day, "netcdf"))).toBe(true);
  });

  test("a series is a timeSeriesProfile whose references all exist", async () => {
    const { header, values } = await dump("rinex", day);
    expect(header).toContain(':featureType = "timeSeriesProfile"');
    expect(header).toContain(`:failed_windows = "${time}"`);
    expect(values("grade")).toEqual([0, 2, 1]);
    expect(values("specific_humidity")).toEqual(
      day.windows.flatMap(({ profile }, i) => profile.specificHumidityGPerKg.map((value) => (i === 1 ? null : value))),
    );
    expect(values("time_bounds").slice(0, 2)).toEqual([-900, 900].map((offsetS) => values("time")[0] + offsetS));
    const named = [...header.matchAll(/:(?:coordinates|ancillary_variables|bounds) = "(.*)"/g)].flatMap(([, names]) =>
      names.split(" "),
    );
    for (const name of new Set(named)) expect(header).toMatch(new RegExp(`\\t(double|byte|char) ${name}[ (]`));
  });

  test("a poor grade leads the title, and a name of several bytes a letter shifts nothing", async () => {
    expect((await dump("retrieval", degraded)).header).toContain(':title = "DEGRADED, use with care');
    const { header, values } = await dump("retrieval", rejected);
    expect(header).toContain(':title = "REJECTED, do not use');
    expect(values("precipitable_water")).toEqual([null]);
    expect((await dump("retrieval", hostile)).data).toMatch(/ profile = "=1\+1.* 2020-06-25T09:00:00Z" ;/);
  });
});

describe("CoverageJSON", () => {
  test("a retrieval is a VerticalProfile with a parameter for each range", async () => {
    const { type, domain, parameters, ranges } = JSON.parse(await text("retrieval", hostile, "covjson"));
    expect([type, domain.domainType]).toEqual(["Coverage", "VerticalProfile"]);
    expect(domain.axes).toMatchObject({ x: { values: [-10] }, y: { values: [55.493568] }, t: { values: [good.time] } });
    expect(domain.axes.z.values[0]).toBe(18.7);
    expect(domain.referencing.flatMap(({ coordinates }) => coordinates)).toEqual(["x", "y", "z", "t"]);
    expect(Object.keys(ranges)).toEqual(Object.keys(parameters));
    for (const { shape, values } of Object.values(ranges))
      expect([...shape, values.length]).toEqual(Array(2).fill(domain.axes.z.values.length));
    expect(ranges.specific_humidity.values).toEqual(good.profile.specificHumidityGPerKg);
  });

  test("a series is a collection, whose rejected window has its grade and no numbers", async () => {
    const { type, parameters, coverages } = JSON.parse(await text("rinex", day, "covjson"));
    expect(type).toBe("CoverageCollection");
    const { good, degraded, rejected } = parameters.grade.categoryEncoding;
    expect(coverages.map(({ ranges }) => ranges.grade.values[0])).toEqual([good, rejected, degraded]);
    expect(new Set(coverages[1].ranges.refractivity.values)).toEqual(new Set([null]));
    expect(coverages[1]).not.toHaveProperty("raysonde:column");
  });
});

describe("summaries", () => {
  test("fit 80 columns, and pass no control character of a name on", () => {
    for (const [kind, result] of [
      ["retrieval", good],
      ["retrieval", degraded],
      ["rinex", day],
      ["experiment", experiment],
    ]) {
      expect(summaryOf(kind, result, false)).not.toMatch(/.{81}|NaN|undefined/);
    }
    expect(summaryOf("retrieval", hostile, false).replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  });

  test("set the vapour's mean height beside that without the passes", () => {
    const [own, alone] = [good, good.withoutPasses].map(
      ({ column }) => `${column.vaporMeanHeightM.toFixed(0)} ± ${column.vaporMeanHeightSigmaM.toFixed(0)}`,
    );
    expect(summaryOf("retrieval", good, false)).toMatch(new RegExp(`vapour, m +${own} +${alone}\n`));
  });

  test("show no numbers of a rejected profile or window", () => {
    expect(summaryOf("retrieval", rejected, false)).toMatch(/^[^±]*REJECTED: do not use[^±]*$/);
    expect(summaryOf("rinex", day, false)).toMatch(/ good .*±.*\n.* REJECTED\n.* DEGRADED .*±.*\n.* FAILED\n/);
    expect([good, degraded].map((result) => warningOf("retrieval", result))).toEqual([
      undefined,
      expect.stringMatching(/^DEGRADED/),
    ]);
  });
});
