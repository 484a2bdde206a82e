import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { renderResult, renderStations } from "../../src/index.js";
import { firstRelease, HOSTILE_ID, has, shifted, withGrades } from "../support/results.js";
import { cleanUp, temporaryFolder } from "../support/service.js";
import { describeWithShared, sharedPath } from "../support/shared.js";

afterAll(cleanUp);

/** A pass whose delay is a known function of elevation, so that any point of it can be checked. */
const delayAtM = (elevationDeg) => 2.4 / Math.sin(((elevationDeg + 1.3) * Math.PI) / 180);
const elevationDeg = Array.from({ length: 30 }, (_, i) => -0.2134 + 0.2371 * i);
const pass = {
  satellite: "E07",
  time: elevationDeg.map((_, i) => new Date(Date.UTC(2024, 5, 1, 12, 50 + i)).toISOString()),
  elevationDeg,
  azimuthDeg: elevationDeg.map((_, i) => -30 + i / 10),
  totalM: elevationDeg.map(delayAtM),
  totalSigmaM: elevationDeg.map(() => 0.08),
};
/** Two windows, from 12:00 and from 13:00, with a barometer. */
const run = { ...withGrades(firstRelease().rinex, "good", "degraded"), slantDelays: [pass] };
const count = run.zenithDelay.time.filter((time) => time >= "2024-06-01T12" && time < "2024-06-01T14").length;
const first = run.zenithDelay.time.indexOf("2024-06-01T12:00:00Z");
const given = (key) => run.zenithDelay[key].slice(first, first + count);

function expectClose(values, expected, tolerance) {
  expect(values).toHaveLength(expected.length);
  expect(Math.max(...values.map((value, i) => Math.abs(value - expected[i])))).toBeLessThan(tolerance + 1e-9);
}
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const text = async (spans, format, query) => String(await renderStations(spans, format, query));

/** Reads by column and by the counts, as a Fortran program would. */
function readCost(content) {
  const cut = (line, from, width, fields) =>
    Array.from({ length: fields }, (_, i) => Number(line.slice(from + i * width, from + (i + 1) * width)));
  const lines = content.split("\n");
  const blocks = [];
  for (lines.shift(); lines[0]; expect(lines.shift()).toBe("-".repeat(100))) {
    const head = lines.splice(0, 9);
    const samples = Array.from({ length: Number(head[8]) }, () => {
      const line = lines.shift();
      const [totalMm, sigmaMm, wetMm, waterMm, hpa, kelvin, pct, northMm, eastMm, northSigmaMm] = cut(line, 18, 7, 10);
      const slants = lines.splice(0, Number(lines.shift())).map((slant) => [slant.slice(0, 4), ...cut(slant, 4, 7, 4)]);
      const [clock, bits] = [cut(line, 0, 3, 3), Number.parseInt(line.slice(9, 18), 16)];
      return {
        line,
        clock,
        bits,
        totalMm,
        sigmaMm,
        wetMm,
        waterMm,
        hpa,
        kelvin,
        pct,
        northMm,
        eastMm,
        northSigmaMm,
        slants,
      };
    });
    blocks.push({
      head,
      code: head[1].slice(0, 4),
      place: cut(head[3], 0, 12, 5),
      date: head[4].slice(0, 20),
      samples,
    });
  }
  return blocks;
}

/** The rows of a block, under the names of its heading. */
function readSinex(content, title) {
  const [heading, ...rows] = content.split(`\n+${title}\n`)[1].split(`-${title}\n`)[0].trimEnd().split("\n");
  const names = heading.split(/ +/).map((name, i, all) => (name === "STDDEV" ? `${all[i - 1]} error` : name));
  const cells = rows.map((row) => row.trim().split(/ +/));
  return Object.fromEntries(
    names.map((name, i) => [name, cells.map((row) => (/^-?[\d.]+$/.test(row[i]) ? Number(row[i]) : row[i]))]),
  );
}

