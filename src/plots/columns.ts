import * as Plot from "@observablehq/plot";
import type { Column } from "../schemas/retrieval-result.js";
import type { SeriesWindow, ZenithDelaySeries } from "../schemas/series.js";
import { COLUMN_VALUES, type ColumnValue, columnText, type Measure, measureOf } from "../wording/result.js";
import { BACKGROUND, strokeOf, WITHOUT_PASSES } from "./curves.js";
import { type Key, keyLegend } from "./legend.js";
import type { Panel } from "./panel.js";
import { COLORS } from "./svg.js";
import { GRADE_KEYS, HOUR_MS, type Timeline } from "./timeline.js";

const { water, below, above, meanHeight, delay } = COLUMN_VALUES;
const ALONE: Key = { ...WITHOUT_PASSES, band: 0.18 };

/** A value in time. One that has only its time breaks the line. */
interface Point {
  x: Date;
  y?: number;
  y1?: number;
  y2?: number;
}

/** A curve to compare the windows with. */
interface Reference {
  key: Key;
  points: Point[];
  columnOf?: (window: SeriesWindow) => Partial<Column> | undefined;
}

const pointAt = (time: string | number, [value, sigma = 0]: Measure): Point => ({
  x: new Date(time),
  y: value,
  y1: value - sigma,
  y2: value + sigma,
});

function reference({ usable }: Timeline, key: Key, of: ColumnValue, columnOf: Required<Reference>["columnOf"]) {
  // Steps, so that a window which stands alone has its reference too.
  const points = usable.flatMap(({ window, fromMs, toMs }, i): Point[] => {
    const measure = measureOf(columnOf(window), of);
    const gap = { x: new Date(fromMs) };
    if (!measure) return [gap];
    return [...(i > 0 && fromMs > usable[i - 1].toMs ? [gap] : []), pointAt(fromMs, measure), pointAt(toMs, measure)];
  });
  return points.some(({ y }) => y !== undefined) ? [{ key, points, columnOf }] : [];
}

const withoutPasses = (timeline: Timeline, of: ColumnValue): Reference[] =>
  reference(timeline, ALONE, of, (window) => window.withoutPasses?.column);

const referenceMarks = ({ key, points }: Reference): Plot.Markish => [
  key.band
    ? Plot.areaY(points, { x: "x", y1: "y1", y2: "y2", fill: key.color, fillOpacity: key.band, clip: "frame" })
    : null,
  Plot.line(points, { x: "x", y: "y", ...strokeOf(key, 1.3), clip: "frame" }),
];

const windowMarks = (timeline: Timeline, of: ColumnValue): Plot.Markish =>
  (["good", "degraded"] as const).map((grade) => {
    const points = timeline.usable.flatMap(({ window }) => {
      const measure = measureOf(window.column, of);
      return measure && window.quality.grade === grade ? [pointAt(window.time, measure)] : [];
    });
    const { color, symbol } = GRADE_KEYS[grade];
    return [
      Plot.ruleX(points, { x: "x", y1: "y1", y2: "y2", stroke: color, strokeWidth: 1.4 }),
      Plot.dot(points, { x: "x", y: "y", fill: color, symbol, r: timeline.markerRadius }),
    ];
  });

function columnPanel(timeline: Timeline, of: ColumnValue, references: Reference[]): Panel {
  const describe = (window: SeriesWindow) =>
    [{ key: { text: of.name }, columnOf: () => window.column }, ...references].flatMap(({ key, columnOf }) => {
      const text = columnText(columnOf?.(window), of);
      return text ? `${key.text}: ${text}` : [];
    });
  return {
    title: of.name,
    legend: keyLegend([GRADE_KEYS.good, ...timeline.poorKeys, ...references.map(({ key }) => key)]),
    plot: (size) => ({
      x: timeline.axis(size),
      y: { label: `${of.name} (${of.unit})`, nice: true },
      marks: [
        references.map(referenceMarks),
        windowMarks(timeline, of),
        timeline.markers("rejected", { frameAnchor: "bottom", dy: -8 }),
      ],
    }),
    read: (timeMs) => timeline.read(timeMs, describe),
  };
}

export function waterPanel(timeline: Timeline): Panel {
  const backgroundOf = ({ column, departure }: SeriesWindow) =>
    departure && { precipitableWaterMm: column.precipitableWaterMm - departure.precipitableWaterMm };
  const references = [...withoutPasses(timeline, water), ...reference(timeline, BACKGROUND, water, backgroundOf)];
  return { ...columnPanel(timeline, water, references), wide: true };
}

/** What the passes determine: how the water is spread in height. Results of the first release lack it. */
export const spreadPanels = (timeline: Timeline): Panel[] =>
  [below, above, meanHeight]
    .filter((of) => timeline.usable.some(({ window }) => measureOf(window.column, of)))
    .map((of) => columnPanel(timeline, of, withoutPasses(timeline, of)));

export type Delays = Pick<ZenithDelaySeries, "time" | "totalM" | "totalSigmaM">;

export function delayPanel(timeline: Timeline, { time: times, totalM, totalSigmaM }: Delays): Panel {
  const points = times.flatMap((time, i) => {
    const point = pointAt(time, [totalM[i], totalSigmaM[i]]);
    const afterGap = i > 0 && point.x.getTime() - Date.parse(times[i - 1]) > HOUR_MS / 4;
    return afterGap ? [{ x: point.x }, point] : [point];
  });
  const key = { text: "Every five minutes", color: COLORS.grey, band: 0.2 };
  return columnPanel(timeline, delay, points.length ? [{ key, points }] : []);
}
