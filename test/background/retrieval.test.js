import { describe, expect, test } from "vitest";
import { retrieve, retrieveSeries } from "../../dist/index.js";
import { seededRandom } from "../../dist/inversion/random.js";
import { rms } from "../../dist/inversion/statistics.js";
import { builtInClimatology } from "../../dist/priors/built-in.js";
import { makeFirstGuess } from "../../dist/priors/first-guess.js";
import { ASCENTS, flagCodes, STATION, world } from "../support/passes.js";
import { wrongBackground } from "../support/wrong-background.js";

const hoursOn = (hours) => new Date(Date.parse("2020-06-25T12:00:00Z") + 3_600_000 * hours).toISOString();
const exact = (sky) => wrongBackground(sky.air, () => 0);

test("with a wrong background and no barometer, the water's error is stated as about 1 mm, and holds", () => {
  const { normal } = seededRandom(3);
  const skies = ASCENTS.map((_, i) => world(i));
  const loop = (given) =>
    [...skies, ...skies].map((sky) => {
      const zenithDelay = { totalM: sky.zenithDelayM + 0.005 * normal(), sigmaM: 0.005 };
      const { column } = retrieve({ station: STATION, time: hoursOn(0), passes: [], zenithDelay, ...given(sky) });
      return [column.precipitableWaterMm - sky.truth.precipitableWaterMm, column.precipitableWaterSigmaMm];
    });
  const backed = loop((sky) => ({ background: wrongBackground(sky.air, normal) }));
  const statedMm = rms(backed.map(([, sigmaMm]) => sigmaMm));
  expect(statedMm).toBeLessThan(1.1);
  expect(rms(loop(() => ({})).map(([, sigmaMm]) => sigmaMm))).toBeGreaterThan(2 * statedMm);
  const spread = rms(backed.map(([errorMm, sigmaMm]) => errorMm / sigmaMm));
  expect(spread).toBeGreaterThan(0.7);
  expect(spread).toBeLessThan(1.3);
});

test("the departure is the result less the background", () => {
  const sky = world(0);
  const background = { ...exact(sky), pressureHpa: sky.surface.pressureHpa - 1, source: "made up" };
  background.specificHumidityGPerKg = background.specificHumidityGPerKg.map((q) => 0.85 * q);
  const more = {
    background,
    surface: { pressureHpa: sky.surface.pressureHpa },
    zenithDelay: { totalM: sky.zenithDelayM, sigmaM: 0.002 },
  };
  const { departure, profile } = retrieve(sky.request([], more));
  expect(departure.source).toBe("made up");
  expect(departure.pressureHpa).toBeCloseTo(1, 3);
  expect(departure.precipitableWaterMm / sky.truth.precipitableWaterMm).toBeCloseTo(0.15, 1);
  expect(profile.specificHumidityGPerKg[3] - departure.specificHumidityGPerKg[3]).toBeCloseTo(
    background.specificHumidityGPerKg[2],
    1,
  );
});

describe("backgrounds at their own times", () => {
  const base = exact(world(0));
  const at = (hours, pressureHpa, slope) => ({
    ...base,
    time: hoursOn(hours),
    pressureHpa,
    northRefractivityPer100Km: base.heightM.map(() => slope),
  });
  const backgrounds = [at(6, 1006, 4), at(0, 1000, 2)];
  const guessAt = (hours) =>
    makeFirstGuess({ station: STATION, time: hoursOn(hours), backgrounds }, builtInClimatology());
  const pressureOf = ({ known }) => [known.air.pressureHpa[0], Math.sqrt(known.covariance.data.at(-1))];

  test("are interpolated, and fade into the prior with errors to match", () => {
    expect(pressureOf(guessAt(0))).toEqual([expect.closeTo(1000, 6), expect.closeTo(0.8, 6)]);
    expect(pressureOf(guessAt(3))).toEqual([expect.closeTo(1003, 2), expect.closeTo(0.85, 1)]);
    expect(guessAt(3).slopes.north[5]).toBeCloseTo(3e-5, 7);
    expect(pressureOf(guessAt(18))[1]).toBeGreaterThan(3);
    const alone = makeFirstGuess({ station: STATION, time: hoursOn(200) }, builtInClimatology());
    expect(guessAt(200).known.air.state).toEqual(alone.known.air.state);
  });

  test("give a series its pressure, and windows far from them are told so", () => {
    const zenithDelays = [1, 3, 5, 41].map((hours) => ({
      time: hoursOn(hours),
      totalM: world(0).zenithDelayM - 0.02,
      sigmaM: 0.005,
    }));
    const { windows } = retrieveSeries({ station: STATION, passes: [], zenithDelays, backgrounds });
    const [first, , third] = windows;
    expect(third.surface.pressureHpa.value - first.surface.pressureHpa.value).toBeCloseTo(4, 0);
    expect(first.column.precipitableWaterSigmaMm).toBeLessThan(1.3);
    expect(
      [first, windows.at(-1)].map((window) => ["departure" in window, flagCodes(window).includes("backgroundFar")]),
    ).toEqual([
      [true, false],
      [false, true],
    ]);
  });

  test("give a series with no passes the delay gradient of their slopes", () => {
    const zenithDelays = [{ time: hoursOn(0), totalM: world(0).zenithDelayM, sigmaM: 0.005 }];
    const sloped = { ...at(0, 1000, 0), northRefractivityPer100Km: base.heightM.map((h) => (h < 3500 ? 10 : 0)) };
    const { zenithDelay } = retrieveSeries({ station: STATION, passes: [], zenithDelays, backgrounds: [sloped] });
    // The gradient is 10⁻⁶ ∫ h ∂N/∂y dh; here 10 N-units in 100 km, up to about 3600 m.
    expect(zenithDelay.northGradientMm[0]).toBeCloseTo((1e-3 * 1e-4 * 3600 ** 2) / 2, 0.7);
    expect(zenithDelay.eastGradientMm[0]).toBeCloseTo(0, 2);
  });

  test("are checked like a single one", () => {
    const request = (more) => ({
      station: STATION,
      time: hoursOn(0),
      passes: [],
      zenithDelay: { totalM: 2.4, sigmaM: 0.01 },
      ...more,
    });
    expect(() => retrieve(request({ backgrounds: [at(0, 700, 0)] }))).toThrow(/^\/backgrounds\/0\/pressureHpa: /);
    expect(() => retrieve(request({ backgrounds, background: base }))).toThrow(/both background and backgrounds/);
    const rounded = { ...base, specificHumidityGPerKg: base.specificHumidityGPerKg.with(-1, -0.0001) };
    expect(
      Math.min(...retrieve(request({ background: rounded })).profile.specificHumidityGPerKg),
    ).toBeGreaterThanOrEqual(0);
  });
});
