import { describe, expect, it } from "vitest";
import { gpsToUnixS } from "../../src/earth/time-scales.js";
import { MissingProductsError } from "../../src/gnss/positioning/coverage.js";
import { processRinex } from "../../src/gnss/process.js";
import { rms } from "../../src/inversion/statistics.js";
import { check } from "../../src/schemas/check.js";
import { RinexResult } from "../../src/schemas/rinex.js";
import { messageOf, messagesOf, solve, withRangeErrors } from "../support/gnss/forecasts.js";
import { makeScene, START_GPS_S } from "../support/gnss/scene.js";
import { navigationRecordLines, sp3Lines, toFile } from "../support/gnss/write.js";

const scene = makeScene({ hours: 4 });
const { observations, antennas, weather } = scene.files;
const HOURS = [0, 2, 4];
const navigationOf = (records, version) => toFile("demo.nav", navigationRecordLines(records, version));
const navigation = navigationOf(messagesOf(scene, HOURS));
const errorsM = ({ delay }) => delay.totalM.map((valueM) => valueM - scene.truth.zenithDelayM);
const worstM = (result) => Math.max(...errorsM(result).map(Math.abs));
const hour = (count) => gpsToUnixS(START_GPS_S + 3600 * count) + 18;
const clean = solve({ observations, navigation, antennas });
const inView = scene.epochs[240].records.find(({ elevationDeg }) => elevationDeg > 50).satellite;

describe("a navigation file alone", () => {
  it("gives the zenith delay, and says what it rests on", () => {
    expect(worstM(clean)).toBeLessThan(0.004);
    expect(clean.positioning).toMatchObject({ productGrade: "broadcast", clocks: "navigationFile" });
    expect(clean.codes).toEqual(["broadcastOrbits"]);
  });

  it.each([2.11, 4])("gives the same in RINEX %d", (version) => {
    const other = solve({ observations, antennas, navigation: navigationOf(messagesOf(scene, HOURS), version) });
    expect(other.delay).toEqual(clean.delay);
  });

  it.each([
    ["E", "galileo"],
    ["C", "beidou"],
  ])("serves system %s, on its own time scale", (letter, system) => {
    const own = makeScene({ hours: 2, systems: letter });
    const result = solve({
      ...own.files,
      orbits: undefined,
      clocks: undefined,
      navigation: navigationOf(messagesOf(own, [0, 1, 2])),
    });
    expect([result.positioning.systems, result.codes]).toEqual([[system], ["broadcastOrbits"]]);
    expect(worstM(result)).toBeLessThan(0.005);
  });

  it("keeps the range continuous when a message replaces another that is metres from it", () => {
    const errorsOf = ({ name }, at) => ({
      clockErrorM: 3 * Math.sin(at + Number(name.slice(1))),
      alongErrorM: 0.05 * at,
    });
    const result = solve({ observations, antennas, navigation: navigationOf(messagesOf(scene, HOURS, errorsOf)) });
    const arcCount = ({ solution }) => solution.unknowns.arcs.constantM.length;
    expect(result.solution.unknowns.model.sightings.handovers.size).toBeGreaterThan(15);
    expect(arcCount(result)).toBe(arcCount(clean));
    expect(worstM(result)).toBeLessThan(0.006);
  });

  it("leaves a satellite out from the sending of a health warning until one lifts it", () => {
    const satellite = scene.satellites.find(({ name }) => name === inView);
    const at = (hours) => START_GPS_S + 3600 * hours;
    const records = [
      ...messagesOf(scene, HOURS).filter(([name]) => name !== inView),
      messageOf(satellite, at(0), { sentS: at(-2) }),
      messageOf(satellite, at(2), { sentS: at(1.5), health: 63 }),
      messageOf(satellite, at(4), { sentS: at(2.5) }),
    ];
    const result = solve({ observations, antennas, navigation: navigationOf(records) });
    const rowCount = ({ solution }) => solution.unknowns.model.sightings.count;
    expect(rowCount(clean) - rowCount(result)).toBe(120);
    expect(result.told("satelliteLeftOut")).toContain(`${inView}: a health warning`);
  });

  it("uses no message outside its span", () => {
    const result = solve({ observations, antennas, navigation: navigationOf(messagesOf(scene, [0])) });
    expect(result.positioning.epochCount).toBe(241);
    expect(result.told("productsIncomplete")).toMatch(/120 minutes .* no navigation message/);
    const stale = { observations, navigation: navigationOf(messagesOf(scene, [-24])) };
    expect(() => solve(stale)).toThrow(MissingProductsError);
    expect(() => solve(stale)).toThrow(/orbits are for 2024-05-31 12:00/);
  });

  it("loses one record to a lost line, and says so", () => {
    const lines = navigationRecordLines(messagesOf(scene, [0, 1, 2, 3, 4]));
    const result = solve({ observations, antennas, navigation: toFile("demo.nav", lines.toSpliced(21, 1)) });
    expect([result.codes, worstM(result) < 0.004]).toEqual([["damagedFile", "broadcastOrbits"], true]);
  });

  it("works without ANTEX, with an error that says so", () => {
    const result = solve({ observations, navigation });
    expect(result.codes).toEqual(["noAntennaModel", "broadcastOrbits"]);
    expect(Math.min(...result.delay.totalSigmaM)).toBeGreaterThan(0.02);
    expect(worstM(result)).toBeLessThan(0.005);
  });
});

