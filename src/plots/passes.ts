import * as Plot from "@observablehq/plot";
import { RAD_PER_DEG } from "../earth/constants.js";
import { extent } from "../formats/table/numbers.js";
import type { PassFit } from "../schemas/retrieval-result.js";
import { printable } from "../wording/text.js";
import { keyLegend } from "./legend.js";
import type { Panel } from "./panel.js";
import { COLORS, DISTINCT_SERIES, seriesLook, shortened } from "./svg.js";

const MOST_POINTS = 6000;
const MOST_LABELS = 30;
const UNIT_WORDS = { m: "m", Hz: "Hz", arcsec: "arcseconds" };

interface Point {
  elevationDeg: number;
  azimuthDeg?: number;
  residual: number;
}

interface Track {
  name: string;
  color: string;
  dash?: string;
  unit: PassFit["unit"];
  /** From the lowest up. */
  points: Point[];
}

function tracksOf(passes: PassFit[]): Track[] {
  const stride = Math.ceil(passes.reduce((sum, { residual }) => sum + residual.length, 0) / MOST_POINTS);
  return passes
    .map(({ pass, satellite, unit, elevationDeg, azimuthDeg, residual }, i) => ({
      name: shortened(printable(satellite ?? `pass ${pass}`), 10),
      ...seriesLook(i),
      unit,
      points: residual
        .map((value, j) => ({ elevationDeg: elevationDeg[j], azimuthDeg: azimuthDeg?.[j], residual: value }))
        .sort((a, b) => a.elevationDeg - b.elevationDeg)
        .filter((_, j) => j % stride === 0),
    }))
    .filter(({ points }) => points.length);
}

function residualPanel(tracks: Track[], unit: PassFit["unit"]): Panel {
  const keys =
    tracks.length <= DISTINCT_SERIES
      ? tracks.map(({ name, color, dash }) => ({ text: name, color, dash }))
      : [{ text: `${tracks.length} passes, one line each`, color: COLORS.grey }];
  const [least, greatest] = extent(tracks.flatMap(({ points }) => points.map(({ residual }) => residual)));
  const reach = Math.max(-least, greatest, 1e-3);
  const at = { x: "elevationDeg", y: "residual" };
  return {
    title: "Residuals of the fit",
    legend: keyLegend(keys),
    plot: () => ({
      marginLeft: 74,
      x: { label: "Geometric elevation (°)", nice: true },
      y: { label: `Observed − modelled (${UNIT_WORDS[unit]})`, labelOffset: 70, domain: [-reach, reach], nice: true },
      marks: [
        Plot.ruleY([0], { stroke: COLORS.grey }),
        ...tracks.flatMap(({ points, color, dash }) => [
          Plot.line(points, { ...at, stroke: color, strokeWidth: 1.4, strokeDasharray: dash }),
          points.length < 25 ? Plot.dot(points, { ...at, fill: color, r: 2.5 }) : null,
        ]),
      ],
    }),
  };
}

