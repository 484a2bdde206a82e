import * as Plot from "@observablehq/plot";
import { significant } from "../inversion/statistics.js";
import { skippedAscentCount } from "../priors/skipped.js";
import type { ExperimentResult, ExperimentRun } from "../schemas/experiment.js";
import { HUMIDITY_WORDS } from "../wording/result.js";
import { counted, readableLength } from "../wording/text.js";
import { type Key, keyLegend } from "./legend.js";
import { heightAxis, type Panel, shownHeightsKm } from "./panel.js";
import type { Sheet } from "./sheet.js";
import { COLORS, seriesLook } from "./svg.js";

const VARIABILITY: Key = { text: "Variability", color: COLORS.ink, dash: "1 4" };
const FIRST_GUESS: Key = { text: "First guess", color: COLORS.grey, dash: "6 4" };
const METHOD_WORDS = { statistical: "Statistical", tikhonov: "Tikhonov" };
const HUMIDITY_ORDER = Object.keys(HUMIDITY_WORDS);
const FIGURES = [
  { field: "refractivityRms", title: "Fig. 2. Refractivity", label: "RMS error of N (N-units)" },
  { field: "specificHumidityRmsGPerKg", title: "Fig. 3. Humidity", label: "RMS error of specific humidity (g/kg)" },
] as const;

const stroke = ({ color, dash }: Key) => ({ stroke: color, strokeWidth: 2, strokeDasharray: dash });

/** The runs of each method and way to humidity, by rising noise. */
function seriesOf(runs: ExperimentRun[]): ExperimentRun[][] {
  const series = Object.keys(METHOD_WORDS).flatMap((method) =>
    HUMIDITY_ORDER.map((humidity) => runs.filter((run) => run.method === method && run.humidity === humidity)),
  );
  return series.filter((some) => some.length).map((some) => some.sort((a, b) => a.noiseM - b.noiseM));
}

function heightPanel(
  result: ExperimentResult,
  runs: ExperimentRun[],
  { field, title, label }: (typeof FIGURES)[number],
): Panel {
  const heightsKm = shownHeightsKm(result.heightM);
  const curves = [
    ...runs.map((run, i) => ({ key: { text: readableLength(run.noiseM), ...seriesLook(i) }, errors: run })),
    { key: FIRST_GUESS, errors: result.firstGuess },
    { key: VARIABILITY, errors: result.variability },
  ];
  const [{ method, humidity }] = runs;
  // The methods stand side by side, so they share a scale.
  const greatest = Math.max(
    ...[...result.runs, result.firstGuess, result.variability].flatMap((errors) =>
      errors[field].slice(0, heightsKm.length),
    ),
  );
  const way = field === "refractivityRms" ? "" : `, ${HUMIDITY_WORDS[humidity]}`;
  return {
    title: `${title}: ${METHOD_WORDS[method]}${way}`,
    legend: keyLegend(curves.map(({ key }, i) => (i ? key : { ...key, text: `Noise ${key.text}` }))),
    plot: () => ({
      x: { label, domain: [0, greatest || 1], nice: true },
      y: heightAxis(heightsKm),
      marks: curves.map(({ key, errors }) =>
        Plot.line(
          heightsKm.map((heightKm, i) => [errors[field][i], heightKm]),
          stroke(key),
        ),
      ),
    }),
  };
}

function waterPanel({ runs, firstGuess, variability }: ExperimentResult, series: ExperimentRun[][]): Panel {
  const keys = series.map(([{ humidity }]) => ({
    text: HUMIDITY_WORDS[humidity],
    ...seriesLook(HUMIDITY_ORDER.indexOf(humidity)),
  }));
  // Plot's own log scale would leave out the labels of some noise levels.
  const logNoise = ({ noiseM }: ExperimentRun) => Math.log10(noiseM);
  const places = series[0].map(logNoise);
  const at = { x: logNoise, y: "precipitableWaterRmsMm" };
  const greatest = Math.max(...[...runs, firstGuess, variability].map((errors) => errors.precipitableWaterRmsMm));
  return {
    title: `Fig. 4. Precipitable water: ${METHOD_WORDS[series[0][0].method]}`,
    legend: keyLegend([...keys, FIRST_GUESS, VARIABILITY]),
    plot: () => ({
      x: {
        label: "Noise of the excess path (m, logarithmic)",
        domain: [places[0] - 0.2, places[places.length - 1] + 0.2],
        ticks: places.filter((_, i) => places.length <= 6 || i % 2 === 0),
        tickFormat: (place: number) => String(significant(10 ** place, 3)),
      },
      y: { label: "RMS error of precipitable water (mm)", domain: [0, 1.05 * greatest || 1], nice: true },
      marks: [
        Plot.ruleY([firstGuess.precipitableWaterRmsMm], stroke(FIRST_GUESS)),
        Plot.ruleY([variability.precipitableWaterRmsMm], { ...stroke(VARIABILITY), strokeLinecap: "round" }),
        ...series.flatMap((some, i) => [
          Plot.line(some, { ...at, ...stroke(keys[i]) }),
          Plot.dot(some, { ...at, fill: keys[i].color, r: 3.5 }),
        ]),
      ],
    }),
  };
}

/** The paper's Figs. 2 to 4, one column for each method. */
export function experimentSheet(result: ExperimentResult): Sheet {
  const series = seriesOf(result.runs);
  const byMethod = Object.keys(METHOD_WORDS)
    .map((method) => series.filter(([run]) => run.method === method))
    .filter((some) => some.length);
  const skippedCount = skippedAscentCount(result.skipped);
  const rejectedCount = result.runs.reduce((sum, run) => sum + run.rejectedCount, 0);
  return {
    title: "Errors to expect: the closed-loop experiment",
    subtitle: `${counted(result.ascentCount, "ascent")} scored, ${skippedCount} skipped · ${counted(rejectedCount, "rejected retrieval")}, scored like the rest`,
    panels: [
      ...FIGURES.flatMap((figure) => byMethod.map(([runs]) => heightPanel(result, runs, figure))),
      ...byMethod.map((some) => waterPanel(result, some)),
    ],
    footnote: `Variability: the standard deviation of the ascents. First guess: the error before any pass is used. Raysonde ${result.version}.`,
  };
}
