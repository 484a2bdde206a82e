// Passes of every kind through made-up air, for closed loops.
import { readFileSync } from "node:fs";
import { RAD_PER_DEG, SPEED_OF_LIGHT_M_PER_S } from "../../dist/earth/constants.js";
import { curvatureRadiusM, localFrame, toEarthFixedM } from "../../dist/earth/ellipsoid.js";
import { dot, norm, subtract } from "../../dist/earth/vector.js";
import { SCORED_HEIGHTS_M, trueValues } from "../../dist/experiments/scores.js";
import { airOf, fineAir, surfaceOf } from "../../dist/experiments/true-air.js";
import { seededRandom } from "../../dist/inversion/random.js";
import { toSounding } from "../../dist/priors/sounding.js";
import { targetAtAltitude } from "../../dist/rays/geometry.js";

const read = (name) => readFileSync(new URL(`../../examples/${name}`, import.meta.url), "utf8");
export const example = (name) => JSON.parse(read(`${name}.json`));
export const ASCENTS = read("ascents.jsonl")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));

export const range = (from, to, count) =>
  Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));

const GPS_ALTITUDE_M = 20_200_000;
const START_MS = Date.parse("2020-06-25T12:00:00Z");
const timeAt = (seconds) => new Date(START_MS + 1000 * seconds).toISOString();
const place = { latitudeDeg: 55, longitudeDeg: 10 };
export const STATION = { ...place, altitudeM: 20, positionM: toEarthFixedM({ ...place, ellipsoidHeightM: 60 }) };
const { east, north, up } = localFrame(55, 10);

/** A circular orbit, fixed to the Earth, that rises in the north-east and passes to one side of the zenith. */
function orbit(altitudeM) {
  const radiusM = norm(STATION.positionM) + altitudeM;
  const radPerS = Math.sqrt(3.986e14 / radiusM ** 3);
  const top = up.map((u, i) => u * Math.cos(0.15) + east[i] * Math.sin(0.15));
  const riseRad = Math.acos(norm(STATION.positionM) / radiusM / Math.cos(0.15)) - 0.012;
  const positionAt = (s) =>
    top.map((t, i) => radiusM * (t * Math.cos(riseRad - radPerS * s) + north[i] * Math.sin(riseRad - radPerS * s)));
  return { positionAt, durationS: 0.16 / radPerS };
}