describe("COST-716", () => {
  test("has each five minutes' delay, gradients and water, and marks a degraded window as poor", async () => {
    const [{ code, place, date, samples, head }] = readCost(await text([run], "cost716", { centre: "NGA1" }));
    const each = (key) => samples.map((sample) => sample[key]);
    expect([code, date, head[5].slice(0, 5), samples[1].clock]).toEqual([
      "DEMO",
      "01-JUN-2024 12:00:00",
      "NGA1 ",
      [12, 5, 0],
    ]);
    const { latitudeDeg, longitudeDeg, altitudeM } = run.station;
    expectClose(place.slice(0, 4), [latitudeDeg, longitudeDeg, run.positioning.ellipsoidHeightM, altitudeM], 5e-4);
    expectClose(
      each("totalMm").map((mm) => mm / 1000),
      given("totalM"),
      5e-5,
    );
    expectClose(
      each("sigmaMm").map((mm) => mm / 1000),
      given("totalSigmaM"),
      5e-5,
    );
    expectClose(each("northMm"), given("northGradientMm"), 0.005);
    expectClose(each("eastMm"), given("eastGradientMm"), 0.005);
    expectClose(each("northSigmaMm"), given("northGradientSigmaMm"), 0.005);
    const [{ column, surface, profile }] = run.windows;
    expectClose([mean(each("waterMm").slice(0, 12))], [column.precipitableWaterMm], 0.5);
    expectClose([samples[0].hpa, samples[0].kelvin], [surface.pressureHpa.value, surface.temperatureK.value], 0.05);
    expectClose([samples[0].pct], [profile.relativeHumidityPct[0]], 3);
    // Saastamoinen's hydrostatic delay is 2.277 mm for each hPa.
    expectClose(
      samples.map(({ totalMm, wetMm }) => totalMm - wetMm),
      each("hpa").map((hpa) => 2.277 * hpa),
      5,
    );
    expect(each("bits").map((bits) => Boolean(bits & 0x40))).toEqual(samples.map(({ clock }) => clock[0] === 13));
  });

  test("gives a slant delay with an elevation that is fine enough for it", async () => {
    const slants = readCost(await text([run], "cost716"))[0].samples.flatMap(({ slants }) => slants);
    expect(slants.length).toBeGreaterThan(4);
    expect(slants[0]).toEqual(["E007", expect.any(Number), 80, expect.closeTo(330, -1), expect.any(Number)]);
    expectClose(
      slants.map(([, mm]) => mm / 1000),
      slants.map((slant) => delayAtM(slant[4])),
      0.03,
    );
  });

  test("does not pass an assumed surface value off as measured", async () => {
    const assumed = JSON.parse(JSON.stringify(run).replace(/"(measured|derived)"/g, '"assumed"'));
    expect(readCost(await text([assumed], "cost716"))[0].samples[0]).toMatchObject({
      hpa: -9.9,
      kelvin: -9.9,
      pct: -9.9,
      bits: 0x1f,
    });
  });

  test("names the grade of the orbits, in a header for each", async () => {
    const windows = run.windows.map((window, i) => ({ ...window, productGrade: ["rapid", "broadcast"][i] }));
    const blocks = readCost(await text([{ ...run, windows }], "cost716"));
    expect(blocks.map(({ head }) => head[5].slice(50, 70).trim())).toEqual(["RAPID", "BROADCAST"]);
  });

  test("starts a new header at midnight, and where a station has moved", async () => {
    const moved = shifted(run, 13, { positionM: run.station.positionM.map((x) => x + 2) });
    const blocks = readCost(await text([shifted(run, 11), moved], "cost716"));
    expect(blocks.map(({ date }) => date)).toEqual([
      "01-JUN-2024 23:00:00",
      "02-JUN-2024 00:00:00",
      "02-JUN-2024 01:00:00",
    ]);
  });
});