describe("ranges that wander", () => {
  /** Odd satellites take steps of 8 cm in five minutes, even ones of 1.5 cm. */
  const stepM = (name) => (Number(name.slice(1)) % 2 ? 0.08 : 0.015) / Math.sqrt(10);
  const walksM = {};
  const wandering = withRangeErrors(scene, (name, sinceS) => {
    const uniform = Math.abs(Math.sin(sinceS * 12.9898 + Number(name.slice(1)) * 78.233) * 43_758.5453) % 1;
    walksM[name] = (walksM[name] ?? 0) + stepM(name) * Math.sqrt(12) * (uniform - 0.5);
    return walksM[name];
  });
  const result = processRinex([wandering, navigation, antennas, weather], { emitRequests: true });

  it("leave the zenith delay within its errors", () => {
    const { totalM, totalSigmaM } = result.zenithDelay;
    const missesM = totalM.map((valueM) => valueM - scene.truth.zenithDelayM);
    expect(rms(missesM.map((missM, i) => missM / totalSigmaM[i]))).toBeLessThan(1.5);
    expect(rms(totalSigmaM)).toBeLessThan(0.025);
  });

  it("give each pass the wander of its own satellite", () => {
    const passes = result.windows.flatMap(({ request }) => request.passes);
    const stepsM = (parity) =>
      passes
        .filter(({ satellite }) => Number(satellite.slice(1)) % 2 === parity)
        .map((pass) => pass.clockSigmaM * Math.sqrt(600 / pass.clockCorrelationS));
    expect(Math.abs(rms(stepsM(1)) - 0.085)).toBeLessThan(0.02);
    expect(rms(stepsM(1)) - rms(stepsM(0))).toBeGreaterThan(0.01);
  });

  it("give windows that name their grade, with water inside its error", () => {
    check(RinexResult, JSON.parse(JSON.stringify(result)));
    expect(result.windows.map(({ productGrade }) => productGrade)).toEqual(["broadcast", "broadcast"]);
    for (const { column } of result.windows)
      expect(Math.abs(column.precipitableWaterMm - scene.truth.precipitableWaterMm)).toBeLessThan(
        2 * column.precipitableWaterSigmaMm,
      );
  });
});

describe("an ultra-rapid file", () => {
  const timesS = (fromHour, untilHour) =>
    Array.from({ length: 4 * (untilHour - fromHour) + 1 }, (_, i) => START_GPS_S + 3600 * fromHour + 900 * i);
  /** Predicted after its first `observedCount` epochs, where each clock is a metre off and drifts. */
  function ultraRapid(name, times, observedCount, isFlagged = true) {
    const satellites = scene.satellites.map((s, i) => ({
      ...s,
      clockS: (gpsS) =>
        s.clockS(gpsS) + (gpsS >= times[observedCount] ? Math.sin(i) * (3e-9 + 5e-14 * (gpsS - START_GPS_S)) : 0),
    }));
    let epochCount = 0;
    const flagged = (line) => {
      epochCount += Number(line[0] === "*");
      return isFlagged && line[0] === "P" && epochCount > observedCount ? `${line.padEnd(75)}P   P` : line;
    };
    return toFile(name, sp3Lines(satellites, times).map(flagged));
  }
  const ultra = ultraRapid("demo.sp3", timesS(-3, 6), 20);

  it("serves with both halves, without a gap, and each window has the grade of its own", () => {
    const result = solve({ observations, antennas, ultra });
    expect(result.positioning.epochCount).toBe(480);
    expect([0, 2].map((from) => result.productGradeDuring(hour(from), hour(from + 1)))).toEqual([
      "ultraRapid",
      "predicted",
    ]);
    const { totalSigmaM } = result.delay;
    expect(totalSigmaM.at(-1)).toBeGreaterThan(1.4 * totalSigmaM[10]);
    expect(Math.max(...errorsM(result).map((errorM, i) => Math.abs(errorM) / totalSigmaM[i]))).toBeLessThan(1.5);
  });

  it("is predicted after its first day, flagged or not", () => {
    const unflagged = ultraRapid("XYZ0OPSULT_20241520000_02D_15M_ORB.SP3", timesS(-26, 6), 97, false);
    expect(solve({ observations, antennas, unflagged }).positioning.productGrade).toBe("predicted");
  });

  it("comes before a navigation file, but heeds its health warnings", () => {
    const warned = messagesOf(scene, HOURS, ({ name }) => ({ health: Number(name === inView) }));
    const result = solve({ observations, antennas, ultra, navigation: navigationOf(warned) });
    expect(result.positioning.productGrade).toBe("predicted");
    expect(result.told("satelliteLeftOut")).toContain(inView);
  });

  it("and a navigation file change nothing beside observed products, and fill the hours after those end", () => {
    expect(solve({ ...scene.files, navigation }).delay).toEqual(solve(scene.files).delay);
    const orbits = toFile("early.sp3", sp3Lines(scene.satellites, timesS(-1, 2)));
    const result = solve({ observations, antennas, orbits, navigation });
    expect([0, 2].map((from) => result.productGradeDuring(hour(from), hour(from + 2)))).toEqual([
      "precise",
      "broadcast",
    ]);
    expect([result.positioning.epochCount, worstM(result) < 0.005]).toEqual([480, true]);
  });
});
