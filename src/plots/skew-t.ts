import * as Plot from "@observablehq/plot";
import {
  DRY_GAS_CONSTANT_J_PER_KG_K,
  dewPointK,
  EPSILON,
  saturationPressureHpa,
  ZERO_CELSIUS_K,
} from "../atmosphere/moist-air.js";
import { extent } from "../formats/table/numbers.js";
import type { Ascent } from "../schemas/ascent.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import { celsius, withSigma } from "../wording/text.js";
import { assumedLevels, SONDE, strokeOf } from "./curves.js";
import { type Key, keyLegend } from "./legend.js";
import { frameOf, nearestIndex, type Panel, type Size, shownHeightsKm } from "./panel.js";
import { COLORS } from "./svg.js";

const HEAT_CAPACITY_J_PER_KG_K = 1005.7;
const LATENT_HEAT_J_PER_KG = 2.501e6;
const ISOBARS_HPA = [1000, 925, 850, 700, 600, 500, 400, 300, 200, 150, 100, 70, 50];
/** A dew point of about −100 °C: off the chart, where a band that reaches zero humidity ends. */
const LEAST_VAPOR_HPA = 1e-5;
const DASH = "6 4";
const DEW_POINT: Key = { text: "Dew point, ± 1 s.e.", color: COLORS.blue, band: 0.25 };
const TEMPERATURE: Key = { text: "Temperature", color: COLORS.vermilion, band: 0.15, dash: DASH };
const ASSUMED: Key = { text: "Dashed or hollow: assumed", color: COLORS.grey, dash: DASH };

/** Temperature and pressure. NaN breaks a line. */
type Point = [temperatureK: number, pressureHpa: number];

const dewPointOfK = (vaporHpa: number): number => dewPointK(Math.max(vaporHpa, LEAST_VAPOR_HPA));
const range = (from: number, to: number, step: number): number[] =>
  Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, i) => from + i * step);

const ISOTHERMS_C = range(-140, 70, 10);

/** Warming with the logarithm of pressure along a dry adiabat. */
const dryRateK = (temperatureK: number): number =>
  (DRY_GAS_CONSTANT_J_PER_KG_K * temperatureK) / HEAT_CAPACITY_J_PER_KG_K;

/** The same along a pseudoadiabat, with the heat of the water left out. */
function moistRateK(temperatureK: number, pressureHpa: number): number {
  const vaporHpa = saturationPressureHpa(temperatureK);
  const latent = (LATENT_HEAT_J_PER_KG * EPSILON * vaporHpa) / (pressureHpa - vaporHpa);
  const gasTerm = DRY_GAS_CONSTANT_J_PER_KG_K * temperatureK;
  const capacity = HEAT_CAPACITY_J_PER_KG_K + (latent * LATENT_HEAT_J_PER_KG * EPSILON) / (gasTerm * temperatureK);
  return (gasTerm + latent) / capacity;
}

/** The adiabat through a temperature at 1000 hPa, from 1100 hPa up to the top, by the midpoint rule. */
export function adiabat(kind: "dry" | "moist", at1000K: number, topHpa: number): Point[] {
  const rateK = kind === "dry" ? dryRateK : moistRateK;
  const stepped = ([temperatureK, pressureHpa]: Point, step: number): Point => {
    const middleK = temperatureK + (step / 2) * rateK(temperatureK, pressureHpa);
    return [temperatureK + step * rateK(middleK, pressureHpa * Math.exp(step / 2)), pressureHpa * Math.exp(step)];
  };
  const points = [stepped([at1000K, 1000], 0.1)];
  while (points[points.length - 1][1] > topHpa) points.push(stepped(points[points.length - 1], -0.1));
  return points;
}

function levelsOf(result: RetrievalResult) {
  const { profile } = result;
  const assumed = assumedLevels(result);
  return shownHeightsKm(profile.heightM).map((_, i) => {
    const [vaporHpa, sigmaHpa] = [profile.vaporPressureHpa[i], profile.vaporPressureSigmaHpa[i]];
    return {
      heightM: profile.heightM[i],
      pressureHpa: profile.pressureHpa[i],
      temperatureK: profile.temperatureK[i],
      sigmaK: profile.temperatureSigmaK[i],
      dewK: dewPointOfK(vaporHpa),
      dewLowK: dewPointOfK(vaporHpa - sigmaHpa),
      dewHighK: dewPointOfK(vaporHpa + sigmaHpa),
      reachesZero: sigmaHpa >= vaporHpa,
      isAssumed: assumed[i],
    };
  });
}
type Level = ReturnType<typeof levelsOf>[number];

