import { interpolate } from "../atmosphere/interpolation.js";
import { specificHumidityGPerKg } from "../atmosphere/moist-air.js";
import { groundDistanceM } from "../earth/ellipsoid.js";
import { altitudeScale } from "../earth/gravity.js";
import { rounded } from "../inversion/statistics.js";
import type { Ascent } from "../schemas/ascent.js";
import type { Station } from "../schemas/fields.js";
import { printable, readableTime } from "../wording/text.js";
import { HOUR_MS } from "./timeline.js";

/** A sonde's humidity by height above the antenna, from there up to `topKm`. */
export function sondeHumidity(ascent: Ascent, station: Station, topKm: number) {
  const { toGeometricM } = altitudeScale(station.latitudeDeg);
  const levels = ascent.altitudeM.flatMap((altitudeM, i) => {
    const [pressureHpa, vaporHpa] = [ascent.pressureHpa[i], ascent.vaporPressureHpa[i]];
    if (altitudeM === null || pressureHpa === null || vaporHpa === null) return [];
    const geometricM = ascent.altitudeKind === "geometric" ? altitudeM : toGeometricM(altitudeM);
    const heightKm = (geometricM - station.altitudeM) / 1000;
    return heightKm < 0 || heightKm > topKm ? [] : { heightKm, gPerKg: specificHumidityGPerKg(vaporHpa, pressureHpa) };
  });
  const [heightsKm, gPerKg] = [levels.map((level) => level.heightKm), levels.map((level) => level.gPerKg)];
  const spans = (heightKm: number) => heightKm >= heightsKm[0] && heightKm < heightsKm[heightsKm.length - 1];
  return {
    heightsKm,
    gPerKg,
    at: (heightKm: number) => (spans(heightKm) ? interpolate(heightsKm, gPerKg, heightKm) : undefined),
  };
}

/** Beyond these a sonde tells of other air than the passes crossed. */
const NEAR_KM = 100;
const NEAR_H = 3;

/** Which sonde this is, and how far it is from a profile in place and time. */
export function sondeOffset(ascent: Ascent, profile: { station: Station; time: string }) {
  const { station, time, latitudeDeg, longitudeDeg } = ascent;
  const isPlaced = latitudeDeg !== undefined && longitudeDeg !== undefined;
  const distanceKm = isPlaced ? groundDistanceM({ latitudeDeg, longitudeDeg }, profile.station) / 1000 : undefined;
  const laterH = time ? (Date.parse(time) - Date.parse(profile.time)) / HOUR_MS : undefined;
  const span = (hours: number) => (hours < 48 ? `${rounded(hours, 1)} h` : `${Math.round(hours / 24)} days`);
  const parts = [
    station && printable(station),
    time ? readableTime(time) : "with no date",
    distanceKm === undefined ? "with no position" : `${distanceKm.toFixed(0)} km away`,
    laterH && `${span(Math.abs(laterH))} ${laterH > 0 ? "later" : "earlier"}`,
  ];
  // What is unknown counts as just near enough, so that a sonde that is known to be near comes first.
  const remoteness = Math.max((distanceKm ?? NEAR_KM) / NEAR_KM, Math.abs(laterH ?? NEAR_H) / NEAR_H);
  return { text: parts.filter(Boolean).join(", "), remoteness, isFar: remoteness > 1 };
}
