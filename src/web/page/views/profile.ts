import { dewPointK, ZERO_CELSIUS_K } from "../../../atmosphere/moist-air.js";
import { retrievalSheet } from "../../../plots/retrieval.js";
import { type Sheet, sheetSvg } from "../../../plots/sheet.js";
import type { RetrievalResult } from "../../../schemas/retrieval-result.js";
import { GRADE_ADVICE, worstFirst } from "../../../wording/quality.js";
import { COLUMN_VALUES, type ColumnValue, columnText, measureOf, methodOf } from "../../../wording/result.js";
import { celsius, counted, withSigma } from "../../../wording/text.js";
import { type Child, make } from "../dom.js";
import { folded, hint, notes, type Tile, table, tiles, verdict } from "../parts.js";
import { save } from "./downloads.js";
import { plotsOf } from "./plots.js";
import { sondeControl, sondeFor } from "./sonde.js";

const { water, below, above, meanHeight, delay } = COLUMN_VALUES;

/** Each with the error that it would have had without the passes. */
export function waterTiles({ column, withoutPasses, departure }: RetrievalResult): Tile[] {
  const tile = (of: ColumnValue): Tile => {
    const [, sigma] = measureOf(withoutPasses?.column, of) ?? [];
    const remark = sigma !== undefined && `± ${sigma.toFixed(of.decimals)} without the passes`;
    return { name: of.name, value: columnText(column, of), remark };
  };
  const signed = new Intl.NumberFormat("en", {
    signDisplay: "exceptZero",
    minimumFractionDigits: 1,
    maximumFractionDigits: 1,
  });
  return [
    ...[water, below, above, meanHeight].map(tile),
    {
      name: "Water less the background's",
      value: departure && `${signed.format(departure.precipitableWaterMm)} mm`,
      remark: departure?.source,
    },
  ];
}

function profileTable({ profile }: RetrievalResult): HTMLElement {
  const columns: Record<string, (i: number) => string> = {
    "Height (m)": (i) => profile.heightM[i].toFixed(0),
    "Pressure (hPa)": (i) => profile.pressureHpa[i].toFixed(0),
    "Specific humidity (g/kg)": (i) =>
      withSigma(profile.specificHumidityGPerKg[i], profile.specificHumiditySigmaGPerKg[i], 2),
    "Relative humidity (%)": (i) => withSigma(profile.relativeHumidityPct[i], profile.relativeHumiditySigmaPct[i], 0),
    "Dew point (°C)": (i) =>
      profile.vaporPressureHpa[i] > 0 ? celsius(dewPointK(profile.vaporPressureHpa[i])) : "dry",
    "Temperature, mostly assumed (°C)": (i) =>
      withSigma(profile.temperatureK[i] - ZERO_CELSIUS_K, profile.temperatureSigmaK[i], 1),
    "Refractivity (N-units)": (i) => withSigma(profile.refractivity[i], profile.refractivitySigma[i], 1),
  };
  const rows = profile.heightM.map((_, i) => Object.values(columns).map((cell) => cell(i)));
  return table("The profile as a table", Object.keys(columns), rows);
}

function howMade(result: RetrievalResult): HTMLElement {
  const { surface, column, diagnostics } = result;
  return hint(
    "± is one standard error. The passes give the bulk shape of the moist layer, not a radiosonde's detail. ",
    result.withoutPasses && "Without the passes: from the first guess, and any zenith delay and surface values. ",
    `Surface pressure ${surface.pressureHpa.source}, temperature ${surface.temperatureK.source}, humidity ${surface.vaporPressureHpa.source}. `,
    `Made from ${counted(diagnostics.passes.length, "pass", "passes")} by the ${methodOf(result)}. `,
    `Zenith delay ${columnText(column, delay)}; ${diagnostics.degreesOfFreedom.toFixed(1)} degrees of freedom.`,
  );
}

/** The service's own picture has no sonde, and is of all the windows. */
function pictureButton(sheet: Sheet): HTMLElement {
  const name = `${sheet.title.replace(/[^A-Za-z0-9]+/g, "-")}.svg`;
  const onclick = () => save(new Blob([sheetSvg(sheet)], { type: "image/svg+xml" }), name);
  return make("p", {}, make("button", { type: "button", onclick }, "Save these plots"));
}

/** A retrieval, or one window. */
export function profileView(result: RetrievalResult): Child[] {
  const { grade, flags } = result.quality;
  const sonde = sondeFor(result);
  const sheet = retrievalSheet(result, sonde);
  const isUsable = grade !== "rejected";
  const edits = result.diagnostics.edits.map(({ pass, detail }) => `Pass ${pass}: ${detail}`);
  return [
    verdict(grade, `${grade.toUpperCase()}: ${GRADE_ADVICE[grade]}`, worstFirst(flags)),
    isUsable && tiles(waterTiles(result)),
    sondeControl([result], false),
    plotsOf(sheet),
    notes(flags),
    isUsable && howMade(result),
    isUsable && profileTable(result),
    folded("Changes by quality control", edits),
    Boolean(sonde || "start" in result) && pictureButton(sheet),
  ];
}
