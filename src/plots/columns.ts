import * as Plot from "@observablehq/plot";
import { COLUMN_VALUES, type ColumnValue, columnText, type Measure, measureOf } from "../formats/wording.js";
import type { Column } from "../schemas/retrieval-result.js";
import type { SeriesWindow, ZenithDelaySeries } from "../schemas/series.js";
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

const pointAt = (time: string, [value, sigma = 0]: Measure): Point => ({
  x: new Date(time),
  y: value,
  y1: value - sigma,
  y2: value + sigma,
});

function reference({ usable }: Timeline, key: Key, of: ColumnValue, columnOf: Required<Reference>["columnOf"]) {
  const points = usable.flatMap(({ window, fromMs }, i): Point[] => {
    const measure = measureOf(columnOf(window), of);
    const gap = { x: new Date(fromMs) };
    if (!measure) return [gap];
    return [...(i > 0 && fromMs > usable[i - 1].toMs ? [gap] : []), pointAt(window.time, measure)];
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

/** Good windows in the key's colour, and degraded ones in their own. */
const windowMarks = (timeline: Timeline, of: ColumnValue, good: Key): Plot.Markish =>
  (["good", "degraded"] as const).map((grade) => {
    const points = timeline.usable.flatMap(({ window }) => {
      const measure = measureOf(window.column, of);
      return measure && window.quality.grade === grade ? [pointAt(window.time, measure)] : [];
    });
    const { color, symbol } = GRADE_KEYS[grade];
    const fill = grade === "good" ? good.color : color;
    return [
      Plot.ruleX(points, { x: "x", y1: "y1", y2: "y2", stroke: good.color, strokeWidth: 1.4 }),
      Plot.dot(points, { x: "x", y: "y", fill, symbol, r: timeline.markerRadius }),
    ];
  });

function columnPanel(
  timeline: Timeline,
  frame: { title: string; label: string; wide?: boolean },
  series: { of: ColumnValue; key: Key }[],
  references: Reference[],
): Panel {
  const otherKeys = new Set(references.map(({ key }) => key));
  const describe = (window: SeriesWindow) =>
    series.flatMap(({ of }) => {
      const columns = new Map(references.map(({ key, columnOf }) => [key.text, columnOf?.(window)]));
      return [[of.name, window.column] as const, ...columns].flatMap(([name, column]) => {
        const text = columnText(column, of);
        return text ? `${name}: ${text}` : [];
      });
    });
  return {
    title: frame.title,
    wide: frame.wide,
    legend: keyLegend([...series.map(({ key }) => key), ...timeline.poorKeys, ...otherKeys]),
    plot: (size) => ({
      x: timeline.axis(size),
      y: { label: frame.label, nice: true },
      marks: [
        references.map(referenceMarks),
        series.map(({ of, key }) => windowMarks(timeline, of, key)),
        timeline.markers("rejected", { frameAnchor: "bottom", dy: -8 }),
      ],
    }),
    read: (timeMs) => timeline.read(timeMs, describe),
  };
}

export function waterPanel(timeline: Timeline): Panel {
  const backgroundOf = ({ column, departure }: SeriesWindow) =>
    departure && { precipitableWaterMm: column.precipitableWaterMm - departure.precipitableWaterMm };
  return columnPanel(
    timeline,
    { title: water.name, label: "Precipitable water (mm)", wide: true },
    [{ of: water, key: GRADE_KEYS.good }],
    [...withoutPasses(timeline, water), ...reference(timeline, BACKGROUND, water, backgroundOf)],
  );
}

/** What the passes determine: how the water is spread in height. Results of the first release lack it. */
export function spreadPanels(timeline: Timeline): Panel[] {
  if (!timeline.usable.some(({ window }) => measureOf(window.column, meanHeight))) return [];
  const layers = [
    { of: below, key: { ...GRADE_KEYS.good, text: "Below" } },
    { of: above, key: { ...GRADE_KEYS.good, text: "Above", color: COLORS.green } },
  ];
  return [
    columnPanel(
      timeline,
      { title: "Water below and above 1.5 km", label: "Water vapour (mm)" },
      layers,
      layers.flatMap(({ of }) => withoutPasses(timeline, of)),
    ),
    columnPanel(
      timeline,
      { title: meanHeight.name, label: "Height above the antenna (m)" },
      [{ of: meanHeight, key: GRADE_KEYS.good }],
      withoutPasses(timeline, meanHeight),
    ),
  ];
}

export function delayPanel(timeline: Timeline, delays?: ZenithDelaySeries): Panel {
  const points = delays?.time.flatMap((time, i) => {
    const point = pointAt(time, [delays.totalM[i], delays.totalSigmaM[i]]);
    const afterGap = i > 0 && point.x.getTime() - Date.parse(delays.time[i - 1]) > HOUR_MS / 4;
    return afterGap ? [{ x: point.x }, point] : [point];
  });
  return columnPanel(
    timeline,
    { title: delay.name, label: "Zenith total delay (m)" },
    [{ of: delay, key: GRADE_KEYS.good }],
    points?.length ? [{ key: { text: "Every five minutes", color: COLORS.grey, band: 0.2 }, points }] : [],
  );
}
