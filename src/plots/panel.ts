import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import type { Grade } from "../schemas/retrieval-result.js";
import type { Legend } from "./legend.js";
import { COLORS, element, FONT, GRADE_COLORS, HATCH, label } from "./svg.js";

const TITLE_HEIGHT = 26;
const MARGINS = { marginTop: 10, marginRight: 18, marginBottom: 44, marginLeft: 62 };

export interface Size {
  width: number;
  height: number;
}

/** What a panel shows at a place, in words. */
export interface Reading {
  lines: string[];
  /** The middle of the window there, if it has a profile to open. */
  windowTime?: string;
}

export interface Panel {
  title: string;
  legend: Legend;
  /** Takes a whole row. */
  wide?: boolean;
  /** Plot's options, for the size that is left beside the title and the legend. */
  plot: (size: Size) => Plot.PlotOptions;
  /** Takes the values on the two axes, a time as milliseconds. */
  read?: (x: number, y: number) => Reading | undefined;
}

export interface DrawnPanel {
  svg: string;
  /** Takes pixels from the panel's top left corner. */
  readAt: (x: number, y: number) => Reading | undefined;
}

export const panelHeight = ({ wide }: Panel): number => (wide ? 330 : 420);

/** The size of the frame inside a plot of this size. */
export const frameOf = ({ width, height }: Size): Size => ({
  width: width - MARGINS.marginLeft - MARGINS.marginRight,
  height: height - MARGINS.marginTop - MARGINS.marginBottom,
});

/** The lowest of the heights, in kilometres: above 10 km there is next to no vapour. */
export function shownHeightsKm(heightsM: number[], topM = 10_000): number[] {
  const moist = heightsM.filter((heightM) => heightM <= topM);
  return (moist.length > 1 ? moist : heightsM).map((heightM) => heightM / 1000);
}

export const heightAxis = (heightsKm: number[]): Plot.ScaleOptions => ({
  label: "Height above the antenna (km)",
  domain: [0, Math.ceil(Math.max(0.1, ...heightsKm))],
});

/** The index of the value that is nearest. */
export const nearestIndex = (values: number[], wanted: number): number =>
  values.reduce((best, value, i) => (Math.abs(value - wanted) < Math.abs(values[best] - wanted) ? i : best), 0);

function drawPlot({ plot }: Panel, size: Size) {
  const options = plot(size);
  const axis = { grid: true, labelAnchor: "center", labelArrow: "none", tickSize: 4 } as const;
  const svg = Plot.plot({
    ...size,
    ...MARGINS,
    ...options,
    x: { ...axis, ticks: Math.round(size.width / 85), labelOffset: 38, ...options.x },
    y: { ...axis, ticks: 6, labelOffset: 58, ...options.y },
    document: parseHTML("<html></html>").document,
  });
  // Attributes alone: style sheets do not survive every viewer, nor a strict content policy.
  svg.querySelector("style")?.remove();
  for (const name of ["class", "font-family", "font-size"]) svg.removeAttribute(name);
  return svg;
}

function valueAt(scale: Plot.Scale | undefined, pixel: number): number {
  const [from, to] = [...(scale?.range ?? [])];
  return (pixel - from) * (pixel - to) <= 0 ? Number(scale?.invert?.(pixel)) : Number.NaN;
}

/** Each panel repeats a poor grade, since it may be cut out and shown alone. */
function stamp(grade: Grade, { width, height }: Size): string {
  if (grade === "good") return "";
  const { ink, ground } = GRADE_COLORS[grade];
  const bold = { "font-weight": 700, "text-anchor": "middle" };
  const [x, y] = [width / 2 + 20, height / 2 + 30];
  const across = { ...bold, "font-size": width / 7.5, fill: ground, opacity: 0.3, transform: `rotate(-28 ${x} ${y})` };
  return [
    element("rect", { x: width - 98, y: 2, width: 88, height: 20, rx: 4, fill: ground }),
    label(width - 54, 16, grade.toUpperCase(), { ...bold, "font-size": 12, fill: ink }),
    grade === "rejected" ? label(x, y, "REJECTED", across) : "",
  ].join("");
}

/** A picture complete in itself. A sheet places it with `corner`; the page draws it as wide as there is room. */
export function drawPanel(panel: Panel, width: number, grade: Grade = "good", corner = {}): DrawnPanel {
  const height = panelHeight(panel);
  const legend = panel.legend(width - 16);
  const top = TITLE_HEIGHT + legend.height;
  const plot = drawPlot(panel, { width, height: height - top });
  // Plot counts its clip paths through the life of the process, and the same result must give the same bytes.
  const clipName = `clip-${panel.title.replace(/\W/g, "")}-${width}-${top}`;
  const markup = [
    label(8, 17, panel.title, { "font-size": 14, "font-weight": 600 }),
    element("g", { transform: `translate(8,${TITLE_HEIGHT})` }, legend.markup),
    element("g", { transform: `translate(0,${top})` }, plot.outerHTML.replace(/plot-clip-\d+/g, clipName)),
    stamp(grade, { width, height }),
  ].join("");
  const frame = { ...corner, width, height, viewBox: `0 0 ${width} ${height}`, ...FONT, color: COLORS.ink };
  const definitions = markup.includes(HATCH.fill) ? element("defs", {}, HATCH.definition) : "";
  return {
    svg: element("svg", { class: "panel", ...frame, role: "img", "aria-label": panel.title }, definitions, markup),
    readAt(x, y) {
      const values = [valueAt(plot.scale("x"), x), valueAt(plot.scale("y"), y - top)] as const;
      return values.some(Number.isNaN) ? undefined : panel.read?.(...values);
    },
  };
}
