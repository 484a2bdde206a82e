import * as Plot from "@observablehq/plot";
import {
  counted,
  GRADE_ADVICE,
  methodOf,
  readableTime,
  stationName,
  withSigma,
  worstFirst,
} from "../formats/wording.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import { keyLegend } from "./legend.js";
import { heightAxis, LEGEND_WIDTH, type Panel, shownHeightsKm } from "./panel.js";
import { passPanels } from "./passes.js";
import { sheetSvg } from "./sheet.js";
import { COLORS, shortened } from "./svg.js";

const RETRIEVED = { text: "Retrieved, ± 1 standard error", color: COLORS.blue, band: 0.28, dash: undefined };
const PRIOR = { text: "Prior, ± 1 s.e.", color: COLORS.grey, band: 0.14, dash: "5 3" };
/** With fewer levels than this, a line alone would hide where they are. */
const FEW_LEVELS = 8;

function banded(
  heightsKm: number[],
  values: number[],
  sigmas: number[],
  look: typeof RETRIEVED | typeof PRIOR,
  floor: number,
) {
  const levels = heightsKm.map((y, i) => ({
    y,
    x: values[i],
    x1: Math.max(floor, values[i] - sigmas[i]),
    x2: values[i] + sigmas[i],
  }));
  const span = { y: "y", x1: "x1", x2: "x2" };
  const few = levels.length < FEW_LEVELS;
  return [
    Plot.areaX(levels, { ...span, fill: look.color, fillOpacity: look.band }),
    Plot.line(levels, {
      x: "x",
      y: "y",
      stroke: look.color,
      strokeWidth: look.dash ? 1.5 : 2.2,
      strokeDasharray: look.dash,
    }),
    few
      ? [Plot.ruleY(levels, { ...span, stroke: look.color }), Plot.dot(levels, { x: "x", y: "y", fill: look.color })]
      : null,
  ];
}

function profilePanels({ profile, diagnostics: { prior } }: RetrievalResult): Panel[] {
  const heightsKm = shownHeightsKm(profile.heightM);
  const legend = keyLegend([RETRIEVED, PRIOR], LEGEND_WIDTH);
  const departure = profile.refractivity.map((value, i) => value - prior.refractivity[i]);
  const unbounded = Number.NEGATIVE_INFINITY;
  const y = heightAxis(heightsKm);
  return [
    {
      title: "Refractivity: departure from the prior",
      legend,
      plot: () => ({
        x: { label: "N − prior N (N-units)", nice: true },
        y,
        marks: [
          banded(
            heightsKm,
            heightsKm.map(() => 0),
            prior.refractivitySigma,
            PRIOR,
            unbounded,
          ),
          banded(heightsKm, departure, profile.refractivitySigma, RETRIEVED, unbounded),
        ],
      }),
    },
    {
      title: "Humidity",
      legend,
      plot: () => ({
        x: { label: "Specific humidity (g/kg)", nice: true, zero: true },
        y,
        marks: [
          banded(heightsKm, prior.specificHumidityGPerKg, prior.specificHumiditySigmaGPerKg, PRIOR, 0),
          banded(heightsKm, profile.specificHumidityGPerKg, profile.specificHumiditySigmaGPerKg, RETRIEVED, 0),
        ],
      }),
    },
  ];
}

function informationPanel({ profile, diagnostics: { errorReduction } }: RetrievalResult): Panel {
  const heightsKm = shownHeightsKm(profile.heightM);
  const points = heightsKm.map((heightKm, i) => [100 * errorReduction[i], heightKm]);
  return {
    title: "What the observations added",
    legend: keyLegend([{ text: "Share of the prior's error in N that is gone", color: COLORS.blue }], LEGEND_WIDTH),
    plot: () => ({
      x: { label: "Error reduction (%)", domain: [Math.min(0, ...points.map(([x]) => x)), 100] },
      y: heightAxis(heightsKm),
      marks: [
        Plot.line(points, { stroke: COLORS.blue, strokeWidth: 2.2 }),
        points.length < FEW_LEVELS ? Plot.dot(points, { fill: COLORS.blue }) : null,
      ],
    }),
  };
}

export function retrievalSvg(result: RetrievalResult): string {
  const { column, diagnostics, quality } = result;
  const panels = [...profilePanels(result), ...passPanels(diagnostics.passes)];
  const figures = [
    `Precipitable water ${withSigma(column.precipitableWaterMm, column.precipitableWaterSigmaMm, 1)} mm`,
    `zenith delay ${withSigma(column.zenithTotalDelayM, column.zenithTotalDelaySigmaM, 3)} m`,
    counted(diagnostics.passes.length, "pass", "passes"),
    `${diagnostics.degreesOfFreedom.toFixed(1)} degrees of freedom`,
  ];
  return sheetSvg({
    title: `${shortened(stationName(result.station), 40)}, ${readableTime(result.time)}`,
    subtitle: quality.grade === "rejected" ? "Drawn only to help find the fault." : figures.join(" · "),
    verdict: {
      grade: quality.grade,
      text: `${quality.grade.toUpperCase()}: ${GRADE_ADVICE[quality.grade]}`,
      flags: worstFirst(quality.flags),
    },
    grade: quality.grade,
    panels: panels.length % 2 ? [...panels, informationPanel(result)] : panels,
    footnote: `Passes give the moist layer's bulk shape, not its detail. Raysonde ${result.provenance.version}: ${methodOf(result)}.`,
  });
}
