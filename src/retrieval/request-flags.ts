import { toGeodetic } from "../earth/ellipsoid.js";
import { geoidHeightM } from "../earth/geoid.js";
import { norm } from "../earth/vector.js";
import type { Field } from "../field/field.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";
import type { Flag } from "../schemas/retrieval-result.js";
import { above } from "./flags.js";

const LONGEST_REACH_H = 6;
const LOW_ORBIT_RADIUS_M = 15_000_000;

/** An orbit error looks just like water, so one that is not stated cannot be seen in the fit. */
export function orbitFlags({ passes, options }: Pick<RetrievalRequest, "passes" | "options">): Flag[] {
  const unstated = passes.flatMap((pass) =>
    "frequenciesHz" in pass && pass.orbitSigmaM === undefined ? [norm(pass.observations[0].satellitePositionM)] : [],
  );
  if (!unstated.length || options?.horizontalStructure === "none") return [];
  const detail =
    "The orbits were taken as exact. Each metre of their error can pass for millimetres of water: state orbitSigmaM, about 0.03 for precise GNSS orbits, 1.5 for broadcast ones and 15 for Transit.";
  return [
    {
      code: "orbitErrorNotStated",
      effect: unstated.some((radiusM) => radiusM < LOW_ORBIT_RADIUS_M) ? "degraded" : "note",
      detail,
    },
  ];
}

/** With no barometer the pressure comes from the altitude, and 25 m of that pass for a millimetre of water. */
export function altitudeFlags({
  station: { positionM, altitudeM },
  surface,
}: Pick<RetrievalRequest, "station" | "surface">): Flag[] {
  if (!positionM || surface?.pressureHpa !== undefined) return [];
  const { latitudeDeg, longitudeDeg, ellipsoidHeightM } = toGeodetic(positionM);
  const expectedM = ellipsoidHeightM - geoidHeightM(latitudeDeg, longitudeDeg);
  const finding = `altitudeM is # m from the ${expectedM.toFixed(1)} m that positionM gives: it must be above sea level, not above the ellipsoid.`;
  return above("altitudeDisagrees", Math.abs(altitudeM - expectedM), { note: 25, degraded: 60 }, finding);
}

/** For a single window, whose time should be that of its observations. */
export function reachFlags({ tracks }: Field, timeS: number): Flag[] {
  let reachS = 0;
  for (const { track } of tracks)
    for (const sample of track.samples) reachS = Math.max(reachS, Math.abs(sample.timeS - timeS) || 0);
  const finding = "Some observations are # hours from the request's time.";
  return above("farInTime", reachS / 3600, { degraded: LONGEST_REACH_H }, finding);
}
