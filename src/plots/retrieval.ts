import type { Ascent } from "../schemas/ascent.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import { GRADE_ADVICE, worstFirst } from "../wording/quality.js";
import { methodOf, stationName } from "../wording/result.js";
import { counted, readableTime, withSigma } from "../wording/text.js";
import { BACKGROUND, firstGuessKey, heightCurve, RETRIEVED, SONDE, WITHOUT_PASSES } from "./curves.js";
import { gainPanel } from "./gain.js";
import { keyLegend } from "./legend.js";
import { heightAxis, nearestIndex, type Panel, shownHeightsKm } from "./panel.js";
import { passPanels } from "./passes.js";
import type { Sheet } from "./sheet.js";
import { skewTPanel } from "./skew-t.js";
import { sondeHumidity, sondeOffset } from "./sonde.js";
import { shortened } from "./svg.js";

const BAND = 0.12;

function humidityPanel(result: RetrievalResult, ascent?: Ascent): Panel {
  const { profile, withoutPasses, diagnostics } = result;
  const heightsKm = shownHeightsKm(profile.heightM);
  const sonde = ascent && sondeHumidity(ascent, result.station, Math.ceil(Math.max(...heightsKm)));
  const curves = [
    { key: RETRIEVED, of: profile },
    ...(withoutPasses ? [{ key: WITHOUT_PASSES, of: withoutPasses.profile }] : []),
    { key: { ...firstGuessKey(result), band: BAND }, of: diagnostics.prior },
  ];
  return {
    title: "Humidity",
    legend: keyLegend([...curves.map(({ key }) => key), ...(sonde ? [SONDE] : [])]),
    plot: () => ({
      x: { label: "Specific humidity (g/kg)", nice: true, zero: true },
      y: heightAxis(heightsKm),
      marks: [
        curves
          .map(({ key, of }) =>
            heightCurve(key, heightsKm, of.specificHumidityGPerKg, of.specificHumiditySigmaGPerKg, 0),
          )
          .reverse(),
        sonde && heightCurve(SONDE, sonde.heightsKm, sonde.gPerKg),
      ],
    }),
    read(_, heightKm) {
      const i = nearestIndex(heightsKm, heightKm);
      const ofSonde = sonde?.at(heightsKm[i]);
      const lines = [
        `${profile.heightM[i].toFixed(0)} m, ${profile.pressureHpa[i].toFixed(0)} hPa`,
        ...curves.map(
          ({ key, of }) =>
            `${key.text.split(",")[0]}: ${withSigma(of.specificHumidityGPerKg[i], of.specificHumiditySigmaGPerKg[i], 2)} g/kg`,
        ),
        ...(ofSonde === undefined ? [] : [`Sonde: ${ofSonde.toFixed(2)} g/kg`]),
        `Relative humidity ${withSigma(profile.relativeHumidityPct[i], profile.relativeHumiditySigmaPct[i], 0)} %`,
      ];
      return { lines };
    },
  };
}

/** Of the humidity from the background if there is one, and otherwise of the refractivity from the first guess. */
function departureOf(result: RetrievalResult) {
  const { profile, departure, diagnostics } = result;
  if (departure) {
    const [values, sigmas] = [departure.specificHumidityGPerKg, profile.specificHumiditySigmaGPerKg];
    return { key: BACKGROUND, quantity: "Specific humidity", unit: "g/kg", values, sigmas };
  }
  return {
    key: { ...firstGuessKey(result), band: BAND },
    quantity: "Refractivity",
    unit: "N-units",
    values: profile.refractivity.map((value, i) => value - diagnostics.prior.refractivity[i]),
    sigmas: profile.refractivitySigma,
  };
}

function departurePanel(result: RetrievalResult): Panel {
  const { heightM } = result.profile;
  const heightsKm = shownHeightsKm(heightM);
  const { key, quantity, unit, values, sigmas } = departureOf(result);
  const name = key.text.toLowerCase();
  return {
    title: `Departure from the ${name}`,
    legend: keyLegend([RETRIEVED, key]),
    plot: () => ({
      x: { label: `${quantity} less the ${name}'s (${unit})`, nice: true },
      y: heightAxis(heightsKm),
      marks: [
        heightCurve(key, heightsKm, Array(heightsKm.length).fill(0), result.diagnostics.prior.refractivitySigma),
        heightCurve(RETRIEVED, heightsKm, values, sigmas),
      ],
    }),
    read(_, heightKm) {
      const i = nearestIndex(heightsKm, heightKm);
      return {
        lines: [`${heightM[i].toFixed(0)} m`, `${withSigma(values[i], sigmas[i], 2)} ${unit} from the ${name}`],
      };
    },
  };
}

/** A profile, or one window of a series, with a sonde beside it if one is given. */
export function retrievalSheet(result: RetrievalResult, sonde?: Ascent): Sheet {
  const { column, diagnostics, quality, withoutPasses } = result;
  const alone = withoutPasses
    ? ` (± ${withoutPasses.column.precipitableWaterSigmaMm.toFixed(1)} without the passes)`
    : "";
  const figures = [
    `Precipitable water ${withSigma(column.precipitableWaterMm, column.precipitableWaterSigmaMm, 1)} mm${alone}`,
    `zenith delay ${withSigma(column.zenithTotalDelayM, column.zenithTotalDelaySigmaM, 3)} m`,
    counted(diagnostics.passes.length, "pass", "passes"),
  ];
  const ofSonde = sonde ? ` Sonde: ${sondeOffset(sonde, result).text}.` : "";
  return {
    title: `${shortened(stationName(result.station), 40)}, ${readableTime(result.time)}`,
    subtitle: quality.grade === "rejected" ? "Drawn only to help find the fault." : figures.join(" · "),
    verdict: {
      grade: quality.grade,
      text: `${quality.grade.toUpperCase()}: ${GRADE_ADVICE[quality.grade]}`,
      flags: worstFirst(quality.flags),
    },
    grade: quality.grade,
    panels: [
      humidityPanel(result, sonde),
      skewTPanel(result, sonde),
      departurePanel(result),
      gainPanel([result]),
      ...passPanels(diagnostics.passes),
    ],
    footnote: `Passes give the moist layer's bulk shape, not its detail.${ofSonde} Raysonde ${result.provenance.version}: ${methodOf(result)}.`,
  };
}
