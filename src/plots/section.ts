import * as Plot from "@observablehq/plot";
import { interpolate } from "../atmosphere/interpolation.js";
import { extent } from "../formats/table/numbers.js";
import { significant } from "../inversion/statistics.js";
import type { SeriesWindow } from "../schemas/series.js";
import { withSigma } from "../wording/text.js";
import { assumedLevels } from "./curves.js";
import { classLegend } from "./legend.js";
import { heightAxis, nearestIndex, type Panel, shownHeightsKm } from "./panel.js";
import { COLORS, HATCH } from "./svg.js";
import type { Slot, Timeline } from "./timeline.js";

const TOP_M = 8000;
const SAMPLE_COUNT = 160;

interface Classes {
  bounds: number[];
  colors: string[];
}

/** A quantity in time and height. Both arrays are on the window's own heights. */
interface Section {
  title: string;
  valuesOf: (window: SeriesWindow) => number[];
  classify: (least: number, greatest: number) => Classes;
  /** Hatched where this is positive. */
  doubtOf: (window: SeriesWindow) => number[];
  doubtText: string;
  describe: (window: SeriesWindow, level: number, value: string) => string[];
}

/** The least of 1, 2, 2.5 or 5 times a power of ten that is at least `least`. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 0.001)));
  return ([1, 2, 2.5, 5].find((factor) => factor * power >= least) ?? 10) * power;
}

function classes(multiples: number[], step: number, scheme: Plot.ColorScheme): Classes {
  const bounds = multiples.map((multiple) => significant(multiple * step, 3));
  const scale = Plot.scale({ color: { type: "threshold", domain: bounds, scheme } });
  return { bounds, colors: [...(scale.range ?? [])] };
}

/** Light for dry and dark for moist, so that the order survives any colour blindness. */
function amountClasses(_least: number, greatest: number): Classes {
  const step = roundStep(Math.max(greatest, 0) / 16);
  const multiples = Array.from({ length: Math.max(2, Math.ceil(greatest / step) - 1) }, (_, i) => i + 1);
  return classes(multiples, step, "ylgnbu");
}

/** Brown for drier and blue-green for moister, about a neutral class at zero. */
const departureClasses = (reach: number): Classes =>
  classes([-7, -5, -3, -1, 1, 3, 5, 7], roundStep(reach / 9), "brbg");

/** One path for each fill, in which cells that lie above one another are joined: that keeps a long series small. */
function cellsMark(
  slots: Slot[],
  topKm: number,
  valuesOf: (window: SeriesWindow) => number[],
  fillOf: (value: number) => string | undefined,
): Plot.RenderFunction {
  return (_index, { x, y }, _values, _dimensions, { document }) => {
    const paths = new Map<string, string>();
    const rowTop = (row: number) => y?.((row * topKm) / SAMPLE_COUNT).toFixed(1);
    for (const { fromMs, toMs, window } of slots) {
      const [{ heightM }, values] = [window.profile, valuesOf(window)];
      const fills = Array.from({ length: SAMPLE_COUNT }, (_, row) => {
        const middleM = (1000 * topKm * (row + 0.5)) / SAMPLE_COUNT;
        const isCovered = middleM >= heightM[0] && middleM <= heightM[heightM.length - 1];
        return isCovered ? fillOf(interpolate(heightM, values, middleM)) : undefined;
      });
      const [left, right] = [fromMs, toMs].map((timeMs) => x?.(timeMs).toFixed(1));
      for (let first = 0, row = 1; row <= SAMPLE_COUNT; row++) {
        const fill = fills[first];
        if (fills[row] === fill) continue;
        if (fill) paths.set(fill, `${paths.get(fill) ?? ""}M${left},${rowTop(first)}H${right}V${rowTop(row)}H${left}Z`);
        first = row;
      }
    }
    const create = (name: string) => document.createElementNS("http://www.w3.org/2000/svg", name);
    const group = create("g");
    for (const [fill, d] of paths) {
      const path = group.appendChild(create("path"));
      for (const [name, value] of Object.entries({ d, fill, "shape-rendering": "crispEdges" }))
        path.setAttribute(name, value);
    }
    return group;
  };
}

