import { HYDROSTATIC_K_PER_M, thicknessM } from "../atmosphere/hydrostatics.js";
import { interpolate, interpolateLog } from "../atmosphere/interpolation.js";
import { HUMIDITY_AT, LEVELS_M, MOIST_LEVELS_M } from "../atmosphere/levels.js";
import {
  saturationPressureHpa,
  specificHumidityGPerKg,
  standardPressureHpa,
  virtualTemperatureK,
} from "../atmosphere/moist-air.js";
import { altitudeScale } from "../earth/gravity.js";
import { clamp, median, rounded } from "../inversion/statistics.js";
import type { Ascent, SkippedAscents } from "../schemas/ascent.js";
import { ascentLabel, sources, tallySkipped } from "./skipped.js";

/** Serves for gravity and the stratosphere where an ascent does not say where it was made. */
const DEFAULT_LATITUDE_DEG = 45;
/** Humidity must reach this standard level, held between these heights above the ground. */
const HUMIDITY_TOP = { hpa: 500, leastM: 3500, mostM: 5000 };
/** From 700 to 500 hPa is less even in the tropics, so that an ascent of standard levels passes in any weather. */
const WIDEST_GAP_M = 3000;

/** An ascent fit for use, in geometric heights above its launch site. */
export interface Sounding {
  ascent: Ascent;
  latitudeDeg: number;
  altitudeM: number;
  surfacePressureHpa: number;
  temperature: { heightM: number[]; valueK: number[] };
  /** Share of saturation over water. */
  humidity: { heightM: number[]; share: number[] };
}

interface Level {
  geopotentialM: number;
  pressureHpa: number;
  temperatureK: number;
  virtualK: number;
  vaporPressureHpa: number | null;
}

const riseFromM = (low: Level, pressureHpa: number, virtualK: number): number =>
  thicknessM(low.pressureHpa, pressureHpa, (low.virtualK + virtualK) / 2);

/** The rising levels that have a temperature; the hypsometric equation fills in a missing height or pressure. */
function readLevels(ascent: Ascent, toGeopotentialM: (altitudeM: number) => number): Level[] {
  const levels: Level[] = [];
  for (const [i, temperatureK] of ascent.temperatureK.entries()) {
    if (temperatureK === null) continue;
    const [altitudeM, vaporPressureHpa, below] = [ascent.altitudeM[i], ascent.vaporPressureHpa[i], levels.at(-1)];
    let pressureHpa = ascent.pressureHpa[i] || null;
    let geopotentialM =
      altitudeM !== null && ascent.altitudeKind === "geometric" ? toGeopotentialM(altitudeM) : altitudeM;
    const humidity = pressureHpa && vaporPressureHpa ? specificHumidityGPerKg(vaporPressureHpa, pressureHpa) : 0;
    const virtualK = virtualTemperatureK(temperatureK, humidity);
    if (below && pressureHpa) geopotentialM ??= below.geopotentialM + riseFromM(below, pressureHpa, virtualK);
    if (geopotentialM === null || (below && !(geopotentialM > below.geopotentialM))) continue;
    if (below) {
      const riseM = geopotentialM - below.geopotentialM;
      pressureHpa ??= below.pressureHpa * Math.exp((-2 * HYDROSTATIC_K_PER_M * riseM) / (below.virtualK + virtualK));
    }
    if (pressureHpa) levels.push({ geopotentialM, pressureHpa, temperatureK, virtualK, vaporPressureHpa });
  }
  return levels;
}

/** The levels that can be placed, each with its altitude. */
export function withGeometricAltitudes(ascent: Ascent): Ascent {
  const { toGeometricM, toGeopotentialM } = altitudeScale(ascent.latitudeDeg ?? DEFAULT_LATITUDE_DEG);
  const levels = readLevels(ascent, toGeopotentialM);
  return {
    ...ascent,
    altitudeKind: "geometric",
    altitudeM: levels.map(({ geopotentialM }) => rounded(toGeometricM(geopotentialM), 1)),
    pressureHpa: levels.map(({ pressureHpa }) => pressureHpa),
    temperatureK: levels.map(({ temperatureK }) => temperatureK),
    vaporPressureHpa: levels.map(({ vaporPressureHpa }) => vaporPressureHpa),
  };
}

/** Heights in feet or decametres show as a thickness that the pressures do not bear out. */
function isHydrostatic(levels: Level[]): boolean {
  const low = levels.filter(({ pressureHpa }) => pressureHpa > 100);
  const expectedM = low
    .slice(1)
    .reduce((sum, { pressureHpa, virtualK }, i) => sum + riseFromM(low[i], pressureHpa, virtualK), 0);
  return low.length > 1 && Math.abs((low[low.length - 1].geopotentialM - low[0].geopotentialM) / expectedM - 1) < 0.05;
}

function faultOf(
  { temperature, humidity, surfacePressureHpa, altitudeM }: Sounding,
  neededM: number,
): string | undefined {
  const { heightM, share } = humidity;
  if (surfacePressureHpa < 400 || altitudeM > 6000) return "it does not start at the ground";
  const ofStandard = surfacePressureHpa / standardPressureHpa(altitudeM);
  // From the Antarctic plateau in winter to the Siberian high.
  if (ofStandard < 0.88 || ofStandard > 1.08) return "its lowest pressure does not fit its altitude above sea level";
  if (!(heightM[0] <= 100)) return "it has no humidity at the ground";
  if (heightM[heightM.length - 1] < neededM)
    return `its humidity stops too low: it must reach about ${HUMIDITY_TOP.hpa} hPa`;
  if (heightM.some((h, i) => heightM[i - 1] < neededM && h - heightM[i - 1] > WIDEST_GAP_M)) {
    return `its humidity has a gap of more than ${WIDEST_GAP_M} m`;
  }
  if (share.some((value, i) => value > 1.5 && heightM[i] < neededM)) return "its humidity is far above saturation";
  if (temperature.valueK.some((t, i) => (t < 160 || t > 335) && temperature.heightM[i] < 40_000)) {
    return "it has a temperature outside 160 to 335 K";
  }
  return undefined;
}

