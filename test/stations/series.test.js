import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { retrieveSeries } from "../../dist/retrieval/series.js";
import { fragmentsOf, joinFragments, mergeFragments } from "../../dist/stations/series/fragments.js";
import { MOST_STATE_BYTES } from "../../dist/stations/state.js";
import { example } from "../support/client.js";
import { reversedInGroups } from "../support/gnss/pieces.js";
import { describeWithShared, sharedPath } from "../support/shared.js";
import { differences, slicesOf, TestStation } from "../support/station.js";

const series = example("series.json");

describe("passes that pieces have cut", () => {
  const [pass] = series.passes;
  const observations = pass.observations.toSorted((a, b) => a.time.localeCompare(b.time));
  const part = (from, until, more) => ({ ...pass, observations: observations.slice(from, until), ...more });
  const joined = (...pieces) => joinFragments(mergeFragments(pieces.flatMap(fragmentsOf)));

  it("are joined, whatever the order and the overlap, with the wider error", () => {
    const parts = [[part(9)], [part(0, 6)], [part(4, 9, { sigmaM: 0.5 })], [part(0, 6)], [part(1, 5)]];
    expect(joined(...parts)).toEqual([part(0, undefined, { sigmaM: 0.5 })]);
  });

  it("stay apart where one piece parts them, after a gap, and if they have no name", () => {
    expect(joined([part(0, 6), part(6)])).toHaveLength(2);
    expect(joined([part(0, 3)], [part(-3)])).toHaveLength(2);
    const nameless = { satellite: undefined };
    expect(joined([part(0, 6, nameless)], [part(6, 12, nameless)], [part(0, 6, nameless)])).toHaveLength(2);
  });
});

describe("a station that is given series", () => {
  it("starts afresh at another place", () => {
    const [early, , late] = slicesOf(series, 7200);
    const station = new TestStation();
    station.post(early);
    const { codes, windows } = station.post({ ...late, station: { ...late.station, altitudeM: 40 } });
    expect(codes).toContain("antennaChanged");
    expect(station.windows.map((window) => window.station.altitudeM).join()).toMatch(/^(18\.7,)+40(,40)*$/);
    expect(windows.every(({ start }) => start >= "2020-06-25T12")).toBe(true);
  });

  it("thins what it keeps of dense passes, and says so", () => {
    const densely = ({ observations, ...pass }) => {
      const sorted = observations.toSorted((a, b) => a.time.localeCompare(b.time));
      const between = (a, b, part) => ({
        time: new Date(Date.parse(a.time) + part * (Date.parse(b.time) - Date.parse(a.time))).toISOString(),
        elevationDeg: a.elevationDeg + part * (b.elevationDeg - a.elevationDeg),
        azimuthDeg: a.azimuthDeg,
        excessPathM: a.excessPathM + part * (b.excessPathM - a.excessPathM),
      });
      const steps = Array.from({ length: 97 }, (_, i) => i / 97);
      return { ...pass, observations: sorted.slice(1).flatMap((b, i) => steps.map((at) => between(sorted[i], b, at))) };
    };
    const station = new TestStation();
    const { codes, windows } = station.post({ ...series, passes: series.passes.map(densely) });
    expect(codes).toContain("tailThinned");
    expect(station.largestBytes).toBeLessThanOrEqual(MOST_STATE_BYTES);
    station.context.basis = "another";
    expect(differences(station.take([]).windows, windows).delayMm).toBeLessThan(3);
  });
});

describeWithShared("a day of uneven air", () => {
  it("ends, posted by the hour and out of order, close to the same day at once", () => {
    const [line] = String(gunzipSync(readFileSync(sharedPath("cases/moscow-summer-days.jsonl.gz")))).split("\n");
    const { request } = JSON.parse(line);
    const day = retrieveSeries({ ...request, options: { windowS: 3600 } }).windows;
    const station = new TestStation();
    for (const slice of reversedInGroups(slicesOf(request, 3600), 3)) station.post(slice);
    expect(station.windows.map(({ time }) => time)).toEqual(day.map(({ time }) => time));
    const { delayMm, refractivity } = differences(station.windows, day);
    expect(delayMm).toBeLessThan(2);
    expect(refractivity).toBeLessThan(1);
  });
});