function sectionPanel(timeline: Timeline, section: Section): Panel {
  const { usable } = timeline;
  const shownKm = (window: SeriesWindow) => shownHeightsKm(window.profile.heightM, TOP_M);
  const shownValues = usable.flatMap(({ window }) => section.valuesOf(window).slice(0, shownKm(window).length));
  const { bounds, colors } = section.classify(...extent(shownValues));
  const topKm = Math.ceil(Math.max(0.1, ...shownKm(usable[usable.length - 1].window)));
  const colorOf = (value: number) => colors[bounds.filter((bound) => bound <= value).length];
  const hatch = { text: section.doubtText, color: COLORS.grey, symbol: "hatch" } as const;
  const above = { frameAnchor: "top", dy: -8 } as const;
  return {
    title: section.title,
    wide: true,
    legend: classLegend(colors, bounds, "g/kg", [hatch, ...timeline.poorKeys]),
    plot: (size) => ({
      marginTop: 18,
      x: { ...timeline.axis(size), grid: false },
      y: { ...heightAxis([topKm]), label: "Height (km)", labelOffset: 40, grid: false, ticks: 4 },
      marks: [
        Plot.frame({ fill: "#c9ced4" }),
        cellsMark(usable, topKm, section.valuesOf, colorOf),
        cellsMark(usable, topKm, section.doubtOf, (doubt) => (doubt > 0 ? HATCH.fill : undefined)),
        Plot.frame({ stroke: COLORS.pale }),
        timeline.markers("degraded", above),
        timeline.markers("rejected", above),
      ],
    }),
    read: (timeMs, heightKm) =>
      timeline.read(timeMs, (window) => {
        const { heightM, pressureHpa, specificHumiditySigmaGPerKg: sigmas } = window.profile;
        const i = nearestIndex(heightM, 1000 * heightKm);
        return [
          `${heightM[i].toFixed(0)} m, ${pressureHpa[i].toFixed(0)} hPa`,
          ...section.describe(window, i, `${withSigma(section.valuesOf(window)[i], sigmas[i], 2)} g/kg`),
          ...(section.doubtOf(window)[i] > 0 ? [section.doubtText] : []),
        ];
      }),
  };
}

/** The windows' mean humidity at any height. */
function meanHumidity(slots: Slot[]): (heightM: number) => number {
  const known = new Map<number, number>();
  const at = ({ heightM, specificHumidityGPerKg: values }: SeriesWindow["profile"], wantedM: number) =>
    values.length > 1 ? interpolate(heightM, values, wantedM) : values[0];
  return (heightM) => {
    const mean =
      known.get(heightM) ?? slots.reduce((sum, { window }) => sum + at(window.profile, heightM), 0) / slots.length;
    known.set(heightM, mean);
    return mean;
  };
}

export const humiditySection = (timeline: Timeline): Panel =>
  sectionPanel(timeline, {
    title: "Specific humidity",
    valuesOf: ({ profile }) => profile.specificHumidityGPerKg,
    classify: amountClasses,
    doubtOf: (window) => assumedLevels(window).map((isAssumed) => (isAssumed ? 1 : -1)),
    doubtText: "Mostly assumed",
    describe: ({ profile }, i, value) => [
      value,
      `Relative humidity ${withSigma(profile.relativeHumidityPct[i], profile.relativeHumiditySigmaPct[i], 0)} %`,
    ],
  });

/** From the background if every window has one, and otherwise from the series' own mean. */
export function departureSection(timeline: Timeline): Panel {
  const hasBackground = timeline.usable.every(({ window }) => window.departure);
  const reference = hasBackground ? "the background" : "the mean";
  const mean = meanHumidity(timeline.usable);
  const [, greatestSigma] = extent(timeline.usable.flatMap(({ window }) => window.profile.specificHumiditySigmaGPerKg));
  const valuesOf = ({ profile, departure }: SeriesWindow) =>
    hasBackground && departure
      ? departure.specificHumidityGPerKg
      : profile.specificHumidityGPerKg.map((value, i) => value - mean(profile.heightM[i]));
  return sectionPanel(timeline, {
    title: `Humidity: departure from ${reference}`,
    valuesOf,
    // The scale is no finer than the errors, or mere noise would get the strongest colours.
    classify: (least, greatest) => departureClasses(Math.max(-least, greatest, greatestSigma)),
    doubtOf: (window) =>
      valuesOf(window).map((value, i) => window.profile.specificHumiditySigmaGPerKg[i] - Math.abs(value)),
    doubtText: "Within one standard error",
    describe: (_window, _level, value) => [`${value} from ${reference}`],
  });
}
