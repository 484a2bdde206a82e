import { parseTimeS } from "../earth/iso-time.js";
import { InputError } from "../errors.js";
import { isoUtc } from "../formats/text/calendar.js";
import {
  flagCodes,
  GRADE_ADVICE,
  GRADES,
  gradeCounts,
  methodOf,
  printable,
  stationName,
  worstGrade,
} from "../formats/wording.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import type { SeriesResult } from "../schemas/series.js";
import { type Attributes, type Dataset, FILL_DOUBLE, type Variable, writeNetcdf } from "./netcdf-classic.js";
import { COLUMN_FIELDS, type Field, LEVEL_FIELDS, UNITS } from "./quantities.js";

const doubles = (name: string, dimensions: string[], values: number[], attributes: Attributes): Variable => ({
  name,
  dimensions,
  attributes,
  values: Float64Array.from(values),
});

/** Classic netCDF has no strings: these are rows of bytes along a dimension of their own. */
function addTexts(dataset: Dataset, name: string, outer: string[], texts: string[], attributes: Attributes): void {
  const width = Math.max(1, ...texts.map((text) => Buffer.byteLength(text)));
  dataset.dimensions[`${name}_strlen`] = width;
  dataset.variables.push({
    name,
    dimensions: [...outer, `${name}_strlen`],
    attributes: { ...attributes, _Encoding: "utf-8" },
    values: texts.map((text) => text + "\0".repeat(width - Buffer.byteLength(text))).join(""),
  });
}

function coordinates([{ station, profile }]: RetrievalResult[]): Variable[] {
  const upward = { units: "m", positive: "up" };
  return [
    doubles("latitude", [], [station.latitudeDeg], { standard_name: "latitude", units: "degrees_north", axis: "Y" }),
    doubles("longitude", [], [station.longitudeDeg], { standard_name: "longitude", units: "degrees_east", axis: "X" }),
    doubles("height", ["height"], profile.heightM, {
      standard_name: "height",
      long_name: "height above the antenna",
      ...upward,
      axis: "Z",
    }),
    doubles(
      "altitude",
      ["height"],
      profile.heightM.map((heightM) => heightM + station.altitudeM),
      { standard_name: "altitude", long_name: "altitude above mean sea level", ...upward },
    ),
  ];
}

function describe({ label, unit, standardName, sigmaName, isSigma }: Field<unknown>, located: string): Attributes {
  return {
    standard_name: standardName && (isSigma ? `${standardName} standard_error` : standardName),
    long_name: label,
    units: UNITS[unit].symbol,
    _FillValue: Float64Array.of(FILL_DOUBLE),
    coordinates: located,
    ancillary_variables: isSigma ? undefined : `${sigmaName ?? ""} grade`.trim(),
  };
}

/** What a single profile and a series share; `outer` is the time dimension, if there is one. */
function profilesDataset(results: RetrievalResult[], outer: string[], timeAttributes: Attributes = {}): Dataset {
  const [{ profile, provenance }] = results;
  const located = "time latitude longitude station";
  const missing = profile.heightM.map(() => FILL_DOUBLE);
  const dataset: Dataset = {
    dimensions: { ...Object.fromEntries(outer.map((name) => [name, results.length])), height: missing.length },
    attributes: {
      Conventions: "CF-1.8",
      source: `Raysonde ${provenance.version}: ground-based GNSS near the horizon; ${methodOf(results[0])}`,
      comment: "Read grade before use. The values of a rejected profile are missing.",
      prior_digest: provenance.prior.digest,
      worst_grade: worstGrade(results),
    },
    variables: [
      doubles(
        "time",
        outer,
        results.map(({ time }) => parseTimeS(time)),
        {
          standard_name: "time",
          units: "seconds since 1970-01-01 00:00:00",
          calendar: "standard",
          axis: "T",
          ...timeAttributes,
        },
      ),
      ...coordinates(results),
      {
        name: "grade",
        dimensions: outer,
        attributes: {
          standard_name: "quality_flag",
          long_name: "grade of the retrieval",
          flag_values: Int8Array.from(GRADES.keys()),
          flag_meanings: GRADES.join(" "),
          coordinates: located,
        },
        values: Int8Array.from(results, ({ quality }) => GRADES.indexOf(quality.grade)),
      },
      ...LEVEL_FIELDS.map((field) => {
        const values = results.flatMap((result) => field.read(result) ?? missing);
        return doubles(field.name, [...outer, "height"], values, describe(field, `${located} height altitude`));
      }),
      ...COLUMN_FIELDS.map((field) => {
        const values = results.map((result) => field.read(result) ?? FILL_DOUBLE);
        return doubles(field.name, outer, values, describe(field, located));
      }),
    ],
  };
  const findings = results.map(({ quality }) => quality.flags.map(({ detail }) => detail).join(" "));
  addTexts(dataset, "flags", outer, results.map(flagCodes), { long_name: "codes of the quality flags" });
  addTexts(dataset, "flag_details", outer, findings, { long_name: "the quality flags in plain words" });
  return dataset;
}

/** CF appendix H.3.3, a single profile. */
export function retrievalNetcdf(result: RetrievalResult): Uint8Array {
  const dataset = profilesDataset([result], []);
  const { grade } = result.quality;
  const name = stationName(result.station);
  const warning = grade === "good" ? "" : `${grade.toUpperCase()}, ${GRADE_ADVICE[grade]}: `;
  addTexts(dataset, "station", [], [name], { long_name: "station name" });
  addTexts(dataset, "profile", [], [`${name} ${isoUtc(result.time)}`], { long_name: "profile", cf_role: "profile_id" });
  dataset.attributes.featureType = "profile";
  dataset.attributes.title = `${warning}Refractivity and humidity above ${name}`;
  return writeNetcdf(dataset);
}

/** CF appendix H.5.2, a time series of profiles at a single station. */
export function seriesNetcdf({ station, windows, failedWindows, flags }: SeriesResult): Uint8Array {
  if (!windows.length) throw new InputError("No window has a profile to write as netCDF. The JSON result says why.");
  const dataset = profilesDataset(windows, ["time"], { bounds: "time_bounds" });
  const name = stationName(station);
  const boundsS = windows.flatMap(({ start, end }) => [parseTimeS(start), parseTimeS(end)]);
  dataset.dimensions.bounds = 2;
  dataset.variables.push(doubles("time_bounds", ["time", "bounds"], boundsS, {}), {
    name: "profile",
    dimensions: ["time"],
    attributes: { long_name: "number of the profile", cf_role: "profile_id" },
    values: Int32Array.from(windows.keys()),
  });
  addTexts(dataset, "station", [], [name], { long_name: "station name", cf_role: "timeseries_id" });
  dataset.attributes.featureType = "timeSeriesProfile";
  dataset.attributes.title = `Refractivity and humidity above ${name}: ${gradeCounts(windows)}`;
  dataset.attributes.run_flags =
    flags.map(({ code, detail }) => printable(`${code}: ${detail}`)).join(" ") || undefined;
  dataset.attributes.failed_windows = failedWindows.map(({ time }) => isoUtc(time)).join(" ") || undefined;
  return writeNetcdf(dataset);
}
