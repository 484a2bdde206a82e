import * as Plot from "@observablehq/plot";
import type { Estimate, VerificationResult } from "../schemas/verification.js";
import { counted } from "../wording/text.js";
import { ESTIMATE_WORDS, passesVerdict, scoredEstimates } from "../wording/verification.js";
import { heightCurve, strokeOf, WITHOUT_PASSES } from "./curves.js";
import { type Key, keyLegend } from "./legend.js";
import { heightAxis, nearestIndex, type Panel } from "./panel.js";
import type { Sheet } from "./sheet.js";
import { COLORS } from "./svg.js";

const KEYS: Record<Estimate, Key> = {
  retrieval: { text: ESTIMATE_WORDS.retrieval, color: COLORS.blue },
  withoutPasses: { ...WITHOUT_PASSES, text: ESTIMATE_WORDS.withoutPasses },
  prior: { text: ESTIMATE_WORDS.prior, color: COLORS.grey, dash: "2 3" },
};
const STATED: Key = { text: "Retrieval's stated error", color: COLORS.sky, band: 0.25 };
const QUANTITIES = [
  { key: "specificHumidityGPerKg", name: "Humidity", unit: "g/kg" },
  { key: "refractivity", name: "Refractivity", unit: "N-units" },
] as const;
const STATISTICS = {
  rms: { title: "RMS error", label: "RMS against the sondes" },
  bias: { title: "bias", label: "Estimate less sonde" },
  withinTwoSigmaPct: { title: "within two stated errors", label: "Share of the pairs" },
};

function heightPanel(
  result: VerificationResult,
  { key, name, unit }: (typeof QUANTITIES)[number],
  statistic: keyof typeof STATISTICS,
): Panel {
  const heightsKm = result.heightM.map((heightM) => heightM / 1000);
  const curves = scoredEstimates(result).map(([estimate, scores]) => ({
    look: KEYS[estimate],
    values: scores[key].byHeight[statistic],
  }));
  const stated = result.estimates.retrieval[key].byHeight.statedSigma;
  const { title, label } = STATISTICS[statistic];
  const isShare = statistic === "withinTwoSigmaPct";
  const shownUnit = isShare ? "%" : unit;
  return {
    title: `${name}: ${title}`,
    legend: keyLegend([...curves.map(({ look }) => look), ...(statistic === "rms" ? [STATED] : [])]),
    plot: () => ({
      x: { label: `${label} (${shownUnit})`, nice: !isShare, zero: true, ...(isShare && { domain: [0, 102] }) },
      y: heightAxis(heightsKm),
      marks: [
        statistic === "rms"
          ? Plot.areaX(stated, { y: (_, i) => heightsKm[i], fill: STATED.color, fillOpacity: STATED.band })
          : Plot.ruleX([isShare ? 95 : 0], { stroke: COLORS.grey }),
        curves.toReversed().map(({ look, values }) => heightCurve(look, heightsKm, values)),
      ],
    }),
    read(_, heightKm) {
      const i = nearestIndex(heightsKm, heightKm);
      const lines = curves.map(
        ({ look, values }) => `${look.text}: ${values[i].toFixed(isShare ? 0 : 2)} ${shownUnit}`,
      );
      return { lines: [`${heightsKm[i]} km, ${counted(result.countByHeight[i], "pair")}`, ...lines] };
    },
  };
}

function waterPanel(result: VerificationResult): Panel {
  const symbols = { retrieval: "circle", withoutPasses: "ring", prior: "times" } as const;
  const series = scoredEstimates(result).map(([name, { precipitableWaterMm }]) => ({
    key: {
      ...KEYS[name],
      text: `${KEYS[name].text}: RMS ${precipitableWaterMm.rms.toFixed(1)}`,
      symbol: symbols[name],
    },
    points: result.matches.map(({ sonde, estimates }) => {
      const { precipitableWaterMm: waterMm, precipitableWaterSigmaMm: sigmaMm } =
        estimates[name] ?? estimates.retrieval;
      const y = waterMm - sonde.precipitableWaterMm;
      return { x: sonde.precipitableWaterMm, y, y1: y - sigmaMm, y2: y + sigmaMm };
    }),
  }));
  return {
    title: "Precipitable water",
    legend: keyLegend(series.map(({ key }) => key)),
    plot: () => ({
      x: { label: "The sonde's water (mm)", nice: true, zero: true, inset: 10 },
      y: { label: "Estimate less sonde (mm)", nice: true, zero: true },
      marks: [
        Plot.ruleY([0], { stroke: COLORS.grey }),
        Plot.ruleX(series[0].points, {
          x: "x",
          y1: "y1",
          y2: "y2",
          ...strokeOf(KEYS.retrieval, 1),
          strokeOpacity: 0.5,
        }),
        series.toReversed().map(({ key: { color, symbol }, points }) =>
          Plot.dot(points, {
            x: "x",
            y: "y",
            stroke: color,
            symbol: symbol === "times" ? symbol : "circle",
            ...(symbol === "circle" ? { fill: color, r: 2.5 } : { r: 4.5 }),
          }),
        ),
      ],
    }),
  };
}

export function verificationSheet(result: VerificationResult): Sheet {
  const byHeight = (["rms", "bias"] as const).flatMap((statistic) =>
    QUANTITIES.map((quantity) => heightPanel(result, quantity, statistic)),
  );
  return {
    title: `Profiles against radiosondes: ${counted(result.matches.length, "pair")}`,
    subtitle: passesVerdict(result) ?? "",
    panels: [...byHeight, waterPanel(result), heightPanel(result, QUANTITIES[1], "withinTwoSigmaPct")],
    footnote: [
      `Pairs lie within ${result.withinS} s and ${result.withinKm} km. The differences include the sonde's own errors, and the air between it and the station.`,
      ...result.flags.map(({ detail }) => detail),
      `Raysonde ${result.version}.`,
    ].join(" "),
  };
}
