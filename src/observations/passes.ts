import { RAD_PER_DEG, SPEED_OF_LIGHT_M_PER_S } from "../earth/constants.js";
import { curvatureRadiusM, localFrame, toGeodetic } from "../earth/ellipsoid.js";
import { parseTimeS } from "../earth/iso-time.js";
import { dot, norm, scale, subtract, type Vector } from "../earth/vector.js";
import { satelliteOffset, targetAtAltitude } from "../rays/geometry.js";
import type { Station } from "../schemas/fields.js";
import type { CarrierPhasePass, DopplerPass, Pass } from "../schemas/passes.js";
import { lowestTimeS, type Sample, type Track } from "./track.js";

const DEFAULT_SIGMA_M = 0.02;
const DEFAULT_CLOCK_CORRELATION_S = 450;

interface Direction {
  elevationDeg: number;
  azimuthDeg?: number;
  time?: string;
}

/** Every sample is built here, so that all have one shape, which keeps the loops over them fast. */
function makeSample(
  index: number,
  value: number,
  sigma: number,
  from: Partial<Sample> & Pick<Sample, "elevationRad" | "rangeM" | "antennaRadiusM">,
): Sample {
  return {
    indexes: [index],
    value,
    sigma,
    arc: 0,
    elevationRad: from.elevationRad,
    rangeM: from.rangeM,
    antennaRadiusM: from.antennaRadiusM,
    azimuthRad: from.azimuthRad ?? Number.NaN,
    timeS: from.timeS ?? Number.NaN,
    byOrbitM: undefined,
    geometryFreeM: undefined,
    centralRadPerS: undefined,
    radialMPerS: undefined,
    apparentRad: undefined,
  };
}

function pointedSample(
  station: Station,
  satelliteAltitudeM: number,
  direction: Direction,
  index: number,
  value: number,
  sigma: number,
): Sample {
  const { elevationDeg, azimuthDeg, time } = direction;
  const earthRadiusM = curvatureRadiusM(station.latitudeDeg, azimuthDeg);
  const sample = makeSample(
    index,
    value,
    sigma,
    targetAtAltitude(earthRadiusM, station.altitudeM, satelliteAltitudeM, elevationDeg * RAD_PER_DEG),
  );
  if (azimuthDeg !== undefined) sample.azimuthRad = azimuthDeg * RAD_PER_DEG;
  if (time) sample.timeS = parseTimeS(time);
  return sample;
}

/** Turns Earth-fixed satellite positions into directions from the antenna. */
function skyOf({ positionM = [], altitudeM }: Station) {
  const { latitudeDeg, longitudeDeg } = toGeodetic(positionM);
  const { east, north, up } = localFrame(latitudeDeg, longitudeDeg);
  const toLocal = (vector: Vector) => [dot(vector, east), dot(vector, north), dot(vector, up)];
  const look = (observation: { time: string; satellitePositionM: Vector }) => {
    const chordM = toLocal(subtract(observation.satellitePositionM, positionM));
    const rangeM = norm(chordM);
    const azimuthRad = Math.atan2(chordM[0], chordM[1]);
    return {
      sight: scale(chordM, 1 / rangeM),
      rangeM,
      azimuthRad,
      elevationRad: Math.atan2(chordM[2], Math.hypot(chordM[0], chordM[1])),
      antennaRadiusM: curvatureRadiusM(latitudeDeg, azimuthRad / RAD_PER_DEG) + altitudeM,
      timeS: parseTimeS(observation.time),
    };
  };
  return { toLocal, look };
}

/** (f₁² L₁ − f₂² L₂) / (f₁² − f₂²), written so that the large range is not amplified. */
const ionosphereFree = ([first, second]: number[], [firstHz, secondHz]: number[]): number =>
  second === undefined ? first : first + ((first - second) * secondHz ** 2) / (firstHz ** 2 - secondHz ** 2);

const inMetres = (cycles: number[], frequenciesHz: number[]): number[] =>
  cycles.map((count, i) => (count * SPEED_OF_LIGHT_M_PER_S) / frequenciesHz[i]);

