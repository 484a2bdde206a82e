import { SECONDS_PER_DAY } from "../earth/constants.js";
import { formatUnix } from "../earth/time-scales.js";
import type { ModelStep } from "../formats/models/index.js";
import { rounded } from "../inversion/statistics.js";
import type { TimedBackground } from "../schemas/background.js";
import type { Station } from "../schemas/fields.js";
import { type Column, columnAbove, profileOf, refractivityAt } from "./column.js";
import type { Stencil, Stencils } from "./stencil.js";

function columnAt(station: Station, { levels }: ModelStep, { nodes, weights }: Stencil): Column | string {
  const at = (values: Float32Array) => nodes.reduce((sum, node, i) => sum + weights[i] * values[node], 0);
  return columnAbove(
    station,
    levels.map(({ pressureHpa, geopotentialM, temperatureK, humidityGPerKg }) => ({
      pressureHpa,
      geopotentialM: at(geopotentialM),
      temperatureK: at(temperatureK),
      humidityGPerKg: at(humidityGPerKg),
    })),
  );
}

/** Differences across the station at fixed altitudes. */
function slopesOf(station: Station, step: ModelStep, { levels }: Column, sides: Stencils["sides"]) {
  const columns = sides?.stencils
    .map((stencil) => columnAt(station, step, stencil))
    .filter((column) => typeof column !== "string");
  if (!sides || columns?.length !== 4) return undefined;
  const heightsM = levels.map(({ geopotentialM }) => geopotentialM);
  const [north, south, east, west] = columns.map((column) => refractivityAt(column, heightsM));
  const slope = (to: number[], from: number[]) =>
    to.map((n, i) => rounded((100 * (n - from[i])) / (2 * sides.reachKm), 3));
  return { northRefractivityPer100Km: slope(north, south), eastRefractivityPer100Km: slope(east, west) };
}

/** Those of an analysis; they grow with the forecast's range, the distance to the nodes and the depth of made-up air. */
function errorsOf({ unixS, runUnixS = unixS }: ModelStep, distanceKm: number, belowM: number) {
  const days = Math.min(Math.max(unixS - runUnixS, 0) / SECONDS_PER_DAY, 10);
  return {
    temperatureSigmaK: rounded(Math.hypot(1.5, 0.5 * days, distanceKm / 150, belowM / 300), 2),
    relativeHumiditySigmaPct: rounded(Math.hypot(15, 7 * Math.sqrt(days), distanceKm / 15), 1),
    pressureSigmaHpa: rounded(Math.hypot(0.8, 0.7 * days, distanceKm / 250, belowM / 1500), 2),
  };
}

/** The background that one step of a model gives a station, or in words why it gives none. */
export function modelBackground(
  station: Station,
  step: ModelStep,
  { centre, sides }: Stencils,
): TimedBackground | string {
  const column = columnAt(station, step, centre);
  if (typeof column === "string") return column;
  return {
    time: formatUnix(step.unixS),
    ...profileOf(station, column),
    ...slopesOf(station, step, column, sides),
    ...errorsOf(step, centre.distanceKm, column.belowM),
  };
}