/** The sounding, or in words why the ascent cannot be used. */
export function toSounding(ascent: Ascent, fallbackLatitudeDeg = DEFAULT_LATITUDE_DEG): Sounding | string {
  const { length } = ascent.temperatureK;
  if ([ascent.altitudeM, ascent.pressureHpa, ascent.vaporPressureHpa].some((values) => values.length !== length)) {
    return "its lists differ in length";
  }
  const ground = ascent.temperatureK.findIndex((temperatureK) => temperatureK !== null);
  if (ascent.altitudeM[ground] === null || ascent.pressureHpa[ground] === null)
    return "its lowest level lacks an altitude or a pressure";
  const latitudeDeg = ascent.latitudeDeg ?? fallbackLatitudeDeg;
  const { toGeometricM, toGeopotentialM } = altitudeScale(latitudeDeg);
  const levels = readLevels(ascent, toGeopotentialM);
  if (levels.length < 4) return "it has fewer than 4 rising levels with temperature, and pressure or altitude";
  if (!isHydrostatic(levels)) return "its altitudes do not fit its pressures; they must be in metres";

  const altitudeM = toGeometricM(levels[0].geopotentialM);
  const heightsM = (some: Level[]) => some.map(({ geopotentialM }) => toGeometricM(geopotentialM) - altitudeM);
  const moist = levels.filter(({ vaporPressureHpa }) => vaporPressureHpa !== null);
  const sounding = {
    ascent,
    latitudeDeg,
    altitudeM,
    surfacePressureHpa: levels[0].pressureHpa,
    temperature: { heightM: heightsM(levels), valueK: levels.map(({ temperatureK }) => temperatureK) },
    humidity: {
      heightM: heightsM(moist),
      share: moist.map(
        ({ vaporPressureHpa, temperatureK }) => (vaporPressureHpa ?? 0) / saturationPressureHpa(temperatureK),
      ),
    },
  };
  const topLevel = levels.findIndex(({ pressureHpa }) => pressureHpa <= HUMIDITY_TOP.hpa);
  const neededM = clamp(
    sounding.temperature.heightM[topLevel] ?? HUMIDITY_TOP.mostM,
    HUMIDITY_TOP.leastM,
    HUMIDITY_TOP.mostM,
  );
  return faultOf(sounding, neededM) ?? sounding;
}

/** The usable ascents; the others are counted in `skipped`, by reason. */
export function toSoundings(ascents: Ascent[], skipped: SkippedAscents, fallbackLatitudeDeg?: number): Sounding[] {
  const skip = (ascent: Ascent, i: number, reason: string) =>
    tallySkipped(skipped, reason, ascentLabel(ascent, sources.get(ascent)) || `ascent ${i + 1}`);
  const read = ascents.map((ascent) => toSounding(ascent, fallbackLatitudeDeg));
  const launches = new Map<string | undefined, number[]>();
  for (const sounding of read) {
    if (typeof sounding === "string") continue;
    const { station } = sounding.ascent;
    launches
      .set(station, launches.get(station) ?? [])
      .get(station)
      ?.push(sounding.altitudeM);
  }
  const groundM = new Map([...launches].map(([station, altitudesM]) => [station, median(altitudesM)]));
  const seen = new Set<string>();
  return read.filter((sounding, i): sounding is Sounding => {
    const { station, time, temperatureK } = ascents[i];
    const key = JSON.stringify([station, time, temperatureK.slice(0, 20)]);
    if (typeof sounding === "string") skip(ascents[i], i, sounding);
    else if (sounding.altitudeM > (groundM.get(station) ?? 0) + 150)
      skip(ascents[i], i, "it starts above its station's ground");
    else if (seen.has(key)) skip(ascents[i], i, "it repeats an earlier ascent");
    else return Boolean(seen.add(key));
    return false;
  });
}

/**
 * The sounding as a relative state on any heights. Above its top it relaxes toward `aloft`, a relative state on the
 * standard levels.
 */
export function sampleSounding(
  sounding: Sounding,
  heightM: readonly number[],
  moistCount: number,
  aloft: Float64Array,
): Float64Array {
  const { temperature, humidity } = sounding;
  const aloftShare = aloft.subarray(HUMIDITY_AT, -1).map((share) => Math.max(share, 1e-5));
  const temperatureK = (h: number) => {
    const topM = Math.min(h, temperature.heightM[temperature.heightM.length - 1]);
    const offsetK = interpolate(temperature.heightM, temperature.valueK, topM) - interpolate(LEVELS_M, aloft, topM);
    return interpolate(LEVELS_M, aloft, h) + offsetK * Math.exp((topM - h) / 3000);
  };
  const share = (h: number) => {
    const topM = Math.min(h, humidity.heightM[humidity.heightM.length - 1]);
    const kept = Math.exp((topM - h) / 1500);
    const measured = Math.min(interpolate(humidity.heightM, humidity.share, topM), 1.1);
    return kept * measured + (1 - kept) * interpolateLog(MOIST_LEVELS_M, aloftShare, h);
  };
  return Float64Array.from([
    ...heightM.map(temperatureK),
    ...heightM.slice(0, moistCount).map(share),
    sounding.surfacePressureHpa,
  ]);
}
