import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import type { Grade } from "../schemas/retrieval-result.js";
import type { Legend } from "./legend.js";
import { COLORS, element, FONT, GRADE_COLORS, label } from "./svg.js";

export const PANEL_WIDTH = 460;
export const PANEL_HEIGHT = 390;
export const LEGEND_WIDTH = PANEL_WIDTH - 16;
const TITLE_HEIGHT = 26;

export interface Panel {
  title: string;
  legend: Legend;
  /** Plot's options, for the size that is left beside the title and the legend. */
  plot: (size: { width: number; height: number }) => Plot.PlotOptions;
}

/** The lowest of the heights, in kilometres: above 10 km there is next to no vapour. */
export function shownHeightsKm(heightsM: number[]): number[] {
  const moist = heightsM.filter((heightM) => heightM <= 10_000);
  return (moist.length > 1 ? moist : heightsM).map((heightM) => heightM / 1000);
}

export const heightAxis = (heightsKm: number[]): Plot.ScaleOptions => ({
  label: "Height above the antenna (km)",
  domain: [0, Math.ceil(Math.max(0.1, ...heightsKm))],
});

function draw({ plot }: Panel, height: number): string {
  const size = { width: PANEL_WIDTH, height };
  const options = plot(size);
  const axis = { grid: true, labelAnchor: "center", labelArrow: "none", tickSize: 4 } as const;
  const svg = Plot.plot({
    ...size,
    marginTop: 10,
    marginRight: 22,
    marginBottom: 44,
    marginLeft: 62,
    ...options,
    x: { ...axis, ticks: 6, labelOffset: 38, ...options.x },
    y: { ...axis, ticks: 6, labelOffset: 57, ...options.y },
    document: parseHTML("<html></html>").document,
  });
  // Attributes alone: style sheets do not survive every viewer, nor a strict content policy.
  svg.querySelector("style")?.remove();
  for (const name of ["class", "font-family", "font-size"]) svg.removeAttribute(name);
  return svg.outerHTML;
}

/** Each panel repeats a poor grade, since it may be cut out and shown alone. */
function stamp(grade: Grade): string {
  if (grade === "good") return "";
  const { ink, ground } = GRADE_COLORS[grade];
  const bold = { "font-weight": 700, "text-anchor": "middle" };
  const [x, y] = [PANEL_WIDTH / 2 + 20, PANEL_HEIGHT / 2 + 30];
  const across = { ...bold, "font-size": 64, fill: ground, opacity: 0.3, transform: `rotate(-28 ${x} ${y})` };
  return [
    element("rect", { x: PANEL_WIDTH - 110, y: 2, width: 88, height: 20, rx: 4, fill: ground }),
    label(PANEL_WIDTH - 66, 16, grade.toUpperCase(), { ...bold, "font-size": 12, fill: ink }),
    grade === "rejected" ? label(x, y, "REJECTED", across) : "",
  ].join("");
}

/** A picture complete in itself: the page takes the panels out of a sheet, to stack them on a phone. */
export function panelSvg(panel: Panel, x: number, y: number, grade: Grade): string {
  const top = TITLE_HEIGHT + panel.legend.height;
  const size = { width: PANEL_WIDTH, height: PANEL_HEIGHT, viewBox: `0 0 ${PANEL_WIDTH} ${PANEL_HEIGHT}` };
  return element(
    "svg",
    { class: "panel", x, y, ...size, ...FONT, color: COLORS.ink, "aria-label": panel.title },
    label(8, 17, panel.title, { "font-size": 14, "font-weight": 600 }),
    element("g", { transform: `translate(8,${TITLE_HEIGHT})` }, panel.legend.markup),
    element("g", { transform: `translate(0,${top})` }, draw(panel, PANEL_HEIGHT - top)),
    stamp(grade),
  );
}