function phaseSamples(
  { observations, frequenciesHz, sigmaM = DEFAULT_SIGMA_M }: CarrierPhasePass,
  station: Station,
): Sample[] {
  const { look } = skyOf(station);
  return observations.map((observation, i) => {
    const view = look(observation);
    const phasesM = inMetres(observation.phaseCycles, frequenciesHz);
    const excessM = ionosphereFree(phasesM, frequenciesHz) - (observation.clockOffsetM ?? 0) - view.rangeM;
    const sample = makeSample(i, excessM, sigmaM, view);
    sample.byOrbitM = view.sight;
    sample.geometryFreeM = phasesM[0] - phasesM[1];
    return sample;
  });
}

/** The value is the shift that the air adds to that of the straight chord (eq. 5). */
function dopplerSamples(
  { observations, frequenciesHz, sigmaHz }: DopplerPass,
  station: Station,
  hertzPerMPerS: number,
): Sample[] {
  const { look, toLocal } = skyOf(station);
  return observations.map((observation, i) => {
    const view = look(observation);
    const velocity = toLocal(observation.satelliteVelocityMPerS);
    const rangeRate = dot(velocity, view.sight);
    const pathRate = -ionosphereFree(inMetres(observation.dopplerHz, frequenciesHz), frequenciesHz);
    const sample = makeSample(
      i,
      hertzPerMPerS * (pathRate - (observation.clockDriftMPerS ?? 0) - rangeRate),
      sigmaHz,
      view,
    );

    const { acrossM, upM } = satelliteOffset(view);
    const acrossRate = velocity[0] * Math.sin(view.azimuthRad) + velocity[1] * Math.cos(view.azimuthRad);
    const radiusM = Math.hypot(acrossM, upM);
    sample.centralRadPerS = (upM * acrossRate - acrossM * velocity[2]) / radiusM ** 2;
    sample.radialMPerS = (acrossM * acrossRate + upM * velocity[2]) / radiusM;
    sample.byOrbitM = scale(subtract(velocity, scale(view.sight, rangeRate)), hertzPerMPerS / view.rangeM);
    return sample;
  });
}

function samplesOf(pass: Pass, station: Station, hertzPerMPerS: number): Sample[] {
  switch (pass.kind) {
    case "excessPath":
      return pass.observations.map((o, i) =>
        pointedSample(station, pass.satelliteAltitudeM, o, i, o.excessPathM, pass.sigmaM ?? DEFAULT_SIGMA_M),
      );
    case "bending":
      return pass.observations.map((o, i) =>
        pointedSample(station, pass.satelliteAltitudeM, o, i, o.bendingArcsec, pass.sigmaArcsec),
      );
    case "carrierPhase":
      return phaseSamples(pass, station);
    case "doppler":
      return dopplerSamples(pass, station, hertzPerMPerS);
  }
}

/** A pass of any kind as a track, its samples still in the request's order. */
export function toTrack(pass: Pass, index: number, station: Station): Track {
  const hertzPerMPerS = pass.kind === "doppler" ? -pass.frequenciesHz[0] / SPEED_OF_LIGHT_M_PER_S : 0;
  const errors: Partial<Pick<CarrierPhasePass, "orbitSigmaM" | "clockSigmaM" | "clockCorrelationS">> & {
    kind: string;
  } = pass;
  const samples = samplesOf(pass, station, hertzPerMPerS);
  return {
    pass: index,
    kind: pass.kind,
    satellite: pass.satellite,
    fromRinex: pass.kind === "excessPath" && pass.origin === "rinex",
    lowestS: lowestTimeS(samples),
    scatter: 1,
    samples,
    orbitSigmaM: errors.orbitSigmaM ?? 0,
    clockSigmaM: errors.clockSigmaM ?? 0,
    clockCorrelationS: errors.clockCorrelationS ?? DEFAULT_CLOCK_CORRELATION_S,
    hertzPerMPerS,
  };
}
