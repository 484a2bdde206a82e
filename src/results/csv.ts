import { isoUtc } from "../earth/iso-time.js";
import { rounded } from "../inversion/statistics.js";
import type { ExperimentResult } from "../schemas/experiment.js";
import type { SimulationResult } from "../schemas/simulation.js";
import type { Statistic, VerificationResult } from "../schemas/verification.js";
import { flagCodes } from "../wording/quality.js";
import { scoredEstimates } from "../wording/verification.js";
import { DELAY_FIELDS } from "./quantities/delays.js";
import { type Field, TABLE_FIELDS } from "./quantities/fields.js";
import { UNITS } from "./quantities/quantity.js";
import type { Entry, Window } from "./timeline.js";

type Cell = string | number | boolean | undefined;

function writeCell(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  // A spreadsheet would run these as formulas; the apostrophe is its own mark for text.
  const text = /^(\s*[=+\-@]|[\t\r\n])/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** RFC 4180. */
const writeRows = (rows: Cell[][]): string => rows.map((row) => `${row.map(writeCell).join(",")}\r\n`).join("");

/** Records as one table, which has every column that any of them has. */
function writeRecords(records: Record<string, Cell>[]): string {
  const header = [...new Set(records.flatMap(Object.keys))];
  return writeRows([header, ...records.map((record) => header.map((key) => record[key]))]);
}

const heading = ({ name, unit }: Pick<Field<unknown>, "name" | "unit">): string => name + UNITS[unit].suffix;

/** One row for each height of each profile. Every row stands alone, so that no filter can part it from its grade. */
export function profilesCsv(results: Window[]): string {
  const header = [
    ...["station", "time", "grade", "flags", "latitude_deg", "longitude_deg", "height_m", "altitude_m"],
    ...TABLE_FIELDS.map(heading),
    "product_grade",
  ];
  const rows = results.flatMap((result) => {
    const { id, latitudeDeg, longitudeDeg, altitudeM } = result.station;
    const labels = [id, isoUtc(result.time), result.quality.grade, flagCodes(result), latitudeDeg, longitudeDeg];
    const values = TABLE_FIELDS.map((field) => field.read(result));
    return result.profile.heightM.map((heightM, i) => [
      ...labels,
      heightM,
      rounded(altitudeM + heightM, 3),
      ...values.map((value) => (Array.isArray(value) ? value[i] : value)),
      result.productGrade,
    ]);
  });
  return writeRows([header, ...rows]);
}

/** One row for each five minutes, with the grade of its window. */
export function delaysCsv(entries: Entry[]): string {
  const rows = entries.flatMap(({ window, delays }) =>
    delays.map((delay) => [
      ...[window.station.id, isoUtc(1000 * delay.unixS), window.quality.grade, flagCodes(window)],
      ...DELAY_FIELDS.map(({ key }) => (window.quality.grade === "rejected" ? undefined : delay[key])),
    ]),
  );
  return writeRows([["station", "time", "grade", "flags", ...DELAY_FIELDS.map(heading)], ...rows]);
}

export function simulationCsv({ rays }: SimulationResult): string {
  return writeRecords(
    rays.map((ray) => ({
      elevation_deg: ray.elevationDeg,
      reached: ray.reached,
      apparent_elevation_deg: ray.apparentElevationDeg,
      bending_arcsec: ray.bendingArcsec,
      excess_path_m: ray.excessPathM,
      along_ray_delay_m: ray.alongRayDelayM,
      curvature_m: ray.curvatureM,
    })),
  );
}

/** The error curves, then Table 1; the column `series` tells them apart. */
export function experimentCsv({ heightM, variability, firstGuess, runs, signal }: ExperimentResult): string {
  const curve = (errors: ExperimentResult["variability"], labels: Record<string, Cell>) =>
    heightM.map((height, i) => ({
      ...labels,
      height_m: height,
      refractivity_rms_n_units: errors.refractivityRms[i],
      specific_humidity_rms_g_per_kg: errors.specificHumidityRmsGPerKg[i],
      precipitable_water_rms_mm: errors.precipitableWaterRmsMm,
    }));
  return writeRecords([
    ...runs.flatMap((run) =>
      curve(run, { series: "retrieval", method: run.method, humidity: run.humidity, noise_m: run.noiseM }).map(
        (row) => ({
          ...row,
          refractivity_within_two_sigma_pct: run.withinTwoSigmaPct.refractivity,
          specific_humidity_within_two_sigma_pct: run.withinTwoSigmaPct.specificHumidity,
          precipitable_water_within_two_sigma_pct: run.withinTwoSigmaPct.precipitableWater,
          rejected_count: run.rejectedCount,
        }),
      ),
    ),
    ...curve(firstGuess, { series: "firstGuess" }),
    ...curve(variability, { series: "variability" }),
    ...signal.map((row) => ({
      series: "signal",
      apparent_elevation_deg: row.apparentElevationDeg,
      mean_delay_m: row.meanDelayM,
      delay_sigma_m: row.delaySigmaM,
      delay_sigma_given_surface_m: row.delaySigmaGivenSurfaceM,
      mean_curvature_m: row.meanCurvatureM,
      mean_refraction_deg: row.meanRefractionDeg,
      refraction_sigma_arcsec: row.refractionSigmaArcsec,
    })),
  ]);
}

/** A row for each estimate, quantity and height; the layer's and the water's rows have no height. */
export function verificationCsv(result: VerificationResult): string {
  const { heightM, countByHeight, matches } = result;
  const flags = result.flags.map(({ code }) => code).join(" ");
  const rows = scoredEstimates(result).flatMap(([estimate, scores]) => {
    const row = (quantity: string, scope: string, of: (name: Statistic) => number, i?: number) => ({
      estimate,
      quantity,
      scope,
      height_m: i === undefined ? undefined : heightM[i],
      pair_count: i === undefined ? matches.length : countByHeight[i],
      bias: of("bias"),
      rms: of("rms"),
      stated_sigma: of("statedSigma"),
      within_one_sigma_pct: of("withinOneSigmaPct"),
      within_two_sigma_pct: of("withinTwoSigmaPct"),
      flags,
    });
    const profiles = {
      refractivity_n_units: scores.refractivity,
      specific_humidity_g_per_kg: scores.specificHumidityGPerKg,
    };
    return [
      row("precipitable_water_mm", "column", (name) => scores.precipitableWaterMm[name]),
      ...Object.entries(profiles).flatMap(([quantity, { layer, byHeight }]) => [
        row(quantity, "layer", (name) => layer[name]),
        ...heightM.map((_, i) => row(quantity, "height", (name) => byHeight[name][i], i)),
      ]),
    ];
  });
  return writeRecords(rows);
}
