import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { oceanLoadingM } from "../../src/earth/ocean-loading.js";
import { gpsToUnixS, unixToGpsS } from "../../src/earth/time-scales.js";
import { add, norm, scale, subtract, unit } from "../../src/earth/vector.js";
import { describeProduct } from "../../src/gnss/products/describe.js";
import { messagesOf, solve, withRangeErrors } from "../support/gnss/forecasts.js";
import { readGnss } from "../support/gnss/read.js";
import { makeScene, START_GPS_S } from "../support/gnss/scene.js";
import {
  antexLines,
  clockLines,
  labelled,
  navigationRecordLines,
  observationLines,
  sp3Lines,
  toFile,
} from "../support/gnss/write.js";

const scene = makeScene({ hours: 3 });
const { files, truth } = scene;
const times = (fromS, untilS, stepS) =>
  Array.from({ length: (untilS - fromS) / stepS + 1 }, (_, i) => START_GPS_S + fromS + i * stepS);
const worstM = ({ delay }) => Math.max(...delay.totalM.map((valueM) => Math.abs(valueM - truth.zenithDelayM)));
const missM = ({ positioning }) => norm(subtract(positioning.markerPositionM, truth.markerM));
const usesOf = (result) =>
  Object.fromEntries(result.files.filter(({ usedFor }) => usedFor).map(({ name, usedFor }) => [name, usedFor.join()]));
const textOf = ({ bytes }) => bytes.toString().trimEnd().split("\n");
const clean = solve(files);
const inView = scene.epochs[180].records.find(({ elevationDeg }) => elevationDeg > 50).satellite;

/** `errorM(satellite's number, sinceS, name)` moves each satellite upward. */
function orbitsOf(
  name,
  { centre = "TEST", comment = "Made up", fromS = -3600, untilS = 14_400, errorM = () => 0, isPredicted } = {},
) {
  const moved = scene.satellites.map((s, i) => ({
    ...s,
    positionM: (gpsS) => add(s.positionM(gpsS), scale(unit(s.positionM(gpsS)), errorM(i, gpsS - START_GPS_S, s.name))),
  }));
  const lines = sp3Lines(moved, times(fromS, untilS, 900)).map((line) =>
    isPredicted && line[0] === "P" ? `${line.padEnd(75)}P   P` : line,
  );
  return toFile(name, lines.with(0, lines[0].replace("TEST", centre)).with(2, `/* ${comment}`));
}
const wrong = (i, sinceS) => 0.47 * Math.sin(i + sinceS / 3000);

function clocksOf(name, { centre = "TES", satellites = scene.satellites, timesS = times(0, 10_800, 30) } = {}) {
  return toFile(name, clockLines(satellites, timesS).toSpliced(1, 0, labelled(centre, "ANALYSIS CENTER")));
}