describe("SINEX_TRO", () => {
  test("has the zenith and slant delays under the names and units that it declares", async () => {
    const content = await text([run], "sinex", { centre: "NGA1" });
    expect(content).toMatch(
      /^%=TRO 2\.00 NGA \d{4}:\d{3}:\d{5} NGA 2024:153:43200 2024:153:\d{5} P DEMO\n.*\n%=ENDTRO\n$/s,
    );
    const zenith = readSinex(content, "TROP/SOLUTION");
    expect(content).toMatch(/NAMES +TROTOT +STDDEV +TGNTOT.*\n.*UNITS +1e\+03 +1e\+03 +1e\+03/);
    expectClose(
      zenith.TROTOT.map((mm) => mm / 1000),
      given("totalM"),
      5e-5,
    );
    expectClose(zenith.TGETOT, given("eastGradientMm"), 5e-4);
    expect(Math.min(...zenith["IWV error"])).toBeGreaterThan(0.9 * run.windows[0].column.precipitableWaterSigmaMm);
    const slant = readSinex(content, "SLANT/SOLUTION");
    expectClose(
      slant.SLTTOT.map((mm) => mm / 1000),
      pass.totalM,
      5e-5,
    );
    expectClose(slant.SATELE, elevationDeg, 5e-6);
    expect([slant.SAT[0], slant.SATAZI[0], slant.____EPOCH_____[0]]).toEqual(["E07", 330, "2024:153:46200"]);
    expectClose(readSinex(content, "SITE/COORDINATES").__STA_X_____, [run.positioning.markerPositionM[0]], 5e-4);
    expect(content).toMatch(/\n DEMO +2024:153:46800 \S+ DEGRADED\n/);
  });
});

describeWithShared("real files of other centres", () => {
  test("COST-716 has the columns of E-GVAP's", async () => {
    const [real] = readCost(readFileSync(sharedPath("data/exchange/nga1-2021-02-01.cost"), "latin1"));
    expect(real).toMatchObject({ code: "AASC", samples: { 0: { totalMm: 2287.9, sigmaMm: 2.1, northMm: 999.99 } } });
    const [own] = readCost(await text([run], "cost716", { centre: "NGA1" }));
    const numberEnds = (line) => [...line.matchAll(/\S+/g)].map(({ 0: field, index }) => index + field.length);
    const numeric = ({ head, samples }) => [...[3, 4, 6, 7, 8].map((i) => head[i]), samples[0].line].map(numberEnds);
    expect(numeric(own)).toEqual(numeric(real));
    expect(own.head[0].trimEnd()).toBe(real.head[0].trimEnd());
  });

  test("SINEX_TRO reads as Geoscience Australia's does", async () => {
    const real = readSinex(readFileSync(sharedPath("data/exchange/ginan-2024-185.tro"), "latin1"), "TROP/SOLUTION");
    expect([real.TROTOT[0], real["TROTOT error"][0]]).toEqual([2443.98, 299.88]);
    const own = readSinex(await text([run], "sinex"), "TROP/SOLUTION");
    expect(Object.keys(own)).toEqual(expect.arrayContaining(["*STATION__", "____EPOCH_____", "TROTOT", "TROWET"]));
    expect(own.____EPOCH_____[0]).toHaveLength(real.____EPOCH_____[0].length);
  });
});

