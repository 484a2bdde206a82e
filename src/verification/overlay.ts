import { parseTimeS } from "../earth/iso-time.js";
import { InputError } from "../errors.js";
import type { Soundings } from "../formats/soundings/index.js";
import { withGeometricAltitudes } from "../priors/sounding.js";
import type { Ascent } from "../schemas/ascent.js";
import { MOST_SHOWN, type SoundingsResult } from "../schemas/verification.js";

function thinned(ascent: Ascent): Ascent {
  const stride = Math.ceil(ascent.altitudeM.length / MOST_SHOWN.levels);
  const thin = (values: (number | null)[]) => values.filter((_, i) => i % stride === 0);
  const { altitudeM, pressureHpa, temperatureK, vaporPressureHpa } = ascent;
  return {
    ...ascent,
    altitudeM: thin(altitudeM),
    pressureHpa: thin(pressureHpa),
    temperatureK: thin(temperatureK),
    vaporPressureHpa: thin(vaporPressureHpa),
  };
}

/** Ascents few and small enough to draw over a profile, the nearest to `time` first. */
export function overlaysOf({ ascents, skipped }: Soundings, time?: string): SoundingsResult {
  const apartS = (ascent: Ascent) =>
    time && ascent.time ? Math.abs(parseTimeS(ascent.time) - parseTimeS(time)) : Number.MAX_VALUE;
  const nearest = ascents.toSorted((a, b) => apartS(a) - apartS(b)).slice(0, MOST_SHOWN.ascents);
  const drawable = nearest.map(withGeometricAltitudes).filter(({ altitudeM }) => altitudeM.length > 1);
  if (!drawable.length) throw new InputError("No ascent has the altitudes that would place its levels.");
  return { ascents: drawable.map(thinned), ascentCount: ascents.length, skipped };
}
