import { HUMIDITY_AT, LEVELS_M, MOIST_COUNT, MOIST_LEVELS_M } from "../../atmosphere/levels.js";
import { saturationGrowthPerK, saturationPressureHpa, vaporDensityGPerM3 } from "../../atmosphere/moist-air.js";
import { zeros } from "../../inversion/dense.js";
import { solveStatistical } from "../../inversion/statistical.js";
import { likeAirBelow, raiseState } from "../altitude.js";
import { type Moments, meanVaporState, standardGrid } from "../moments.js";
import type { Normals } from "./normals.js";

const SEA_LEVEL = standardGrid({ latitudeDeg: 45, altitudeM: 0 });
const MOST_SHARE = 0.97;

/** Errors of the normals as means of one site, seen against radiosondes. The last two are of logarithms. */
const NORMAL_SIGMAS = { temperatureK: 2, meanTemperatureK: 2.5, share: 0.1, water: 0.08 };

/**
 * The ways in which a site's mean air may differ from that of its air masses, each at its likely size: warmer through
 * the troposphere, warmer at the ground, moister in the boundary layer, moister above it.
 */
function modesAt(heightM: number): { warmingK: number[]; logShare: number[] } {
  const troposphere = Math.exp(-((heightM / 8000) ** 4));
  const aloft = troposphere * (1 - Math.exp(-((heightM / 2000) ** 2)));
  return {
    warmingK: [3 * troposphere, 3 * Math.exp(-heightM / 800), 0, 0],
    logShare: [0, 0, 0.25 * Math.exp(-heightM / 1500), 0.4 * aloft],
  };
}
const MODES = LEVELS_M.map(modesAt);
const MODE_COUNT = 4;

const combined = (modes: number[], sizes: Float64Array): number =>
  modes.reduce((sum, value, m) => sum + value * sizes[m], 0);

/** What turns the air masses' mean at sea level into a site's. */
export interface Shift {
  /** At each level. */
  warmingK: Float64Array;
  /** The factor on the share of saturation at each moist level. */
  byShare: Float64Array;
}

/** The sizes of the modes that best bring a relative state, raised to the site, to the site's normals. */
function fitModes(relative: Float64Array, altitudeM: number, normals: Normals): Float64Array {
  const raised = raiseState(relative, altitudeM);
  const modes = MOIST_LEVELS_M.map((h) => modesAt(likeAirBelow(h, altitudeM).heightM));
  const wanted = [normals.temperatureK, normals.meanTemperatureK, Math.log(normals.share), Math.log(normals.waterMm)];
  const sigmas = [
    NORMAL_SIGMAS.temperatureK,
    NORMAL_SIGMAS.meanTemperatureK,
    Math.hypot(NORMAL_SIGMAS.share, normals.humidityError),
    Math.hypot(NORMAL_SIGMAS.water, normals.humidityError),
  ];
  const [noise, unit] = [zeros(MODE_COUNT, MODE_COUNT), zeros(MODE_COUNT, MODE_COUNT)];
  for (const [i, sigma] of sigmas.entries()) {
    noise.data[i * (MODE_COUNT + 1)] = sigma ** 2;
    unit.data[i * (MODE_COUNT + 1)] = 1;
  }
  let sizes: Float64Array = new Float64Array(MODE_COUNT);
  for (let turn = 0; turn < 2; turn++) {
    let [waterMm, temperatureSum] = [0, 0];
    const [waterSlopes, warmings] = [new Float64Array(MODE_COUNT), new Float64Array(MODE_COUNT)];
    for (let i = 0; i < MOIST_COUNT; i++) {
      const { warmingK, logShare } = modes[i];
      const temperatureK = raised[i] + combined(warmingK, sizes);
      const share = Math.min(raised[HUMIDITY_AT + i] * Math.exp(combined(logShare, sizes)), MOST_SHARE);
      const mm =
        (SEA_LEVEL.depthM[i] * vaporDensityGPerM3(share * saturationPressureHpa(temperatureK), temperatureK)) / 1000;
      waterMm += mm;
      temperatureSum += mm * temperatureK;
      for (let m = 0; m < MODE_COUNT; m++) {
        waterSlopes[m] += mm * (logShare[m] + saturationGrowthPerK(temperatureK) * warmingK[m]);
        warmings[m] += mm * warmingK[m];
      }
    }
    const rows = [
      modes[0].warmingK,
      [...warmings.map((x) => x / waterMm)],
      modes[0].logShare,
      [...waterSlopes.map((x) => x / waterMm)],
    ];
    // Each as it would be with no modes, along its tangent. The ground's two are linear in them.
    const unshifted = [
      raised[0],
      temperatureSum / waterMm - combined(rows[1], sizes),
      Math.log(raised[HUMIDITY_AT]),
      Math.log(waterMm) - combined(rows[3], sizes),
    ];
    const kernel = { rows: MODE_COUNT, columns: MODE_COUNT, data: Float64Array.from(rows.flat()) };
    const data = Float64Array.from(wanted, (value, i) => value - unshifted[i]);
    sizes = solveStatistical({ kernel, noise, data }, unit).departure;
  }
  return sizes;
}

/**
 * @param moments those of the air masses at sea level.
 * @param part how much of the way to go.
 */
export function shiftToward(normals: Normals, altitudeM: number, moments: Moments, part: number): Shift {
  // The normals are means of the vapour, which warm days raise more than cold ones lower.
  const relative = meanVaporState(moments);
  const sizes = fitModes(relative, altitudeM, normals).map((size) => part * size);
  const warmingK = Float64Array.from(MODES, (modes) => combined(modes.warmingK, sizes));
  return {
    warmingK,
    byShare: new Float64Array(MOIST_COUNT).map((_, i) =>
      Math.min(Math.exp(combined(MODES[i].logShare, sizes)), Math.max(MOST_SHARE / relative[HUMIDITY_AT + i], 1)),
    ),
  };
}
