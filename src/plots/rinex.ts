import * as Plot from "@observablehq/plot";
import { extent } from "../formats/table/numbers.js";
import { counted, distinctFlags, methodOf, readableTime, seriesVerdict, stationName } from "../formats/wording.js";
import type { CommonColumnKey } from "../schemas/retrieval-result.js";
import type { RinexResult, RinexWindow } from "../schemas/rinex.js";
import type { SeriesResult } from "../schemas/series.js";
import { classLegend, type Key, keyLegend } from "./legend.js";
import { heightAxis, LEGEND_WIDTH, type Panel, shownHeightsKm } from "./panel.js";
import { amountClasses, type Classes, departureClasses, type Slice, sectionMark } from "./section.js";
import { sheetSvg } from "./sheet.js";
import { COLORS, GRADE_COLORS, shortened } from "./svg.js";

const HOUR_MS = 3_600_000;
const KEYS = {
  good: { text: "Good, ± 1 s.e.", color: COLORS.blue, symbol: "circle" },
  degraded: { text: "Degraded", color: COLORS.orange, symbol: "triangle" },
  rejected: { text: "Rejected or failed", color: GRADE_COLORS.rejected.ground, symbol: "times" },
} satisfies Record<string, Key>;

/** A result, arranged for drawing. Rejected windows are marked, but their values are not drawn. */
interface Day {
  usable: RinexWindow[];
  degradedTimes: Date[];
  unusableTimes: Date[];
  /** Windows may overlap: each is drawn no wider than the step between them. */
  slotMs: number;
  x: Plot.ScaleOptions;
}

function arrange({ windows, failedWindows }: SeriesResult): Day {
  const all = [...windows, ...failedWindows];
  const timesMs = all.map(({ time }) => Date.parse(time)).sort((a, b) => a - b);
  const [slotMs] = extent([
    ...all.map(({ start, end }) => Date.parse(end) - Date.parse(start)),
    ...timesMs.slice(1).map((timeMs, i) => timeMs - timesMs[i]),
  ]);
  const graded = (grade: string) => windows.filter(({ quality }) => quality.grade === grade);
  const dates = (some: { time: string }[]) => some.map(({ time }) => new Date(time));
  const [firstMs, lastMs] = [timesMs[0] - slotMs / 2, timesMs[timesMs.length - 1] + slotMs / 2];
  const isLong = lastMs - firstMs > 48 * HOUR_MS;
  return {
    usable: windows.filter(({ quality }) => quality.grade !== "rejected"),
    degradedTimes: dates(graded("degraded")),
    unusableTimes: dates([...graded("rejected"), ...failedWindows]),
    slotMs,
    x: {
      type: "utc",
      label: isLong ? "Day and hour (UTC)" : "Time (UTC)",
      domain: [firstMs, lastMs],
      ticks: isLong ? 4 : 5,
      tickFormat: isLong ? "%d %b %Hh" : "%H:%M",
    },
  };
}

function markers(times: Date[], { color, symbol }: Key, place: Plot.DotOptions): Plot.Markish {
  const paint = symbol === "times" ? { stroke: color, strokeWidth: 2 } : { fill: color };
  return Plot.dot(times, { x: (time) => time, symbol, r: 4.5, ...paint, ...place });
}

function sectionPanel(
  day: Day,
  title: string,
  valuesOf: (window: RinexWindow) => number[],
  classify: (slices: Slice[]) => Classes,
): Panel {
  const heightsKm = shownHeightsKm(day.usable[0].profile.heightM);
  const slices = day.usable.map((window) => ({
    x1: new Date(Date.parse(window.time) - day.slotMs / 2),
    x2: new Date(Date.parse(window.time) + day.slotMs / 2),
    values: valuesOf(window).slice(0, heightsKm.length),
  }));
  const classes = classify(slices);
  const above = { frameAnchor: "top", dy: -9 } as const;
  return {
    title,
    legend: classLegend(classes.colors, classes.bounds, "g/kg"),
    plot: () => ({
      marginTop: 20,
      x: { ...day.x, grid: false },
      y: { ...heightAxis(heightsKm), grid: false },
      color: { type: "identity" },
      marks: [
        Plot.frame({ fill: "#b9c0c8" }),
        sectionMark(slices, heightsKm, classes),
        Plot.frame({ stroke: COLORS.pale }),
        markers(day.degradedTimes, KEYS.degraded, above),
        markers(day.unusableTimes, KEYS.rejected, above),
      ],
    }),
  };
}

