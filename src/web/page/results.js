import {
  counted,
  distinctFlags,
  GRADE_ADVICE,
  HUMIDITY_WORDS,
  methodOf,
  readableLength,
  readableTime,
  seriesVerdict,
  withSigma,
  worstFirst,
} from "../../formats/wording.js";
import { make } from "./dom.js";

/** @import { Results } from "../../results/index.js" */
/** @import { Flag } from "../../schemas/retrieval-result.js" */
/** @import { Child } from "./dom.js" */
/** @typedef {{ above: Child[], below: Child[] }} View What stands above the plots, and what below. */

/** @param {string[]} texts */
const list = (texts) => texts.length > 0 && make("ul", {}, ...texts.map((text) => make("li", {}, text)));

/**
 * @param {string} grade
 * @param {string} text
 * @param {Flag[]} flags
 */
function verdict(grade, text, flags) {
  const [causes, notes] = [false, true].map((isNote) =>
    list(flags.filter(({ effect }) => (effect === "note") === isNote).map(({ detail }) => detail)),
  );
  const banner = make("div", { className: `verdict ${grade}` }, make("strong", {}, text), causes);
  return make("div", {}, banner, notes && make("div", { className: "hint" }, notes));
}

/** @param {Record<string, string>} values */
const figures = (values) =>
  make(
    "dl",
    { className: "figures" },
    ...Object.entries(values).map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value))),
  );

/**
 * @param {string} title
 * @param {string[]} header
 * @param {Child[][]} rows
 */
function table(title, header, rows, open = false) {
  const head = make("thead", {}, make("tr", {}, ...header.map((name) => make("th", { scope: "col" }, name))));
  const body = make("tbody", {}, ...rows.map((row) => make("tr", {}, ...row.map((cell) => make("td", {}, cell)))));
  const frame = { className: "table", tabIndex: 0, ariaLabel: title };
  return make("details", { open }, make("summary", {}, title), make("section", frame, make("table", {}, head, body)));
}

/**
 * @param {string} title
 * @param {string[]} texts
 */
const folded = (title, texts) =>
  texts.length > 0 && make("details", {}, make("summary", {}, `${title} (${texts.length})`), list(texts));

/** @param {string} word */
export const badge = (word) => make("span", { className: `badge ${word}` }, word);

/** @type {(result: Results["retrieval"]) => View} */
function retrievalView(result) {
  const { quality, column, diagnostics, profile, surface } = result;
  const { grade } = quality;
  const banner = verdict(grade, `${grade.toUpperCase()}: ${GRADE_ADVICE[grade]}`, worstFirst(quality.flags));
  const edits = folded(
    "Changes by quality control",
    diagnostics.edits.map(({ pass, detail }) => `Pass ${pass}: ${detail}`),
  );
  if (grade === "rejected") return { above: [banner], below: [edits] };
  const rows = profile.heightM.map((heightM, i) => [
    heightM.toFixed(0),
    withSigma(profile.refractivity[i], profile.refractivitySigma[i], 1),
    withSigma(profile.specificHumidityGPerKg[i], profile.specificHumiditySigmaGPerKg[i], 2),
    withSigma(profile.relativeHumidityPct[i], profile.relativeHumiditySigmaPct[i], 0),
  ]);
  const sources = `Surface pressure ${surface.pressureHpa.source}, temperature ${surface.temperatureK.source}, humidity ${surface.vaporPressureHpa.source}.`;
  return {
    above: [
      banner,
      figures({
        "Precipitable water (mm)": withSigma(column.precipitableWaterMm, column.precipitableWaterSigmaMm, 1),
        "Zenith delay (m)": withSigma(column.zenithTotalDelayM, column.zenithTotalDelaySigmaM, 3),
        "Passes used": String(diagnostics.passes.length),
        "Degrees of freedom": diagnostics.degreesOfFreedom.toFixed(1),
      }),
    ],
    below: [
      make(
        "p",
        { className: "hint" },
        `± is one standard error. The passes give the bulk shape of the moist layer, not a radiosonde's detail. ${sources} Made by the ${methodOf(result)}.`,
      ),
      table(
        "The profile as a table",
        ["Height (m)", "Refractivity (N-units)", "Specific humidity (g/kg)", "Relative humidity (%)"],
        rows,
      ),
      edits,
    ],
  };
}

/** @type {(result: Results["rinex"]) => View} */
function rinexView(result) {
  const { windows, failedWindows, passes, positioning } = result;
  const { grade, text } = seriesVerdict(result);
  const rows = windows.map(({ time, quality, column, diagnostics }) => [
    readableTime(time),
    badge(quality.grade),
    quality.grade === "rejected" ? "" : withSigma(column.precipitableWaterMm, column.precipitableWaterSigmaMm, 1),
    String(diagnostics.passes.length),
  ]);
  return {
    above: [
      verdict(grade, text, distinctFlags(windows, result.flags)),
      figures({
        "Low passes used": `${passes.usedCount} of ${passes.usedCount + passes.droppedCount}`,
        Satellites: String(positioning.satelliteCount),
        "Phase residuals": `${(1000 * positioning.phaseResidualRmsM).toFixed(0)} mm`,
        "Antenna altitude": `${result.station.altitudeM.toFixed(1)} m`,
      }),
    ],
    below: [
      table("The windows as a table", ["Middle", "Grade", "Precipitable water (mm)", "Passes"], rows),
      folded(
        "Failed windows",
        failedWindows.map(({ time, reason }) => `${readableTime(time)}: ${reason}`),
      ),
      folded(
        "What each file was taken for",
        result.files.map(({ name, kind }) => `${name}: ${kind}`),
      ),
    ],
  };
}

/** @param {Results["experiment"]["skipped"]} skipped */
const skippedList = (skipped) =>
  list(skipped.map(({ count, reason }) => `Skipped ${counted(count, "ascent")}: ${reason}`));

/** @type {(result: Results["experiment"]) => View} */
function experimentView({ ascentCount, skipped, runs }) {
  const rows = runs.map((run) => [
    run.method,
    HUMIDITY_WORDS[run.humidity],
    readableLength(run.noiseM),
    run.precipitableWaterRmsMm.toFixed(2),
    String(run.rejectedCount),
  ]);
  return {
    above: [make("p", {}, `${counted(ascentCount, "ascent")} scored.`), skippedList(skipped)],
    below: [table("The runs as a table", ["Method", "Humidity", "Noise", "RMS error of water (mm)", "Rejected"], rows)],
  };
}

/** @type {(result: Results["simulation"]) => View} */
function simulationView({ rays }) {
  const rows = rays.map((ray) => [
    String(ray.elevationDeg),
    ray.apparentElevationDeg?.toFixed(4) ?? "not reached",
    ray.bendingArcsec?.toFixed(1),
    ray.excessPathM?.toFixed(3),
  ]);
  const header = ["Elevation (°)", "Apparent elevation (°)", "Bending (arcsec)", "Excess path (m)"];
  return { above: [table("Rays", header, rows, true)], below: [] };
}

/** @type {(result: import("../../schemas/prior.js").PriorSummary) => View} */
const priorView = ({ name, ascentCount, skipped }) => ({
  above: [figures({ Name: name, "Ascents used": String(ascentCount) }), skippedList(skipped)],
  below: [],
});

/** @type {Record<string, { name: string, view: (result: never) => View }>} */
export const KINDS = {
  retrieval: { name: "Profile", view: retrievalView },
  rinex: { name: "RINEX series", view: rinexView },
  experiment: { name: "Experiment", view: experimentView },
  simulation: { name: "Simulation", view: simulationView },
  prior: { name: "Prior", view: priorView },
};
