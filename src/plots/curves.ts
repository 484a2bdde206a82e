import * as Plot from "@observablehq/plot";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import type { Key } from "./legend.js";
import { COLORS } from "./svg.js";

/** With fewer levels than this, a line alone would hide where they are. */
const FEW_LEVELS = 8;
/** The depth that a measured surface humidity speaks for. */
const SURFACE_LAYER_M = 250;

export const RETRIEVED: Key = { text: "Retrieved, ± 1 s.e.", color: COLORS.blue, band: 0.25 };
export const WITHOUT_PASSES: Key = { text: "Without the passes", color: COLORS.purple, dash: "7 3" };
export const SONDE: Key = { text: "Sonde", color: COLORS.ink };

export const BACKGROUND: Key = { text: "Background", color: COLORS.green, dash: "2 3" };

/** What was known before the passes and the zenith delay: the climate or the background, and the surface values. */
export const firstGuessKey = ({ provenance }: RetrievalResult): Key => ({
  text: provenance.firstGuess === "background" ? "First guess" : "Prior",
  color: COLORS.grey,
  dash: "2 3",
});

export const strokeOf = ({ color, dash }: Key, strokeWidth = dash ? 1.6 : 2.2) => ({
  stroke: color,
  strokeWidth,
  strokeDasharray: dash,
});

/** At each height, whether the first guess outweighs the observations: over half of its variance is left. */
export function assumedLevels({ profile, surface, diagnostics: { prior } }: RetrievalResult): boolean[] {
  return profile.heightM.map((heightM, i) => {
    if (heightM <= SURFACE_LAYER_M && surface.vaporPressureHpa.source !== "assumed") return false;
    return profile.specificHumiditySigmaGPerKg[i] > Math.SQRT1_2 * prior.specificHumiditySigmaGPerKg[i];
  });
}

/** A quantity by height, with its errors as a band if the key has one. */
export function heightCurve(
  key: Key,
  heightsKm: number[],
  values: number[],
  sigmas: number[] = [],
  floor = Number.NEGATIVE_INFINITY,
): Plot.Markish {
  const levels = heightsKm.map((y, i) => ({
    y,
    x: values[i],
    x1: Math.max(floor, values[i] - sigmas[i]),
    x2: values[i] + sigmas[i],
  }));
  const span = { y: "y", x1: "x1", x2: "x2" };
  const few = levels.length < FEW_LEVELS;
  return [
    key.band ? Plot.areaX(levels, { ...span, fill: key.color, fillOpacity: key.band }) : null,
    key.band && few ? Plot.ruleY(levels, { ...span, stroke: key.color }) : null,
    Plot.line(levels, { x: "x", y: "y", ...strokeOf(key, key === SONDE ? 1.2 : undefined) }),
    few ? Plot.dot(levels, { x: "x", y: "y", fill: key.color }) : null,
  ];
}
