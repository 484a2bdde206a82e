import * as Plot from "@observablehq/plot";
import { extent } from "../formats/table/numbers.js";
import type { FailedWindow, SeriesWindow } from "../schemas/series.js";
import { readableTime } from "../wording/text.js";
import type { Key } from "./legend.js";
import type { Reading, Size } from "./panel.js";
import { COLORS, GRADE_COLORS } from "./svg.js";

export const HOUR_MS = 3_600_000;
export const GRADE_KEYS = {
  good: { text: "Good, ± 1 s.e.", color: COLORS.blue, symbol: "circle" },
  degraded: { text: "Degraded", color: COLORS.orange, symbol: "triangle" },
  rejected: { text: "Rejected or failed", color: GRADE_COLORS.rejected.ground, symbol: "times" },
} satisfies Record<string, Key>;

/** The stretch of the time axis that a window takes. Windows may overlap: each reaches halfway to the next at most. */
export interface Slot<Window = SeriesWindow> {
  fromMs: number;
  toMs: number;
  window: Window;
}

const isUsable = (slot: Slot<SeriesWindow | FailedWindow>): slot is Slot =>
  "quality" in slot.window && slot.window.quality.grade !== "rejected";

/** A series' windows, arranged for drawing. Rejected ones are marked, but their values are never drawn. */
export class Timeline {
  readonly usable: Slot[];
  private readonly slots: Slot<SeriesWindow | FailedWindow>[];
  private readonly times: Record<"degraded" | "rejected", Date[]>;

  constructor(windows: (SeriesWindow | FailedWindow)[]) {
    const sorted = windows.toSorted((a, b) => Date.parse(a.time) - Date.parse(b.time));
    const middlesMs = sorted.map(({ time }) => Date.parse(time));
    const [stepMs] = extent(middlesMs.slice(1).map((middleMs, i) => middleMs - middlesMs[i]));
    this.slots = sorted.map((window, i) => {
      const halfway = (other?: number) => (other === undefined ? stepMs : Math.abs(other - middlesMs[i])) / 2;
      const fromMs = Math.max(Date.parse(window.start), middlesMs[i] - halfway(middlesMs[i - 1]));
      return { window, fromMs, toMs: Math.min(Date.parse(window.end), middlesMs[i] + halfway(middlesMs[i + 1])) };
    });
    this.usable = this.slots.filter(isUsable);
    const dates = (slots: typeof this.slots) => slots.map(({ window }) => new Date(window.time));
    this.times = {
      degraded: dates(this.usable.filter(({ window }) => window.quality.grade === "degraded")),
      rejected: dates(this.slots.filter((slot) => !isUsable(slot))),
    };
  }

  axis({ width }: Size): Plot.ScaleOptions {
    const domain = extent(this.slots.flatMap(({ fromMs, toMs }) => [fromMs, toMs]));
    const isLong = domain[1] - domain[0] > 48 * HOUR_MS;
    return {
      type: "utc",
      label: isLong ? "Day and hour (UTC)" : `Time (UTC), from ${new Date(domain[0]).toISOString().slice(0, 10)}`,
      domain,
      ticks: Math.floor(width / (isLong ? 130 : 85)),
      tickFormat: isLong ? "%d %b %Hh" : "%H:%M",
    };
  }

  /** The keys of the poor grades that occur. */
  get poorKeys(): Key[] {
    return (["degraded", "rejected"] as const).filter((grade) => this.times[grade].length).map((g) => GRADE_KEYS[g]);
  }

  markers(grade: "degraded" | "rejected", place: Plot.DotOptions): Plot.Markish {
    const { color, symbol } = GRADE_KEYS[grade];
    const paint = symbol === "times" ? { stroke: color, strokeWidth: 2 } : { fill: color };
    return Plot.dot(this.times[grade], { x: (time) => time, symbol, r: this.markerRadius, ...paint, ...place });
  }

  get markerRadius(): number {
    return this.slots.length > 50 ? 2 : 4;
  }

  /** The window at a time, with what `describe` says of it if it is usable. */
  read(timeMs: number, describe: (window: SeriesWindow) => string[]): Reading | undefined {
    const slot = this.slots.find(({ fromMs, toMs }) => fromMs <= timeMs && timeMs <= toMs);
    if (!slot) return undefined;
    const { window } = slot;
    if ("reason" in window) return { lines: [`${readableTime(window.time)}: failed`, window.reason] };
    const heading = `${readableTime(window.time)}: ${window.quality.grade}`;
    return { lines: [heading, ...(isUsable(slot) ? describe(window) : [])], windowTime: window.time };
  }
}
