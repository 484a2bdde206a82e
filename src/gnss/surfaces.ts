import { toEarthFixedM } from "../earth/ellipsoid.js";
import { geoidHeightM } from "../earth/geoid.js";
import { InputError } from "../errors.js";
import type { Station } from "../schemas/fields.js";
import type { Flag } from "../schemas/retrieval-result.js";
import type { TimedSurface } from "../schemas/series.js";
import { Findings, quoteName } from "./findings.js";
import { type GnssFile, readInputs } from "./inputs.js";
import { Weather, type WeatherOptions } from "./receiver/weather.js";
import { siteAt } from "./site.js";

/**
 * The surface values of a series, from tables or RINEX meteorological files: screened, and moved to the antenna.
 * @throws InputError if files are given and none is of weather.
 */
export function readSurfaces(
  files: readonly GnssFile[],
  { latitudeDeg, longitudeDeg, altitudeM }: Station,
  options: WeatherOptions = {},
): { surfaces: TimedSurface[]; flags: Flag[] } {
  const findings = new Findings();
  const inputs = readInputs(files, undefined, findings);
  for (const { name, kind } of inputs.files) {
    if (kind !== "meteorological" && kind !== "unknown") {
      findings.note("fileLeftOut", `${quoteName(name)}: It holds ${kind}, not weather, and was left out.`);
    }
  }
  if (files.length > 0 && inputs.meteorological.length === 0) {
    throw new InputError(`There are no surface values. ${findings.all[0]?.detail ?? ""}`.trimEnd());
  }
  const ellipsoidHeightM = altitudeM + geoidHeightM(latitudeDeg, longitudeDeg);
  const site = siteAt(toEarthFixedM({ latitudeDeg, longitudeDeg, ellipsoidHeightM }));
  return { surfaces: new Weather(inputs.meteorological, site, "", findings, options).surfaces(), flags: findings.all };
}
