// In words, what files cover.

import { formatUnix } from "../earth/time-scales.js";
import type { Model } from "../formats/models/index.js";
import { rounded } from "../inversion/statistics.js";
import { readableTime } from "../wording/text.js";
import { eastOfDeg, type Place } from "./stencil.js";

const degrees = (value: number, [plus, minus]: string): string =>
  `${rounded(Math.abs(value), 2)}° ${value < 0 ? minus : plus}`;

export const placeWords = ({ latitudeDeg, longitudeDeg }: Place): string =>
  `${degrees(latitudeDeg, "NS")}, ${degrees(eastOfDeg(longitudeDeg, 0), "EW")}`;

export function timeWords(timesUnixS: Iterable<number>): string {
  const sorted = [...new Set(timesUnixS)].sort((a, b) => a - b);
  const [first, last] = [sorted[0], sorted[sorted.length - 1]].map((unixS) => readableTime(formatUnix(unixS)));
  return first === last ? `at ${first}` : `from ${first} to ${last}`;
}

export function modelWords({ grid: { latitudeDeg, longitudeDeg }, timesUnixS }: Model): string {
  // Longitudes count from a node near the middle, so that a grid may cross the date line.
  const middleDeg = longitudeDeg[longitudeDeg.length >> 1];
  let [south, north, west, east] = [90, -90, 180, -180];
  for (let i = 0; i < latitudeDeg.length; i++) {
    const eastDeg = eastOfDeg(longitudeDeg[i], middleDeg);
    if (Number.isNaN(latitudeDeg[i] + eastDeg)) continue;
    [south, north] = [Math.min(south, latitudeDeg[i]), Math.max(north, latitudeDeg[i])];
    [west, east] = [Math.min(west, eastDeg), Math.max(east, eastDeg)];
  }
  const across =
    east - west > 350
      ? "all longitudes"
      : [west, east].map((deg) => degrees(eastOfDeg(deg + middleDeg, 0), "EW")).join(" to ");
  const count = timesUnixS.size > 2 ? `, at ${timesUnixS.size} times` : "";
  return `covers a grid within ${degrees(south, "NS")} to ${degrees(north, "NS")} and ${across}${count}${count ? "" : ","} ${timeWords(timesUnixS)}`;
}
