import { isoUtc, parseTimeS } from "../../earth/iso-time.js";
import type { RetrievalResult } from "../../schemas/retrieval-result.js";
import { flagCodes, GRADE_ADVICE, GRADES, worstGrade } from "../../wording/quality.js";
import { methodOf, stationName } from "../../wording/result.js";
import { COLUMN_FIELDS, type Field, LEVEL_FIELDS } from "../quantities/fields.js";
import { UNITS } from "../quantities/quantity.js";
import { type Attributes, type Dataset, FILL_DOUBLE, type Variable, writeNetcdf } from "./classic.js";

export const TIME = { standard_name: "time", units: "seconds since 1970-01-01 00:00:00", calendar: "standard" };

export const doubles = (name: string, dimensions: string[], values: number[], attributes: Attributes): Variable => ({
  name,
  dimensions,
  attributes,
  values: Float64Array.from(values),
});

/** Files join only if their shapes agree, so a text has this many bytes whatever it holds. A name has 100 letters. */
const TEXT_BYTES = { station: 400, profile: 424, flags: 512, product_grade: 16, flag_details: 2048 };
const ELLIPSIS = "…";

/** Classic netCDF has no strings: these are rows of bytes along a dimension of their own. */
export function addTexts(
  dataset: Dataset,
  name: keyof typeof TEXT_BYTES,
  outer: string[],
  texts: string[],
  attributes: Attributes,
): void {
  const width = TEXT_BYTES[name];
  const values = Buffer.alloc(width * texts.length);
  for (const [i, text] of texts.entries()) {
    const fits = Buffer.byteLength(text) <= width;
    const written = values.write(text, i * width, fits ? width : width - Buffer.byteLength(ELLIPSIS));
    if (!fits) values.write(ELLIPSIS, i * width + written);
  }
  dataset.dimensions[`${name}_strlen`] = width;
  dataset.variables.push({
    name,
    dimensions: [...outer, `${name}_strlen`],
    attributes: { ...attributes, _Encoding: "utf-8" },
    values: Uint8Array.from(values),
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

export function describe(
  { label, unit, standardName, sigmaName, isSigma }: Omit<Field<unknown>, "read">,
  located: string,
): Attributes {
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
export function profilesDataset(results: RetrievalResult[], outer: string[], timeAttributes: Attributes = {}): Dataset {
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
        { ...TIME, axis: "T", ...timeAttributes },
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
