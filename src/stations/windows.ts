// A station's windows: each stands alone, with its own part of the run's delays.

import type { Span } from "../earth/iso-time.js";
import { parseTimeS } from "../earth/iso-time.js";
import { rounded } from "../inversion/statistics.js";
import { gradeOf } from "../retrieval/flags.js";
import { PRODUCT_GRADES } from "../schemas/products.js";
import type { SeriesWindow } from "../schemas/series.js";
import type { StationWindow, WindowSummary } from "../schemas/station.js";
import { type Notice, overlapS, SLIVER_S, type Solved } from "./observations.js";

/** An error that differs by less than this factor is no reason to replace a window past revision. */
const CLEAR_GAIN = 0.85;

export const spanOfWindow = ({ start, end }: Pick<SeriesWindow, "start" | "end">): Span => ({
  fromUnixS: parseTimeS(start),
  untilUnixS: parseTimeS(end),
});

/** The rows of a table of arrays whose time is in the span. */
function rowsIn<T extends { time: string[] }>(table: T, { fromUnixS, untilUnixS }: Span): T {
  const isIn = table.time.map((time) => parseTimeS(time) >= fromUnixS && parseTimeS(time) < untilUnixS);
  const cut = (column: unknown) => (Array.isArray(column) ? column.filter((_, row) => isIn[row]) : column);
  return Object.fromEntries(Object.entries(table).map(([name, column]) => [name, cut(column)])) as T;
}

const DECIMALS = new Map(Object.entries({ elevationDeg: 3, azimuthDeg: 2, residual: 4, totalM: 4, totalSigmaM: 4 }));

/** The passes' rows are most of a window's bytes, and a service keeps thousands of windows a day. */
function shortened<T extends object>(pass: T): T {
  const columns = Object.entries(pass).map(([name, column]) => {
    const decimals = DECIMALS.get(name);
    return [name, decimals ? column?.map((value: number) => rounded(value, decimals)) : column];
  });
  return Object.fromEntries(columns);
}

export function windowsOf(
  { windows, zenithDelay, slantDelays = [], positioning }: Solved["result"],
  notices: Notice[],
): StationWindow[] {
  return windows.map(({ request: _, ...window }) => {
    const span = spanOfWindow(window);
    const flags = notices.filter((notice) => overlapS(notice, span) > SLIVER_S).map(({ flag }) => flag);
    const own = window.quality.flags.filter(({ code }) => !flags.some((flag) => flag.code === code));
    return {
      ...window,
      positioning,
      diagnostics: { ...window.diagnostics, passes: window.diagnostics.passes.map(shortened) },
      quality: gradeOf([...own, ...flags]),
      zenithDelay: rowsIn(zenithDelay, span),
      slantDelays: slantDelays.map((pass) => shortened(rowsIn(pass, span))).filter(({ time }) => time.length > 0),
    };
  });
}

const rankOf = ({ productGrade = "final" }: StationWindow): number => PRODUCT_GRADES.indexOf(productGrade);

/** Whether a window from a late piece should take the place of the stored one. */
export function improves(late: StationWindow, stored: StationWindow): boolean {
  const [isRejected, wasRejected] = [late, stored].map(({ quality }) => quality.grade === "rejected");
  if (isRejected || wasRejected) return !isRejected;
  const [delay, water] = (["zenithTotalDelaySigmaM", "precipitableWaterSigmaMm"] as const).map(
    (key) => late.column[key] / stored.column[key],
  );
  if (water < CLEAR_GAIN) return true;
  return (delay < CLEAR_GAIN || rankOf(late) < rankOf(stored)) && Math.max(delay, water) < 1 / CLEAR_GAIN;
}

/** Whether a revision has no more observations, and poorer products: the better ones came with an earlier post. */
export function isStepBack(revised: StationWindow, stored: StationWindow): boolean {
  const hasMore = revised.zenithDelay.time.length > stored.zenithDelay.time.length + 1;
  return rankOf(revised) > rankOf(stored) && !hasMore && !improves(revised, stored);
}

export function summariseWindow({ time, start, end, quality, column }: StationWindow): Omit<WindowSummary, "revision"> {
  const { precipitableWaterMm, precipitableWaterSigmaMm } = column;
  return { time, start, end, grade: quality.grade, precipitableWaterMm, precipitableWaterSigmaMm };
}