/** One ascent's air, and the passes that a station under it would measure. */
export function world(index, seed = index) {
  const air = airOf(toSounding(ASCENTS[index]));
  const { tracer, zenithDelayM } = fineAir(air.grid.heightM, air.refractivity);
  const { normal } = seededRandom(seed);
  const rayAt = (elevationDeg, azimuthDeg) =>
    tracer.trace(targetAtAltitude(curvatureRadiusM(55, azimuthDeg), 20, GPS_ALTITUDE_M, elevationDeg * RAD_PER_DEG));
  const phasePathM = (satelliteM) => {
    const chordM = subtract(satelliteM, STATION.positionM);
    const rangeM = norm(chordM);
    const azimuthDeg = Math.atan2(dot(chordM, east), dot(chordM, north)) / RAD_PER_DEG;
    const target = {
      rangeM,
      elevationRad: Math.asin(dot(chordM, up) / rangeM),
      antennaRadiusM: curvatureRadiusM(55, azimuthDeg) + 20,
    };
    return rangeM + tracer.trace(target).excessPathM;
  };
  /** Phase advance at 1 GHz. */
  const ionosphereM = (s, durationS) => 30 - 12 * (s / durationS) + 3 * (s / durationS) ** 2;

  return {
    air,
    zenithDelayM,
    truth: trueValues(air),
    surface: surfaceOf(air),
    request: (passes, more = {}) => ({
      station: STATION,
      time: timeAt(600),
      passes,
      ...more,
      options: { horizontalStructure: "none", outputHeightsM: SCORED_HEIGHTS_M, ...more.options },
    }),
    excessPath: ({ elevationsDeg = range(0.2, 10, 50), sigmaM = 0.02, azimuthDeg, stepS, constantM = 0 } = {}) => ({
      kind: "excessPath",
      satelliteAltitudeM: GPS_ALTITUDE_M,
      sigmaM,
      observations: elevationsDeg.map((elevationDeg, i) => ({
        elevationDeg,
        excessPathM: rayAt(elevationDeg, azimuthDeg).excessPathM + constantM + sigmaM * normal(),
        ...(azimuthDeg !== undefined && { azimuthDeg }),
        ...(stepS && { time: timeAt(i * stepS) }),
      })),
    }),
    bending: (sigmaArcsec) => ({
      kind: "bending",
      satelliteAltitudeM: GPS_ALTITUDE_M,
      sigmaArcsec,
      observations: range(0.2, 10, 50).map((elevationDeg) => ({
        elevationDeg,
        bendingArcsec: (3600 * rayAt(elevationDeg).bendingRad) / RAD_PER_DEG + sigmaArcsec * normal(),
      })),
    }),
    carrierPhase({ frequenciesHz, altitudeM = GPS_ALTITUDE_M, orbitErrorM = [0, 0, 0], orbitSigmaM }) {
      const { positionAt, durationS } = orbit(altitudeM);
      const observations = range(0, durationS, 50).map((s) => {
        const clockOffsetM = 5000 - 0.3 * s;
        const pathM = phasePathM(positionAt(s)) + clockOffsetM + 0.02 * normal();
        return {
          time: timeAt(s),
          satellitePositionM: positionAt(s).map((x, i) => x + orbitErrorM[i]),
          phaseCycles: frequenciesHz.map(
            (hz, i) => ((pathM - ionosphereM(s, durationS) * (1e9 / hz) ** 2) * hz) / SPEED_OF_LIGHT_M_PER_S + 1234 * i,
          ),
          clockOffsetM,
        };
      });
      return { kind: "carrierPhase", frequenciesHz, sigmaM: 0.02, ...(orbitSigmaM && { orbitSigmaM }), observations };
    },
    /** The shift is the rate of the whole phase path, by differences: not the product's formula. */
    doppler(sigmaHz, frequenciesHz = [399_968_000, 149_988_000]) {
      const { positionAt, durationS } = orbit(1_075_000);
      const rate = (of, s) => (of(s + 0.01) - of(s - 0.01)) / 0.02;
      const observations = range(0, durationS, 50).map((s) => {
        const pathRate =
          rate((t) => phasePathM(positionAt(t)), s) +
          7 +
          (sigmaHz * normal() * SPEED_OF_LIGHT_M_PER_S) / frequenciesHz[0];
        const ionosphereRate = frequenciesHz.length > 1 ? rate((t) => ionosphereM(t, durationS), s) : 0;
        return {
          time: timeAt(s),
          satellitePositionM: positionAt(s),
          satelliteVelocityMPerS: [0, 1, 2].map((i) => rate((t) => positionAt(t)[i], s)),
          dopplerHz: frequenciesHz.map(
            (hz) => (-(pathRate - ionosphereRate * (1e9 / hz) ** 2) * hz) / SPEED_OF_LIGHT_M_PER_S,
          ),
        };
      });
      return { kind: "doppler", frequenciesHz, sigmaHz, observations };
    },
  };
}

/** RMS difference over the lowest 5 km of the scored heights. */
export const lowError = (values, truth) =>
  Math.hypot(...truth.slice(0, 21).map((x, i) => values[i] - x)) / Math.sqrt(21);

export const flagCodes = ({ quality }) => quality.flags.map(({ code }) => code);

/** The paths to any number in a value that is not finite. */
export function nonFinite(value, path = "") {
  if (typeof value === "number") return Number.isFinite(value) ? [] : [path];
  return value && typeof value === "object"
    ? Object.entries(value).flatMap(([key, inner]) => nonFinite(inner, `${path}/${key}`))
    : [];
}
