import { readFileSync } from "node:fs";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { localFrame } from "../../dist/earth/ellipsoid.js";
import { dot, subtract, unit } from "../../dist/earth/vector.js";
import { processRinex } from "../../dist/gnss/process.js";
import { decodeSignals, encodeSignals } from "../../dist/stations/receiver/signal-coding.js";
import { piecesOf, reversedInGroups } from "../support/gnss/pieces.js";
import { makeScene, START_GPS_S } from "../support/gnss/scene.js";
import { meteorologicalLines, observationLines, toFile } from "../support/gnss/write.js";
import { differences, productsOf, TestStation } from "../support/station.js";

const HOURS = 8;
const hourOf = ({ start }) => new Date(start).getUTCHours() - 12;
const hasFlag = (code) => (window) => window.quality.flags.some((flag) => flag.code === code);

describe("a station that is given RINEX pieces", () => {
  let scene, products, hourly, whole;
  const stationAfter = (pieces) => {
    const station = new TestStation({ products });
    for (const piece of pieces) station.post([piece]);
    return station;
  };
  const during = (fromH, untilH, header = scene.header, all = scene.epochs) => {
    const epochs = all.filter(({ gpsS }) => gpsS >= START_GPS_S + 3600 * fromH && gpsS < START_GPS_S + 3600 * untilH);
    return toFile("part.rnx", observationLines(header, epochs));
  };

  beforeAll(() => {
    scene = makeScene({ hours: HOURS });
    const { observations, orbits, clocks, antennas } = scene.files;
    products = productsOf([orbits, clocks, antennas]);
    hourly = piecesOf(scene, 3600);
    whole = processRinex([observations, orbits, clocks, antennas], { windowS: 3600 }).windows;
  });

  it("ends where one run of all the hours does, in whatever order they come", () => {
    const [inOrder, shuffled] = [hourly, reversedInGroups(hourly, 4)].map((pieces) => stationAfter(pieces).windows);
    expect(shuffled.map(({ time }) => time)).toEqual(whole.map(({ time }) => time));
    for (const reference of [whole, inOrder]) {
      expect(differences(shuffled, reference).delayMm).toBeLessThan(1);
      expect(differences(shuffled, reference).refractivity).toBeLessThan(0.5);
    }
    const errorsM = shuffled.map(({ column }) => Math.abs(column.zenithTotalDelayM - scene.truth.zenithDelayM));
    expect(Math.max(...errorsM)).toBeLessThan(0.004);
  });

  it("makes the same of quarters, overlaps and repeats as of one file, with every pass whole", () => {
    const station = stationAfter([during(0.5, 1.6), during(0, 0.25), during(1.5, 2), during(0.25, 0.75)]);
    expect(station.windows).toEqual(stationAfter([during(0, 2)]).windows);
    const counts = (windows) => windows.map(({ diagnostics }) => diagnostics.passes.length);
    const files = [during(0, 2), scene.files.orbits, scene.files.clocks, scene.files.antennas];
    expect(counts(station.windows)).toEqual(counts(processRinex(files, { windowS: 3600 }).windows));
    const { bytes } = station;
    expect(station.post([during(1, 2)]).windows).toEqual([]);
    expect(station.bytes.equals(bytes)).toBe(true);
  });

  it("gives a piece from before its tail the windows that were missing, and leaves the others", () => {
    const station = stationAfter([during(1, HOURS)]);
    const before = station.windows;
    expect(station.post([hourly[0]]).codes).toContain("latePiece");
    expect(station.post([hourly[1]]).windows).toEqual([]);
    expect(station.windows.slice(1)).toEqual(before);
    expect(differences(station.windows.slice(0, 1), whole).delayMm).toBeLessThan(3);
  });

  it("replaces a closed window when its hour is posted again with more to go on", () => {
    const station = stationAfter([during(0, HOURS)]);
    const [before] = station.windows;
    const reading = [scene.truth.pressureHpa, scene.truth.temperatureK - 273.15, scene.truth.relativeHumidityPct];
    const readings = [0, 1800, 3000].map((sinceS) => [START_GPS_S + sinceS, ...reading]);
    const weather = toFile("hour.met", meteorologicalLines("DEMO", scene.truth.ellipsoidHeightM, readings));
    expect(station.post([weather]).codes).toContain("lateReadings");
    expect(station.windows[0]).toBe(before);
    station.post([hourly[0], weather]);
    expect(station.windows[0].column.precipitableWaterSigmaMm).toBeLessThan(before.column.precipitableWaterSigmaMm / 2);
  });

  it("keeps pieces that come before their orbits, also beyond its tail, and solves them when those come", () => {
    const station = new TestStation();
    const steps = hourly.map((piece) => station.post([piece]));
    expect(steps.map(({ codes }) => codes)).toEqual(Array(HOURS).fill(["awaitingProducts"]));
    expect(station.windows).toEqual([]);
    const unsolved = steps.flatMap((step) => step.unsolved);
    expect(unsolved).toHaveLength(3);
    Object.assign(station.context, { products, basis: "with orbits" });
    expect(station.take(unsolved).unsolved).toEqual([]);
    expect(station.windows).toHaveLength(HOURS);
    expect(differences(station.windows, whole).delayMm).toBeLessThan(0.2);
  });

  it("uses a day's weather file that came before the observations", () => {
    const { pressureHpa, temperatureK } = scene.truth;
    const readings = Array.from({ length: 6 * HOURS }, (_, i) => [
      START_GPS_S + 600 * i,
      pressureHpa + 0.1 * (i % 3),
      temperatureK - 273.15 + 0.1 * (i % 4),
      60 + (i % 5),
    ]);
    const station = new TestStation({ products });
    station.post([toFile("day.met", meteorologicalLines("DEMO", scene.truth.ellipsoidHeightM, readings))]);
    for (const piece of [hourly[0], hourly[7]]) station.post([piece]);
    expect(station.windows.map(({ surface }) => surface.pressureHpa.source)).toEqual(["measured", "measured"]);
    expect(station.ahead).toBeUndefined();
  });

  it("starts afresh at a changed antenna, and takes a late piece of the old one apart", () => {
    const raised = { ...scene.header, antennaHeightM: 1.8 };
    const station = stationAfter([during(1, 2)]);
    expect(station.post([during(2, 3, raised)]).codes).toContain("antennaChanged");
    station.post([during(0, 1)]);
    expect(station.windows.map(hourOf)).toEqual([0, 1, 2]);
    expect(station.windows.filter(hasFlag("antennaChanged")).map(hourOf)).toEqual([2]);
    const [old, now] = [1, 2].map((i) => station.windows[i].positioning);
    expect(Math.hypot(...subtract(old.markerPositionM, now.markerPositionM))).toBeGreaterThan(0.2);
  });

  it("notices an antenna that moved with no word in the header, and is right again after it", () => {
    const { up } = localFrame(scene.truth.latitudeDeg, scene.truth.longitudeDeg);
    const lifted = scene.epochs.map(({ gpsS, records }) => ({
      gpsS,
      records: records.map(({ satellite, values }) => {
        const { positionM, carriersHz } = scene.satellites.find(({ name }) => name === satellite);
        const shiftM = -0.3 * dot(up, unit(subtract(positionM(gpsS), scene.truth.markerM)));
        const perMetre = (i) => (i % 2 ? carriersHz[i >> 1] / 299_792_458 : 1);
        return { satellite, values: values.map((value, i) => value + shiftM * perMetre(i)) };
      }),
    }));
    const station = stationAfter([during(0, 3)]);
    expect(station.post([during(3, 4, scene.header, lifted)]).codes).toContain("markerMoved");
    station.post([during(4, 6, scene.header, lifted)]);
    expect(station.windows.filter(hasFlag("markerMoved")).map(hourOf)).toEqual([3]);
    expect(station.windows[3].quality.grade).toBe("degraded");
    expect(differences(station.windows.toSpliced(3, 1), whole).delayMm).toBeLessThan(4);
  });

  it("goes on from a state of format version 1", () => {
    const station = new TestStation({ products });
    station.bytes = readFileSync(new URL("../fixtures/station-v1.json.br", import.meta.url));
    const { windows } = station.post([hourly[7]]);
    expect(windows.map(hourOf)).toEqual([3, 4, 5, 6, 7]);
    expect(differences(windows, whole).delayMm).toBeLessThan(1);
  });

  it("refuses another station's files, a date to come, and files with nothing for it", () => {
    const station = stationAfter([hourly[0]]);
    const elsewhere = { ...scene.header, markerName: "ELSE", positionM: [6_378_137, 0, 0] };
    expect(() => station.post([during(1, 2, elsewhere)])).toThrow(/of "ELSE", and the station's are of "DEMO"/);
    const later = scene.epochs.map((epoch) => ({ ...epoch, gpsS: epoch.gpsS + 50 * 365 * 86_400 }));
    expect(() => station.post([toFile("a.rnx", observationLines(scene.header, later))])).toThrow(/Check their dates/);
    expect(() => station.post([scene.files.orbits])).toThrow(/no observations.*\/v1\/products/);
    expect(() => station.post([toFile("a.txt", ["hello"])])).toThrow(/no observations.*a\.txt/);
  });
});

it("codes any signals without loss", () => {
  const point = fc.record({ epoch: fc.nat(60), count: fc.integer({ min: -2e12, max: 2e12 }) });
  const signal = fc.uniqueArray(point, { minLength: 1, selector: ({ epoch }) => epoch }).map((points) => {
    points.sort((a, b) => a.epoch - b.epoch);
    return { gpsS: points.map(({ epoch }) => 30 * epoch), counts: points.map(({ count }) => count), lostLockGpsS: [] };
  });
  const epochsGpsS = Array.from({ length: 61 }, (_, epoch) => 30 * epoch);
  const epochOf = new Map(epochsGpsS.map((gpsS, epoch) => [gpsS, epoch]));
  const property = fc.property(fc.array(signal, { maxLength: 4 }), (signals) => {
    const coded = JSON.parse(JSON.stringify(encodeSignals(signals, epochOf)));
    expect(JSON.stringify(decodeSignals(coded, epochsGpsS))).toBe(JSON.stringify(signals));
  });
  fc.assert(property, { seed: 12, numRuns: 500 });
});