describe("the best product wins", () => {
  const later = { fromS: -1800, untilS: 18_000, errorM: wrong };
  const shifted = (change) => ({ ...later, fromS: -900, ...change });

  it.each([
    ["observed before predicted", orbitsOf("a.sp3"), orbitsOf("b.sp3", shifted({ isPredicted: true }))],
    [
      "final before rapid, by the comments",
      orbitsOf("a.sp3", { comment: "FINAL ORBIT" }),
      orbitsOf("b.sp3", shifted({ comment: "RAPID ORBIT" })),
    ],
    ["rapid before ultra-rapid, by the short names", orbitsOf("igr23166.sp3"), orbitsOf("igu23166_06.sp3", shifted())],
    [
      "the clocks' centre before another's final",
      orbitsOf("a.sp3", { centre: "AIUB" }),
      orbitsOf("GFZ0OPSFIN_20241530000_01D_15M_ORB.SP3", shifted({ centre: " GFZ" })),
    ],
  ])("%s", (_, best, other) => {
    const result = solve({ ...files, orbits: other, best, clocks: clocksOf("demo.clk", { centre: "COM" }) });
    expect(result.delay.totalM).toEqual(clean.delay.totalM);
    expect(result.told("productsOverlap")).toMatch(new RegExp(`used: "${best.name}".* Passed over: "${other.name}"`));
    expect(usesOf(result)).toEqual({ [best.name]: "orbits", "demo.clk": "clocks", "demo.atx": "antennas" });
  });

  it("final clocks before rapid ones", () => {
    const noisy = scene.satellites.map((s, i) => ({
      ...s,
      clockS: (gpsS) => s.clockS(gpsS) + 1e-10 * Math.sin(i + gpsS / 500),
    }));
    const rapid = clocksOf("TES0OPSRAP_20241530000_01D_30S_CLK.CLK", { satellites: noisy });
    const result = solve({ ...files, clocks: clocksOf("TES0OPSFIN_20241530000_01D_30S_CLK.CLK"), rapid });
    expect(result.delay.totalM).toEqual(clean.delay.totalM);
    expect(result.positioning.products).toMatchObject([
      { use: "orbits" },
      { use: "clocks", centre: "TES", grade: "final" },
    ]);
  });

  it("a poorer orbit takes over where the better ends, and does not spoil it", () => {
    const final = orbitsOf("a.sp3", { comment: "final", untilS: 7200 });
    const rapid = orbitsOf("b.sp3", { comment: "rapid", errorM: (i) => 0.05 * Math.sin(i) });
    const [both, alone] = [solve({ ...files, orbits: final, rapid }), solve({ ...files, orbits: final })];
    const firstRows = ({ solution }) => solution.unknowns.model.sightings;
    const byTime = (sightings) =>
      new Map(
        Array.from({ length: sightings.count }, (_, row) => [
          `${sightings.track[row]} ${sightings.epoch[row]}`,
          sightings.positionsM[3 * row],
        ]),
      );
    const served = byTime(firstRows(both));
    expect(Math.max(...[...byTime(firstRows(alone))].map(([key, xM]) => Math.abs(served.get(key) - xM)))).toBeLessThan(
      0.001,
    );
    expect([both.positioning.epochCount, both.positioning.productGrade]).toEqual([360, "rapid"]);
  });

  it("clocks of another centre than the orbits are told", () => {
    expect(solve({ ...files, clocks: clocksOf("demo.clk", { centre: "GFZ" }) }).told("mixedCentres")).toMatch(
      /"GFZ" with orbits of "TES"/,
    );
  });
});

describe("what is lost is told, with its cause", () => {
  const noClock = (s) => ({ ...s, clockS: () => 0.999999999999 });
  const orbitsWith = (change) => toFile("demo.sp3", sp3Lines(scene.satellites.map(change), times(-3600, 14_400, 900)));
  const gapped = clocksOf("demo.clk", {
    timesS: times(0, 10_800, 30).filter((gpsS) => Math.abs(gpsS - START_GPS_S - 4800) > 1200),
  });
  const lacking = clocksOf("demo.clk", { satellites: scene.satellites.filter(({ name }) => name !== inView) });

  it.each([
    ["a gap of 40 minutes", gapped],
    ["a satellite that it lacks", lacking],
  ])("in a clock file, %s is filled from the orbit file", (_, clocks) => {
    const result = solve({ ...files, clocks });
    expect(result.told("clocksFromOrbitFile")).toContain(inView);
    expect(result.positioning).toMatchObject({
      clocks: "mixed",
      epochCount: 360,
      satelliteCount: clean.positioning.satelliteCount,
    });
    expect(worstM(result)).toBeLessThan(0.005);
  });

  it("where the orbit file has no clocks either, the clocks are blamed and not the orbits", () => {
    expect(solve({ ...files, clocks: gapped, orbits: orbitsWith(noClock) }).told("productsIncomplete")).toMatch(
      /41 minutes .* an orbit but no clock\. Add the clock files/,
    );
    expect(solve({ ...files, clocks: lacking, orbits: orbitsWith(noClock) }).told("satelliteLeftOut")).toContain(
      `${inView}: an orbit but no clock`,
    );
  });

  it.each([-999.9, 1, -9999])("a fill value of %d in some positions costs those records alone", (value) => {
    const lines = textOf(files.orbits);
    const first = lines.findIndex((line) => line.startsWith("*  2024 06 01 13 15")) + 1;
    const filled = lines.map((line, i) =>
      i >= first && i < first + 12 ? line.slice(0, 32) + value.toFixed(6).padStart(14) + line.slice(46) : line,
    );
    const result = solve({ ...files, orbits: toFile("demo.sp3", filled) });
    expect([result.codes, worstM(result) < 0.005]).toEqual([["damagedFile"], true]);
    expect(result.positioning.satelliteCount).toBe(clean.positioning.satelliteCount);
  });

  it("a satellite with no orbit is named", () => {
    const orbits = orbitsWith((s) => (s.name === inView ? { ...s, positionM: () => [0, 0, 0] } : s));
    expect(solve({ ...files, orbits }).told("satelliteLeftOut")).toContain(`${inView}: no precise orbit`);
  });

  it.each([
    [20, "runs away"],
    [0.8, "far worse"],
  ])("an orbit that drifts %d m an hour costs its satellite alone", (mPerHour, cause) => {
    const errorM = (_, sinceS, name) => (name === inView ? (mPerHour * sinceS) / 3600 : 0);
    const result = solve({ ...files, orbits: orbitsOf("demo.sp3", { errorM }) });
    expect(result.codes).toEqual(["satelliteLeftOut"]);
    expect(result.told("satelliteLeftOut")).toMatch(new RegExp(`time\\. ${inView}: [^:]*${cause}[^:]*$`));
    expect([worstM(result) < 0.005, missM(result) < 0.02]).toEqual([true, true]);
  });
});

