import type { AirColumn } from "../atmosphere/column.js";
import { RAD_PER_ARCSEC, RAD_PER_DEG } from "../earth/constants.js";
import { curvatureRadiusM } from "../earth/ellipsoid.js";
import { InputError } from "../errors.js";
import { inner } from "../inversion/dense.js";
import { seededRandom } from "../inversion/random.js";
import { toSounding } from "../priors/sounding.js";
import { targetAtAltitude } from "../rays/geometry.js";
import { FEWEST_OBSERVATIONS, type Pass } from "../schemas/passes.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";
import type { SimulatedRay, SimulationRequest, SimulationResult } from "../schemas/simulation.js";
import { checkSimulationRequest } from "../validation/simulation.js";
import { airOf, fineAir, surfaceOf } from "./true-air.js";

const MOST_ALTITUDE_OFFSET_M = 100;

function ascentAir({ ascent, station }: SimulationRequest): AirColumn | undefined {
  if (!ascent) return undefined;
  const sounding = toSounding(ascent, station.latitudeDeg);
  if (typeof sounding === "string") throw InputError.at("/ascent", `The ascent cannot be used: ${sounding}.`);
  if (Math.abs(sounding.altitudeM - station.altitudeM) > MOST_ALTITUDE_OFFSET_M) {
    const expected = `within ${MOST_ALTITUDE_OFFSET_M} m of the ascent's first level, ${Math.round(sounding.altitudeM)}`;
    throw InputError.at(
      "/station/altitudeM",
      `Got ${station.altitudeM}; expected ${expected}, where the antenna is put.`,
    );
  }
  return airOf(sounding);
}

function noisyPass(request: SimulationRequest, rays: SimulatedRay[]): Pass {
  const { satelliteAltitudeM, azimuthDeg } = request;
  const { kind = "excessPath", noiseM = 0.02, noiseArcsec = 2, seed = 1 } = request.retrievalRequest ?? {};
  const { normal } = seededRandom(seed);
  const reached = rays.filter((ray) => ray.reached);
  if (reached.length < FEWEST_OBSERVATIONS) {
    throw InputError.at(
      "/elevationsDeg",
      `Rays reach ${reached.length} of these; a retrieval request needs ${FEWEST_OBSERVATIONS}.`,
    );
  }
  const direction = ({ elevationDeg }: SimulatedRay) => ({
    elevationDeg,
    ...(azimuthDeg !== undefined && { azimuthDeg }),
  });
  // Even a pass without noise must state some error: the retrieval's levels are coarser than these.
  if (kind === "bending") {
    const observations = reached.map((ray) => ({
      ...direction(ray),
      bendingArcsec: (ray.bendingArcsec ?? 0) + noiseArcsec * normal(),
    }));
    return { kind, satelliteAltitudeM, sigmaArcsec: noiseArcsec || 0.5, observations };
  }
  const observations = reached.map((ray) => ({
    ...direction(ray),
    excessPathM: (ray.excessPathM ?? 0) + noiseM * normal(),
  }));
  return { kind, satelliteAltitudeM, sigmaM: Math.max(noiseM, 0.001), observations };
}

function retrievalRequestOf(request: SimulationRequest, rays: SimulatedRay[], air?: AirColumn): RetrievalRequest {
  return {
    station: request.station,
    time: request.retrievalRequest?.time ?? request.ascent?.time ?? "",
    ...(air && { surface: surfaceOf(air) }),
    passes: [noisyPass(request, rays)],
    options: { horizontalStructure: "none" },
  };
}

/**
 * Traces rays through a given profile or ascent.
 * @throws InputError if the request is not valid.
 */
export function simulate(value: SimulationRequest | unknown): SimulationResult {
  const request = checkSimulationRequest(value);
  const { station, profile, satelliteAltitudeM, azimuthDeg, elevationsDeg } = request;
  const air = ascentAir(request);
  const { tracer, refractivity, zenithDelayM } = fineAir(
    air?.grid.heightM ?? profile?.heightM ?? [],
    air?.refractivity ?? profile?.refractivity ?? [],
  );
  const earthRadiusM = curvatureRadiusM(station.latitudeDeg, azimuthDeg);
  const kernel = new Float64Array(refractivity.length);
  const rays = elevationsDeg.map((elevationDeg): SimulatedRay => {
    const ray = tracer.trace(
      targetAtAltitude(earthRadiusM, station.altitudeM, satelliteAltitudeM, elevationDeg * RAD_PER_DEG),
      kernel,
    );
    if (!ray) return { elevationDeg, reached: false };
    const alongRayDelayM = inner(kernel, refractivity);
    return {
      elevationDeg,
      reached: true,
      apparentElevationDeg: ray.apparentElevationRad / RAD_PER_DEG,
      bendingArcsec: ray.bendingRad / RAD_PER_ARCSEC,
      excessPathM: ray.excessPathM,
      alongRayDelayM,
      curvatureM: ray.excessPathM - alongRayDelayM,
    };
  });
  return {
    rays,
    zenithTotalDelayM: zenithDelayM,
    ...(air && { precipitableWaterMm: air.precipitableWaterMm() }),
    ...(request.retrievalRequest && { retrievalRequest: retrievalRequestOf(request, rays, air) }),
  };
}