/** The horizon is the rim. The scale stops at the highest observation, or low passes would shrink to dots. */
function skyPanel(tracks: Track[]): Panel {
  const [, highestDeg] = extent(tracks.map(({ points }) => points[points.length - 1].elevationDeg));
  const stepDeg = [2, 3, 4, 5, 10, 15, 30].find((step) => 3 * step >= highestDeg) ?? 30;
  const hub = stepDeg === 30 ? 0 : 0.25;
  const radius = (elevationDeg: number) => 1 - ((1 - hub) * elevationDeg) / (3 * stepDeg);
  const polar = (r: number, azimuthDeg = 0) => [
    r * Math.sin(azimuthDeg * RAD_PER_DEG),
    r * Math.cos(azimuthDeg * RAD_PER_DEG),
  ];
  const place = ({ elevationDeg, azimuthDeg }: Point) => polar(radius(elevationDeg), azimuthDeg);
  const ringsDeg = [0, 1, 2, 3].map((i) => i * stepDeg);
  const ring = (elevationDeg: number) => Array.from({ length: 121 }, (_, i) => polar(radius(elevationDeg), 3 * i));
  const halo = { stroke: "#fff", strokeWidth: 3, fontSize: 11 };
  const azimuths = tracks.flatMap(({ points }) => [points[0], points[points.length - 1]].map((p) => p.azimuthDeg ?? 0));
  const clearance = (azimuthDeg: number) =>
    Math.min(...azimuths.map((a) => Math.abs(((a - azimuthDeg + 540) % 360) - 180)));
  const [scaleAzimuthDeg] = Array.from({ length: 8 }, (_, i) => 45 * i + 22.5).sort(
    (a, b) => clearance(b) - clearance(a),
  );
  const labelled: number[][] = [];
  const labelPlace = ({ points }: Track) => {
    const spots = [0.3, 0.55, 0.8, 0.15, 1].map((share) => place(points[Math.floor(share * (points.length - 1))]));
    const free = spots.find(([x, y]) => labelled.every(([u, v]) => Math.abs(x - u) > 0.2 || Math.abs(y - v) > 0.1));
    if (free) labelled.push(free);
    return free ? [free] : [];
  };
  const labels = tracks.length <= MOST_LABELS ? tracks.map((track) => ({ ...track, spot: labelPlace(track) })) : [];
  return {
    title: "Passes in the sky",
    legend: keyLegend([{ text: "Lowest point; the rings are elevations", color: COLORS.grey, symbol: "circle" }]),
    plot: ({ width, height }) => {
      const reach = Math.max(1.17, ...tracks.map(({ points }) => radius(points[0].elevationDeg) + 0.03));
      const side = Math.min(width, height);
      const hidden = { axis: null, grid: false };
      return {
        marginTop: 0,
        marginRight: 0,
        marginBottom: 0,
        marginLeft: 0,
        x: { ...hidden, domain: [(-reach * width) / side, (reach * width) / side] },
        y: { ...hidden, domain: [(-reach * height) / side, (reach * height) / side] },
        marks: [
          ...ringsDeg.map((deg) => Plot.line(ring(deg), { stroke: deg ? COLORS.pale : COLORS.grey, strokeWidth: 1 })),
          ...[0, 45, 90, 135, 180, 225, 270, 315].map((deg) =>
            Plot.line([polar(hub, deg), polar(1, deg)], { stroke: COLORS.pale, strokeWidth: 1 }),
          ),
          Plot.text(
            [0, 90, 180, 270].map((deg) => polar(1.1, deg)),
            { text: [..."NESW"], fontWeight: 600 },
          ),
          Plot.text(
            ringsDeg.map((deg) => polar(radius(deg), scaleAzimuthDeg)),
            { text: ringsDeg.map((deg) => `${deg}°`), fill: COLORS.grey, ...halo },
          ),
          ...tracks.flatMap(({ points, color, dash }) => [
            Plot.line(points.map(place), { stroke: color, strokeWidth: 2.2, strokeDasharray: dash }),
            Plot.dot([place(points[0])], { fill: color, r: 4 }),
          ]),
          ...labels.map(({ name, spot }) => Plot.text(spot, { text: () => name, fill: COLORS.ink, ...halo })),
        ],
      };
    },
  };
}

/** Residuals, one panel for each unit, and the sky plot where the passes have azimuths. */
export function passPanels(passes: PassFit[]): Panel[] {
  const tracks = tracksOf(passes);
  const located = tracks.filter(({ points }) => points[0].azimuthDeg !== undefined);
  const residuals = [...new Set(tracks.map(({ unit }) => unit))].map((unit) =>
    residualPanel(
      tracks.filter((track) => track.unit === unit),
      unit,
    ),
  );
  // The lowest first, so that a short track is drawn over a long one beside it.
  located.sort((a, b) => a.points[0].elevationDeg - b.points[0].elevationDeg);
  return located.length ? [...residuals, skyPanel(located)] : residuals;
}