describe("antennas", () => {
  const TYPE = scene.header.antennaType;
  const receiver = (change = {}) =>
    antexLines([{ type: TYPE, offsetMm: [0, 0, 90], bands: ["G01", "G02"], ...change }]);
  const satellitesOnly = toFile(
    "demo.atx",
    textOf(files.antennas).map((line) => line.replace("MADEUP1", "UNKNOWN")),
  );
  const withHeader = (line, file = files.observations) => toFile("demo.rnx", textOf(file).toSpliced(2, 0, line));
  const run = (lines, observations = files.observations) =>
    solve({ ...files, observations, antennas: satellitesOnly, own: toFile("own.atx", lines) });
  const numbered = toFile(
    "demo.rnx",
    textOf(files.observations).with(2, labelled(`${"CR5200327016".padEnd(20)}${TYPE}`, "ANT # / TYPE")),
  );

  it.each([
    [
      "an azimuth step but no azimuth rows",
      receiver().map((line) => (line.includes("DAZI") ? labelled("     5.0", "DAZI") : line)),
    ],
    ["L1 and L5 only", receiver({ bands: ["G01", "G05"] })],
    ["Galileo's bands only", receiver({ bands: ["E01", "E07"] })],
    ["rows out of their columns", receiver().map((line) => line.replace(/^ {3}NOAZI.*/, "NOAZI 0.0 +0.0 -0.0"))],
    ["no radome field", receiver({ type: "MadeUp1" })],
    [
      "the last five digits of its serial number, beside the type's mean",
      [...receiver({ offsetMm: [0, 0, 0] }), ...receiver({ serial: "27016" })],
    ],
  ])("an entry with %s is used", (_, lines) => {
    const result = run(lines, numbered);
    expect([result.codes, usesOf(result)["own.atx"]]).toEqual([[], "antennas"]);
    expect(norm(subtract(result.positioning.markerPositionM, clean.positioning.markerPositionM))).toBeLessThan(1e-4);
  });

  it("an entry of another serial number is used with a note; one of a single frequency is not, and that is said", () => {
    expect(run(receiver({ serial: "99999" })).codes).toEqual(["otherAntennaSerial"]);
    expect(run(receiver({ bands: ["G01"] })).told("noAntennaModel")).toContain("one frequency only");
  });

  it("ANTENNA: ZERODIR AZI turns the calibration clockwise", () => {
    const result = run(
      receiver({ offsetMm: [50, 0, 90] }),
      withHeader(labelled("       90.0000", "ANTENNA: ZERODIR AZI")),
    );
    const eastM = scale(result.site.frame.east, 0.05);
    expect(
      norm(subtract(add(result.positioning.markerPositionM, eastM), clean.positioning.markerPositionM)),
    ).toBeLessThan(1e-4);
  });

  it("SYS / PCVS APPLIED keeps the variations from being applied twice", () => {
    const varied = receiver().map((line) => line.replace(/^ {3}NOAZI.*/, "   NOAZI    0.00  -30.00   30.00"));
    const result = run(varied, withHeader(labelled("G PAGES             igs08.atx", "SYS / PCVS APPLIED")));
    expect([result.codes, worstM(result) < 0.005]).toEqual([["phasesCorrected"], true]);
    expect(worstM(run(varied))).toBeGreaterThan(0.01);
  });

  it("GPS on L1 and L5, whose clocks drift from those of L1 and L2, is flagged and stays within its errors", () => {
    const [L1, L2, L5] = [1575.42e6, 1227.6e6, 1176.45e6];
    const drifting = withRangeErrors(scene, (name, sinceS) => 0.05 * Math.sin(Number(name.slice(1)) + sinceS / 5000));
    const { epochs } = readGnss(drifting.bytes);
    const onL5 = epochs.map(({ gpsS, records }) => ({
      gpsS,
      records: Object.entries(records).map(([satellite, { C1C, L1C, C2W, L2W }]) => {
        // Range and ionosphere both follow from the two phases; wind-up moves by under a millimetre.
        const [first, second] = [L1C[0] / L1, L2W[0] / L2];
        const fifth = first + ((second - first) * (L5 ** -2 - L1 ** -2)) / (L2 ** -2 - L1 ** -2);
        return { satellite, values: [C1C[0], L1C[0], C2W[0], fifth * L5] };
      }),
    }));
    const header = { ...scene.header, types: { G: ["C1C", "L1C", "C5Q", "L5Q"] } };
    const result = solve({ ...files, observations: toFile("demo.rnx", observationLines(header, onL5)) });
    const sigmas = ({ delay }) =>
      Math.max(...delay.totalM.map((valueM, i) => Math.abs(valueM - truth.zenithDelayM) / delay.totalSigmaM[i]));
    expect(result.codes).toEqual(["otherFrequencies"]);
    expect(sigmas(result)).toBeLessThan(2);
    expect(sigmas(solve({ ...files, observations: drifting }))).toBeGreaterThan(sigmas(result));
  });
});

