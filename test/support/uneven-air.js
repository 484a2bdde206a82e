// Hours of passes through made-up air that is not layered: one ascent, with waves of vapour that a wind carries past.
// The waves are not drawn from the product's model of eddies.
import { RAD_PER_DEG } from "../../dist/earth/constants.js";
import { SCORED_HEIGHTS_M } from "../../dist/experiments/scores.js";
import { seededRandom } from "../../dist/inversion/random.js";
import { range, STATION, world } from "./passes.js";

export const START_S = Date.parse("2020-06-25T00:00:00Z") / 1000;
export const timeAt = (seconds) => new Date(1000 * (START_S + seconds)).toISOString();
const WIND_M_PER_S = 8;

function waves(seed, strength) {
  const { normal } = seededRandom(seed);
  const all = range(Math.log(2e4), Math.log(1.5e6), 40).map((logLengthM) => {
    const [lengthM, wayRad] = [Math.exp(logLengthM), 100 * normal()];
    const [east, north] = [Math.sin(wayRad), Math.cos(wayRad)].map((part) => (2 * Math.PI * part) / lengthM);
    return {
      east,
      north,
      up: normal() / 900,
      phase: 100 * normal(),
      size: 1.1 * strength * (lengthM / 3e5) ** (1 / 3),
    };
  });
  return (eastM, northM, heightM, seconds) => {
    let sum = 0;
    for (const { east, north, up, phase, size } of all)
      sum += size * Math.cos(east * (eastM - WIND_M_PER_S * seconds) + north * northM + up * heightM + phase);
    return sum * Math.exp(-heightM / 3000) * Math.min(1, 0.5 + heightM / 1500);
  };
}

/** The waves' delay along a straight ray over an Earth of 4/3 the radius. */
function delayM(wave, elevationDeg, azimuthDeg, seconds) {
  const sine = Math.sin(Math.min(elevationDeg + 0.55 * Math.exp(-elevationDeg / 4), 90) * RAD_PER_DEG);
  const stepM = (Math.sqrt((8.5e6 * sine) ** 2 + 2 * 8.5e6 * 9000) - 8.5e6 * sine) / 40;
  const [east, north] = [Math.sin, Math.cos].map((of) => of(azimuthDeg * RAD_PER_DEG) * Math.sqrt(1 - sine ** 2));
  let sum = 0;
  for (let s = stepM / 2; s < 40 * stepM; s += stepM)
    sum += wave(s * east, s * north, s * sine + s ** 2 / 1.7e7, seconds);
  return 1e-6 * sum * stepM;
}

/** A series request with a pass every ten minutes, and the true N of any of its windows at the scored heights. */
export function unevenDay(index, { hours = 8, strength = 1 } = {}) {
  const sky = world(index);
  const wave = waves(index + 1, strength);
  const { normal } = seededRandom(index + 100);
  const passes = range(0, 3600 * hours - 1800, 6 * hours - 2).map((startS, p) => {
    const azimuthDeg = (137.5 * p) % 360;
    const pass = sky.excessPath({ elevationsDeg: p % 2 ? range(0.5, 10, 20) : range(10, 0.5, 20), azimuthDeg });
    const observations = pass.observations.map((o, i) => ({
      ...o,
      time: timeAt(startS + 90 * i),
      excessPathM: o.excessPathM + delayM(wave, o.elevationDeg, azimuthDeg, startS + 90 * i),
    }));
    return { ...pass, satellite: `G${(p % 30) + 1}`, observations };
  });
  const biasM = 0.003 * normal();
  const zenithDelays = range(450, 3600 * hours - 450, 4 * hours).map((s) => ({
    time: timeAt(s),
    totalM: sky.zenithDelayM + delayM(wave, 90, 0, s) + biasM + 0.002 * normal(),
    sigmaM: 0.004,
  }));
  const { pressureHpa, temperatureK, vaporPressureHpa } = sky.surface;
  const surfaces = range(900, 3600 * hours - 900, 2 * hours).map((s) => ({
    time: timeAt(s),
    pressureHpa: pressureHpa + 0.1 * normal(),
    temperatureK: temperatureK + 0.1 * normal(),
    vaporPressureHpa: vaporPressureHpa + wave(0, 0, 0, s) / 4.5,
  }));
  const truthOf = ({ start, end }) => {
    const times = range(...[start, end].map((time) => Date.parse(time) / 1000 - START_S), 9);
    return SCORED_HEIGHTS_M.map((h, i) =>
      times.reduce((sum, s) => sum + wave(0, 0, h, s) / 9, sky.truth.refractivity[i]),
    );
  };
  return {
    sky,
    truthOf,
    request: { station: STATION, passes, zenithDelays, surfaces, options: { outputHeightsM: SCORED_HEIGHTS_M } },
  };
}
