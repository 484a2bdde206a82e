import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { hasEcCodes } from "../../dist/formats/eccodes.js";
import { buildPrior, readSoundings, retrieve } from "../../dist/index.js";
import { describeWithShared, sharedPath } from "../support/shared.js";

describeWithShared("real sounding files that are hard to read", () => {
  const bytesOf = (name) => readFileSync(sharedPath("faults/soundings", name));
  const read = (...names) => readSoundings(names.map((name) => ({ name, bytes: bytesOf(name) })));
  const withPrior = (name, request) => {
    const { ascents, skipped } = read(name);
    return retrieve(request, buildPrior("local", ascents, skipped));
  };
  const esbjerg = JSON.parse(readFileSync("examples/esbjerg.json", "utf8"));

  function expectFirst(name, count, time, position, surface) {
    const { ascents, skipped } = read(name);
    const [first] = ascents;
    expect([ascents.length, skipped, first.time]).toEqual([count, [], time]);
    expect([first.latitudeDeg, first.longitudeDeg]).toEqual(
      position ? position.map((deg) => expect.closeTo(deg, 2)) : [undefined, undefined],
    );
    expect([first.pressureHpa[0], first.altitudeM[0], first.temperatureK[0] - 273.15]).toEqual(
      surface.map((value) => expect.closeTo(value, 1)),
    );
    // All of each is fit for a prior.
    const copies = [1, 2, 3, 4, 5].map((day) => ({ ...first, time: `2020-01-0${day}T00:00:00Z` }));
    expect(buildPrior("local", copies).summary.skipped).toEqual([]);
  }

  test.each([
    ["OUN-40.txt", 40, "2016-02-12T00:00:00Z", [35.25, -97.47], [974.4, 384.3, 12.6]],
    ["igra-1983.txt", 1, "1983-07-02T12:00:00Z", [-31.317, -64.217], [948, 484, 10.8]],
    ["aspen.csv.gz", 1, "2021-07-21T17:54:10Z", [40.59, -105.142], [847, 1571.9, 30.4]],
    ["vaisala.txt", 1, "2020-02-18T22:19:51Z", [40.588, -105.148], [845.6, 1608.2, 0]],
    ["no-position.csv", 1, "2011-12-31T23:32:00Z", undefined, [1002, 56, 29]],
    ["dewpoint-999.csv", 1, "1999-05-03T23:02:00Z", [35.18, -97.44], [959, 345, 22.2]],
    ["iem.json", 1, "1999-05-04T00:00:00Z", undefined, [959, 362, 22.3]],
    ["iem.csv", 2, "1999-05-04T00:00:00Z", undefined, [959, 362, 22.3]],
    ["arm.cdf", 1, "2006-01-21T11:16:00Z", [-12.42, 130.89], [1002.3, 30, 26.1]],
    ["arm-xarray.csv", 1, "2019-01-01T06:00:00Z", [36.61, -97.49], [987, 314.8, -3.3]],
    ["bufkit.buf", 1, "2018-12-19T04:00:00Z", [35.23, -97.47], [971.6, 358.5, 7.1]],
  ])("%s has %i ascents from %s", expectFirst);

  test.skipIf(!hasEcCodes())("temp.bufr has one (needs ecCodes)", () => {
    expectFirst("temp.bufr", 1, "2025-02-23T10:45:04Z", [47.834, 10.867], [940.5, 760.1, 7.5]);
  });

  test("Oklahoma's February is no prior for Esbjerg's June", () => {
    const { grade, flags } = withPrior("OUN-40.txt", esbjerg).quality;
    expect(grade).not.toBe("good");
    expect(flags.map(({ code }) => code)).toEqual(expect.arrayContaining(["priorOutOfSeason", "priorFromElsewhere"]));
  });

  test("Moscow's standard levels give a June of about 23 mm", () => {
    const request = { station: esbjerg.station, time: esbjerg.time, passes: esbjerg.passes };
    const { precipitableWaterMm } = withPrior("moscow-standard-levels.jsonl.gz", request).diagnostics.prior;
    expect(Math.abs(precipitableWaterMm - 23)).toBeLessThan(2);
  });

  test("the archive's answer for a missing launch is counted as skipped", () => {
    expect(read("no-data.csv", "iem.csv")).toMatchObject({
      ascents: { length: 2 },
      skipped: [{ count: 1, examples: ["no-data.csv"] }],
    });
  });

  test("Sterling's archive is read, but for a few ascents that start aloft", () => {
    const { ascents, skipped } = read("../../data/soundings/sterling-igra.txt.gz");
    expect([ascents.length, skipped]).toMatchObject([616, [{ count: 12 }]]);
  });

  test("a background's slightly negative humidity counts as zero", () => {
    const request = JSON.parse(bytesOf("background-negative-q.json"));
    const { profile } = retrieve(request);
    request.background.specificHumidityGPerKg[5] = 0;
    expect(profile).toEqual(retrieve(request).profile);
  });
});
