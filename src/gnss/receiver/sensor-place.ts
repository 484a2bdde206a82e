import { norm, subtract } from "../../earth/vector.js";
import type { WeatherFile } from "../../formats/weather-file.js";
import { quote } from "../findings.js";
import { type Site, siteAt } from "../site.js";
import { siteOf } from "./occupations.js";

const [FARTHEST_M, HIGHEST_M] = [10_000, 300];
/** A barometer of unknown height is taken to be beside the antenna, give or take a building. */
const UNKNOWN_HEIGHT_SIGMA_M = 10;

export interface SensorPlace {
  belowM: number;
  belowSigmaM: number;
}

interface Placing {
  /** Undefined if the sensors cannot speak for the air at the antenna. */
  place?: SensorPlace;
  /** `detail` follows the file's name. */
  note?: { code: string; detail: string };
}

const leftOut = (why: string): Placing => ({ note: { code: "weatherLeftOut", detail: `was left out: ${why}.` } });

function heightOf({ ellipsoidHeightM, positionM }: WeatherFile, site: Site): Placing {
  const heightM = ellipsoidHeightM ?? (positionM && siteAt(positionM).ellipsoidHeightM);
  if (heightM === undefined) {
    const detail =
      "does not give the barometer's height; the antenna's was assumed, ±10 m. Give the barometer's altitude.";
    return {
      place: { belowM: 0, belowSigmaM: UNKNOWN_HEIGHT_SIGMA_M },
      note: { code: "barometerHeightUnknown", detail },
    };
  }
  const belowM = site.ellipsoidHeightM - heightM;
  // RINEX asks for the height above the ellipsoid, but an altitude above the sea is often written instead.
  const belowIfAltitudeM = site.altitudeM - heightM;
  if (Math.abs(belowIfAltitudeM) + UNKNOWN_HEIGHT_SIGMA_M >= Math.abs(belowM))
    return { place: { belowM, belowSigmaM: 0 } };
  const detail =
    "gives a height that looks like an altitude above sea level, though RINEX asks for one above the ellipsoid. " +
    "The pressure's error covers both.";
  return {
    place: { belowM: (belowM + belowIfAltitudeM) / 2, belowSigmaM: Math.abs(belowM - belowIfAltitudeM) / 2 },
    note: { code: "barometerHeightDoubtful", detail },
  };
}

/** Where a file's sensors stand. The user's own altitude of the barometer goes before the file's. */
export function placeSensors(file: WeatherFile, site: Site, markerName: string, altitudeM?: number): Placing {
  const distanceM = file.positionM ? norm(subtract(file.positionM, site.positionM)) : 0;
  if (distanceM > FARTHEST_M) {
    return leftOut(
      `its SENSOR POS XYZ/H is ${Math.round(distanceM / 1000)} km from the antenna, and the limit is 10 km`,
    );
  }
  if (!file.positionM && file.markerName && markerName && siteOf(file.markerName) !== siteOf(markerName)) {
    return leftOut(
      `its marker name ${quote(file.markerName)} is not the observations' ${quote(markerName)}, and it gives no ` +
        "position. If it is this station's, correct its MARKER NAME",
    );
  }
  const placing =
    altitudeM === undefined ? heightOf(file, site) : { place: { belowM: site.altitudeM - altitudeM, belowSigmaM: 0 } };
  const apartM = Math.round(Math.abs(placing.place?.belowM ?? 0));
  if (apartM <= HIGHEST_M) return placing;
  const source = altitudeM === undefined ? "its SENSOR POS XYZ/H" : "the altitude that was given";
  return leftOut(`${source} puts the barometer ${apartM} m of height from the antenna, and the limit is 300 m`);
}