describe("ocean loading", () => {
  // Reykjavik in the test case of the IERS's HARDISP, from the Onsala provider.
  const WAVES = `.02359 .01481 .00448 .00419 .00273 .00033 .00088 .00005 .00081 .00034 .00034
    .00514 .00280 .00089 .00078 .00106 .00074 .00035 .00018 .00004 .00001 .00003
    .00209 .00077 .00051 .00021 .00151 .00066 .00047 .00019 .00014 .00008 .00006
    78.5 102.3 76.3 104.1 -52.0 -160.4 -52.6 -128.0 -174.8 -175.7 -178.1
    54.2 93.8 38.9 96.9 2.3 -12.5 3.1 -31.6 -144.4 -122.6 -173.5
    156.2 -167.1 141.9 -164.9 155.9 178.7 155.6 -168.5 177.7 178.7 179.7`.split("\n");
  const blq = (name, place) =>
    toFile("demo.blq", [
      "$$ Ocean loading displacement",
      `  ${name}`,
      ...(place ? [`$$ ${name}, RADI TANG  lon/lat: ${place} 0.000`] : []),
      ...WAVES,
      "$$ END TABLE",
    ]);
  const [site] = readGnss(blq("REYK").bytes).sites;

  it.each([
    [0, -26.8, -0.58, -4.76],
    [4, 37.53, 0.5, 6.04],
    [8, -1.92, 1.83, -3.92],
    [14, 2.87, -4.55, 5.7],
    [23, -37.66, 1.32, -8.47],
  ])("at hour %d is within 1 mm up, and 0.4 mm across, of HARDISP's 342 waves", (hour, upMm, southMm, westMm) => {
    const [east, north, up] = oceanLoadingM(site, unixToGpsS(Date.UTC(2009, 5, 25, hour) / 1000)).map((m) => 1000 * m);
    expect(Math.abs(up - upMm)).toBeLessThan(1);
    expect(Math.hypot(east + westMm, north + southMm)).toBeLessThan(0.4);
  });

  const loaded = withRangeErrors(scene, (name, sinceS) => {
    const { east, north, up } = clean.site.frame;
    const toward = unit(
      subtract(scene.satellites.find((s) => s.name === name).positionM(START_GPS_S + sinceS), truth.markerM),
    );
    const movedM = oceanLoadingM(site, START_GPS_S + sinceS);
    return -[east, north, up].reduce(
      (sum, axis, i) => sum + movedM[i] * axis.reduce((dot, value, k) => dot + value * toward[k], 0),
      0,
    );
  });

  it("is taken from the entry at the station's place, or of its name where no place is given", () => {
    const calm = toFile(
      "calm.blq",
      textOf(blq("DEMO")).map((line) => line.replace(/\.0\d{4}/g, ".00000")),
    );
    const still = solve({ ...files, calm }).positioning.markerPositionM;
    const movedM = ({ positioning }) => norm(subtract(positioning.markerPositionM, still));
    expect(movedM(solve({ ...files, observations: loaded, calm }))).toBeGreaterThan(0.005);
    for (const table of [blq("ELSE", "5.0100 52.0100"), blq("DEMO")]) {
      const result = solve({ ...files, observations: loaded, table });
      expect([usesOf(result)["demo.blq"], movedM(result) < 0.001]).toEqual(["oceanLoading", true]);
    }
  });

  it("is not taken from a namesake elsewhere", () => {
    const result = solve({ ...files, table: blq("DEMO", "338.0445 64.1388") });
    expect([result.codes, result.delay]).toEqual([["noOceanLoading"], clean.delay]);
  });
});