/** The sonde's temperatures and its dew points. */
const sondeCurves = ({ pressureHpa, temperatureK, vaporPressureHpa }: Ascent): Point[][] =>
  [temperatureK, vaporPressureHpa.map((vaporHpa) => (vaporHpa === null ? null : dewPointOfK(vaporHpa)))].map((values) =>
    values.flatMap((value, i): Point[] => (value && pressureHpa[i] ? [[value, pressureHpa[i]]] : [])),
  );

/** The chart's edges. Isotherms lean at 45° in any frame, and the width is the least that holds the points. */
function chartFor(points: Point[], bottomHpa: number, topHpa: number, frame: Size) {
  for (let widthK = 50; ; widthK += 10) {
    const skewK = (widthK * frame.height) / frame.width / Math.log(bottomHpa / topHpa);
    const x = ([temperatureK, pressureHpa]: Point) =>
      temperatureK - ZERO_CELSIUS_K + skewK * Math.log(bottomHpa / pressureHpa);
    const [least, greatest] = extent(points.map(x));
    const left = 5 * Math.round(((least + greatest) / 2 - widthK / 2) / 5);
    if (greatest - least <= widthK - 12 || widthK >= 90) return { x, left, right: left + widthK };
  }
}

/** Each stretch between two levels is solid only if the observations tell of both. */
function dewPointLines(levels: Level[]): { solid: Point[]; dashed: Point[] } {
  const lines = { solid: [] as Point[], dashed: [] as Point[] };
  for (const [i, level] of levels.slice(1).entries()) {
    const line = lines[level.isAssumed || levels[i].isAssumed ? "dashed" : "solid"];
    if (line.at(-1)?.[1] !== levels[i].pressureHpa) {
      line.push([Number.NaN, levels[i].pressureHpa], [levels[i].dewK, levels[i].pressureHpa]);
    }
    line.push([level.dewK, level.pressureHpa]);
  }
  return lines;
}

function reading(level: Level): string[] {
  const low = level.reachesZero ? "dry" : celsius(level.dewLowK);
  return [
    `${level.pressureHpa.toFixed(0)} hPa, ${level.heightM.toFixed(0)} m`,
    `Dew point ${celsius(level.dewK)} °C (${low} to ${celsius(level.dewHighK)})${level.isAssumed ? ", assumed" : ""}`,
    `Temperature ${withSigma(level.temperatureK - ZERO_CELSIUS_K, level.sigmaK, 1)} °C, mostly assumed`,
  ];
}