describe.skipIf(!has("libeccodes-tools", "bufr_dump", "-V"))("BUFR, read back by ecCodes", () => {
  /** For each message, a function from a key to its value in each subset. */
  async function decode(spans, format, query) {
    const folder = temporaryFolder();
    writeFileSync(join(folder, "all"), await renderStations(spans, format, query));
    const tool = (name, ...args) => execFileSync(name, [...args, join(folder, "all")], { encoding: "utf8" });
    const headers = tool("bufr_get", "-p", "numberOfSubsets,unexpandedDescriptors").trim().split("\n");
    return headers.map((header, i) => {
      const [subsetCount, template] = header.split(" ").map(Number);
      const items = JSON.parse(tool("bufr_dump", "-jf", "-w", `count=${i + 1}`)).messages;
      const values = (key, rank = 0) => {
        const { value } = items.filter((item) => item.key === key)[rank];
        return Array.isArray(value) ? value : Array(subsetCount).fill(value);
      };
      return Object.assign(values, { template });
    });
  }

  test("307022 has the zenith delays, gradients and water", async () => {
    const [values] = await decode([run], "bufr", { centre: "NGA1" });
    const each = ["stationOrSiteName", "year", "month", "day", "hour", "minute", "elevation", "timePeriod"];
    expect([values.template, ...each.map((key) => values(key)[1])]).toEqual([
      307022,
      "DEMO-NGA1",
      2024,
      6,
      1,
      12,
      5,
      90,
      5,
    ]);
    expectClose(values("atmosphericPathDelayInSatelliteSignal"), given("totalM"), 5.1e-5);
    expectClose(values("estimatedErrorInAtmosphericPathDelay"), given("totalSigmaM"), 5.1e-5);
    for (const [rank, side] of ["north", "east"].entries()) {
      const inMm = (key) => values(key, rank).map((valueM) => 1000 * valueM);
      expectClose(inMm("differenceInPathDelaysForLimbViewsAtExtremesOfScan"), given(`${side}GradientMm`), 0.0051);
      expectClose(inMm("estimatedErrorInPathDelayDifference"), given(`${side}GradientSigmaMm`), 0.0051);
    }
    const [{ column, surface }] = run.windows;
    expectClose([mean(values("precipitableWater").slice(0, 12))], [column.precipitableWaterMm], 0.5);
    expectClose([values("nonCoordinatePressure")[0]], [100 * surface.pressureHpa.value], 5);
    expect(values("qualityFlagsForGroundBasedGnssData").map((bits) => bits >= 512)).toEqual(
      values("hour").map((hour) => hour === 13),
    );
  });

  test("has a message for each station, and a value out of range is missing", async () => {
    const far = shifted(run, 0, { id: "TOW2", latitudeDeg: -19.27, longitudeDeg: 350 });
    far.zenithDelay.totalSigmaM[first + 1] = 0.5;
    const [, values] = await decode([run, far], "bufr");
    expect(["stationOrSiteName", "latitude", "longitude"].map((key) => values(key)[0])).toEqual(["TOW2", -19.27, -10]);
    expect(values("estimatedErrorInAtmosphericPathDelay").slice(0, 3).map(Boolean)).toEqual([true, false, true]);
  });

  test("307024 has each slant delay that fits, moved to its rounded elevation", async () => {
    const [values] = await decode([run], "bufr-slants");
    expect([values.template, values("satelliteClassification")[0], values("platformTransmitterIdNumber")[0]]).toEqual([
      307024, 403, 7,
    ]);
    const [beyond, ...delaysM] = values("pathDelayDueToNeutralAtmosphere");
    expect([beyond, values("minute")[1]]).toEqual([null, 51]);
    // Unmoved, the first would be 0.29 m off.
    expectClose(delaysM, values("elevation").slice(1).map(delayAtM), 0.015);
  });
});

describe("many stations", () => {
  test("a rejected window's delays are in none of the formats", async () => {
    const rejected = withGrades(run, "rejected", "good");
    const { samples } = readCost(await text([rejected], "cost716"))[0];
    expect(new Set(samples.map(({ clock }) => clock[0]))).toEqual(new Set([13]));
    const sinex = await text([rejected], "sinex");
    for (const title of ["TROP/SOLUTION", "SLANT/SOLUTION"])
      expect(readSinex(sinex, title).____EPOCH_____[0]).toBe("2024:153:46800");
    const none = withGrades(run, "rejected", "rejected");
    for (const format of ["bufr", "bufr-slants"]) expect(await renderResult("rinex", none, format)).toHaveLength(0);
    expect(readCost(await text([none], "cost716"))).toEqual([]);
    expect(await text([], "sinex")).toMatch(/\n\*STATION__.*\n-TROP\/SOLUTION\n%=ENDTRO/);
  });

  test("spans of one station join, and the later one wins a time that both hold", async () => {
    const revised = shifted(run, 1);
    const [{ samples }, ...others] = readCost(await text([run, revised], "cost716"));
    expect(others).toEqual([]);
    expectClose(
      samples.map(({ totalMm }) => totalMm / 1000),
      [...given("totalM").slice(0, 12), ...given("totalM")],
      5e-5,
    );
  });

  test("no two stations share a code, and no name breaks a line or a column", async () => {
    const ids = ["ROOF", "roof-1", "roof-2", "Tromsø Øst", "北京", HOSTILE_ID];
    const spans = ids.map((id) => shifted(run, 0, { id }));
    const content = await text(spans, "cost716");
    const codes = readCost(content).map(({ code }) => code);
    expect([new Set(codes).size, codes[0], codes[3]]).toEqual([ids.length, "ROOF", "TROM"]);
    const sinex = await text(spans, "sinex");
    expect(new Set(readSinex(sinex, "TROP/SOLUTION")["*STATION__"]).size).toBe(ids.length);
    expect(content + sinex).toMatch(/^[ -~\n]+$/);
    await expect(renderStations(spans, "sinex", { centre: "a\nb" })).rejects.toThrow(/\/centre/);
    await expect(renderStations(spans, "netcdf")).rejects.toThrow(/holds one station, and these are 6/);
  });
});