describe("what a solution hands on", () => {
  const cutUnixS = gpsToUnixS(START_GPS_S + 9900);
  const tail = { ...scene, epochs: scene.epochs.slice(330) };
  const known = JSON.parse(JSON.stringify(clean.knowledgeAt(cutUnixS)));
  const lastSigmaM = ({ delay }) => delay.totalSigmaM.at(-1);

  it("makes a quarter of an hour nearly as good as the whole, but no better", () => {
    const short = { ...files, observations: withRangeErrors(tail, () => 0) };
    const [aided, alone] = [solve(short, { known }), solve(short)];
    expect([aided.codes, worstM(aided) < 0.005, missM(aided) < 0.01]).toEqual([[], true, true]);
    expect(lastSigmaM(aided)).toBeLessThan(lastSigmaM(alone) / 3);
    expect(lastSigmaM(aided)).toBeGreaterThan(lastSigmaM(clean));
  });

  it("holds nothing of the observations after its time", () => {
    const changed = withRangeErrors(scene, (_, sinceS, { elevationDeg }) =>
      sinceS < 9900 ? 0 : (0.06 * (sinceS - 9900)) / 900 / Math.sin((elevationDeg * Math.PI) / 180 + 0.01),
    );
    const other = solve({ ...files, observations: changed });
    const movedM = (unixS) => norm(subtract(other.knowledgeAt(unixS).positionM, clean.knowledgeAt(unixS).positionM));
    expect(movedM(cutUnixS)).toBeLessThan(movedM(cutUnixS + 900) / 10);
  });

  it("is dropped when the antenna has moved, and the delay is right", () => {
    const result = solve(files, {
      known: { ...known, positionM: add(known.positionM, scale(clean.site.frame.up, 0.25)) },
    });
    expect([result.codes, result.delay]).toEqual([["markerMoved"], clean.delay]);
    expect(result.markerMovedM).toBeCloseTo(0.25, 1);
  });
});

describe("describeProduct", () => {
  it("tells kind, centre, grade, span and systems, packed or not", () => {
    const { bytes } = orbitsOf("", { centre: "ESOC" });
    expect(describeProduct({ name: "ESA0OPSRAP_20241530000_01D_15M_ORB.SP3.gz", bytes: gzipSync(bytes) })).toEqual({
      kind: "orbits",
      centre: "ESA",
      grade: "rapid",
      start: "2024-06-01T10:59:42Z",
      end: "2024-06-01T15:59:42Z",
      systems: ["gps"],
    });
    expect(describeProduct(orbitsOf("a", { isPredicted: true }))).toMatchObject({
      grade: "ultraRapid",
      predictedFrom: "2024-06-01T10:59:42Z",
    });
    expect(describeProduct(files.clocks)).toMatchObject({
      kind: "clocks",
      grade: "precise",
      end: "2024-06-01T14:59:42Z",
    });
    expect(describeProduct(toFile("a", navigationRecordLines(messagesOf(scene, [0]))))).toMatchObject({
      kind: "navigation",
      grade: "broadcast",
    });
    expect(describeProduct(files.antennas)).toEqual({ kind: "antennas", systems: ["gps"] });
  });

  it("passes over other files, and refuses a product that holds nothing", () => {
    expect([files.observations, toFile("a", ["hello"])].map(describeProduct)).toEqual([undefined, undefined]);
    expect(() => describeProduct(toFile("a", textOf(files.orbits).slice(0, 3)))).toThrow(/no whole record/);
  });
});