/** Passes sense the vapour. The temperature aloft is the first guess's, so its line is never solid. */
export function skewTPanel(result: RetrievalResult, sonde?: Ascent): Panel {
  const levels = levelsOf(result);
  const [ground] = levels;
  const bottomHpa = 50 * Math.ceil((ground.pressureHpa + 10) / 50);
  const topHpa = Math.min(levels[levels.length - 1].pressureHpa, 0.7 * bottomHpa);
  const curve = (valueK: (level: Level) => number) => levels.map((level): Point => [valueK(level), level.pressureHpa]);
  const [temperatures, dewPoints] = [curve((level) => level.temperatureK), curve((level) => level.dewK)];
  const sondeLines = sonde ? sondeCurves(sonde) : [];
  const { solid, dashed } = dewPointLines(levels);
  const isMeasured = (name: "temperatureK" | "vaporPressureHpa") =>
    ground.heightM === 0 && result.surface[name].source !== "assumed";
  const framed = [temperatures, dewPoints.filter(([, hpa]) => hpa > 0.5 * bottomHpa), sondeLines[0] ?? []]
    .flat()
    .filter(([, hpa]) => hpa >= topHpa);

  function plot(size: Size): Plot.PlotOptions {
    const { x, left, right } = chartFor(framed, bottomHpa, topHpa, frameOf(size));
    const at = { x, y: ([, pressureHpa]: Point) => pressureHpa, clip: "frame" } as const;
    const lines = (some: Point[][], options: Plot.LineOptions) =>
      Plot.line(
        some.flatMap((points): Point[] => [...points, [Number.NaN, topHpa]]),
        { ...at, ...options },
      );
    const band = (lowK: (level: Level) => number, highK: (level: Level) => number, { color, band }: Key) =>
      Plot.areaX(levels, {
        y: "pressureHpa",
        x1: (level) => x([lowK(level), level.pressureHpa]),
        x2: (level) => x([highK(level), level.pressureHpa]),
        fill: color,
        fillOpacity: band,
        clip: "frame",
      });
    const isotherm = (c: number) => [bottomHpa, topHpa].map((hpa): Point => [c + ZERO_CELSIUS_K, hpa]);
    const adiabats = (kind: "dry" | "moist", fromC: number, toC: number) =>
      range(fromC, toC, 10).map((c) => adiabat(kind, c + ZERO_CELSIUS_K, topHpa));
    // Aloft an isotherm is far from its tick on the axis, so it is named again where it leaves the chart.
    const leanK = x([ZERO_CELSIUS_K, topHpa]);
    const exits = ISOTHERMS_C.filter((c) => c + leanK > left + 4 && c < right - 8).map((c): Point => {
      const share = Math.min(0.96, (right - 2.5 - c) / leanK);
      return [c + ZERO_CELSIUS_K, bottomHpa * (topHpa / bottomHpa) ** share];
    });
    const nameOf = ([temperatureK]: Point) => String(Math.round(temperatureK - ZERO_CELSIUS_K)).replace("-", "−");
    const foot = (point: Point, { color }: Key, isFilled: boolean) =>
      Plot.dot([point], { ...at, r: 4, stroke: color, fill: isFilled ? color : "#fff" });
    return {
      x: {
        label: "Temperature (°C), along the slanted lines",
        domain: [left, right],
        grid: false,
        ticks: ISOTHERMS_C.filter((c) => c >= left && c <= right),
      },
      y: {
        type: "log",
        label: "Pressure (hPa)",
        domain: [bottomHpa, topHpa],
        ticks: ISOBARS_HPA.filter((hpa) => hpa <= bottomHpa && hpa >= topHpa),
        tickFormat: String,
      },
      marks: [
        lines(adiabats("dry", -50, 130), { stroke: "#f3e3cc", strokeWidth: 1 }),
        lines(adiabats("moist", -10, 40), { stroke: "#b5dfcf", strokeWidth: 1, strokeDasharray: "2 3" }),
        lines(ISOTHERMS_C.map(isotherm), { stroke: COLORS.pale, strokeWidth: 1 }),
        lines([isotherm(0)], { stroke: COLORS.sky, strokeWidth: 1 }),
        Plot.frame({ stroke: COLORS.pale }),
        Plot.text(exits, { ...at, text: nameOf, fill: COLORS.grey, stroke: "#fff", fontSize: 10 }),
        band(
          (level) => level.temperatureK - level.sigmaK,
          (level) => level.temperatureK + level.sigmaK,
          TEMPERATURE,
        ),
        band(
          (level) => level.dewLowK,
          (level) => level.dewHighK,
          DEW_POINT,
        ),
        lines(sondeLines, strokeOf(SONDE, 1.2)),
        lines([temperatures], strokeOf(TEMPERATURE)),
        lines([dashed], strokeOf({ ...DEW_POINT, dash: DASH })),
        lines([solid], strokeOf(DEW_POINT, 2.6)),
        foot(temperatures[0], TEMPERATURE, isMeasured("temperatureK")),
        foot(dewPoints[0], DEW_POINT, isMeasured("vaporPressureHpa")),
      ],
    };
  }

  const pressuresHpa = levels.map((level) => level.pressureHpa);
  return {
    title: "Skew-T",
    legend: keyLegend([DEW_POINT, TEMPERATURE, ASSUMED, ...(sonde ? [SONDE] : [])]),
    plot,
    read: (_, pressureHpa) => ({ lines: reading(levels[nearestIndex(pressuresHpa, pressureHpa)]) }),
  };
}