function windowMarks(day: Day, value: CommonColumnKey, sigma: CommonColumnKey): Plot.Markish[] {
  return [
    ...(["good", "degraded"] as const).flatMap((grade) => {
      const points = day.usable
        .filter(({ quality }) => quality.grade === grade)
        .map(({ time, column }) => ({
          x: new Date(time),
          y: column[value],
          y1: column[value] - column[sigma],
          y2: column[value] + column[sigma],
        }));
      const { color, symbol } = KEYS[grade];
      return [
        Plot.ruleX(points, { x: "x", y1: "y1", y2: "y2", stroke: color, strokeWidth: 1.5 }),
        Plot.dot(points, { x: "x", y: "y", fill: color, symbol, r: day.usable.length > 50 ? 2 : 4.5 }),
      ];
    }),
    markers(day.unusableTimes, KEYS.rejected, { frameAnchor: "bottom", dy: -8 }),
  ];
}

const keysOf = ({ degradedTimes, unusableTimes }: Day): Key[] => [
  KEYS.good,
  ...(degradedTimes.length ? [KEYS.degraded] : []),
  ...(unusableTimes.length ? [KEYS.rejected] : []),
];

function waterPanel(day: Day): Panel {
  return {
    title: "Precipitable water",
    legend: keyLegend(keysOf(day), LEGEND_WIDTH),
    plot: () => ({
      x: day.x,
      y: { label: "Precipitable water (mm)", nice: true },
      marks: windowMarks(day, "precipitableWaterMm", "precipitableWaterSigmaMm"),
    }),
  };
}

function delayPanel(day: Day, { time, totalM, totalSigmaM }: RinexResult["zenithDelay"]): Panel {
  const series = time.flatMap((text, i) => {
    const point = { x: new Date(text), y: totalM[i], y1: totalM[i] - totalSigmaM[i], y2: totalM[i] + totalSigmaM[i] };
    const afterGap = i > 0 && point.x.getTime() - Date.parse(time[i - 1]) > HOUR_MS / 4;
    return afterGap ? [{ x: point.x }, point] : [point];
  });
  const key = { text: "From satellites above 10°", color: COLORS.grey, band: 0.2 };
  return {
    title: "Zenith delay",
    legend: keyLegend([...keysOf(day), key], LEGEND_WIDTH),
    plot: () => ({
      x: day.x,
      y: { label: "Zenith total delay (m)", nice: true },
      marks: [
        Plot.areaY(series, { x: "x", y1: "y1", y2: "y2", fill: key.color, fillOpacity: key.band, clip: "frame" }),
        Plot.line(series, { x: "x", y: "y", stroke: key.color, strokeWidth: 1.2, clip: "frame" }),
        ...windowMarks(day, "zenithTotalDelayM", "zenithTotalDelaySigmaM"),
      ],
    }),
  };
}

function humidityPanels(day: Day): Panel[] {
  const humidity = ({ profile }: RinexWindow) => profile.specificHumidityGPerKg;
  const mean = humidity(day.usable[0]).map(
    (_, i) => day.usable.reduce((sum, window) => sum + humidity(window)[i], 0) / day.usable.length,
  );
  const departure = (window: RinexWindow) => humidity(window).map((value, i) => value - mean[i]);
  return [
    sectionPanel(day, "Specific humidity", humidity, amountClasses),
    sectionPanel(day, "Specific humidity: departure from its mean", departure, departureClasses),
    waterPanel(day),
  ];
}

const aboutRun = ({ passes, positioning }: RinexResult): string =>
  ` · ${counted(passes.usedCount, "low pass", "low passes")} used, ${passes.droppedCount} dropped · ${positioning.systems.join(", ")}`;

export function seriesSvg(result: SeriesResult | RinexResult): string {
  const { station, windows, failedWindows } = result;
  const all = [...windows, ...failedWindows];
  const day = arrange(result);
  const [start] = all.map((window) => window.start).sort();
  const verdict = seriesVerdict(result);
  return sheetSvg({
    title: `${shortened(stationName(station), 40)}${start ? `, from ${readableTime(start)}` : ""}`,
    subtitle: counted(all.length, "window") + ("positioning" in result ? aboutRun(result) : ""),
    verdict: { ...verdict, flags: distinctFlags(windows, result.flags) },
    panels: [
      ...(day.usable.length ? humidityPanels(day) : []),
      ...(all.length ? [delayPanel(day, result.zenithDelay)] : []),
    ],
    footnote: windows.length
      ? `Grey: no usable profile. ▲ degraded, × rejected or failed. Raysonde ${windows[0].provenance.version}: ${methodOf(windows[0])}.`
      : "No window has a profile.",
  });
}
