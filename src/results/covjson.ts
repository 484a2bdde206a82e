import { isoUtc } from "../earth/iso-time.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import { GRADE_ADVICE, GRADES } from "../wording/quality.js";
import { signedLongitudeDeg } from "../wording/result.js";
import { LEVEL_FIELDS } from "./quantities/fields.js";
import { UNITS } from "./quantities/quantity.js";
import type { Window } from "./timeline.js";

const REFERENCING = [
  { coordinates: ["x", "y"], system: { type: "GeographicCRS", id: "http://www.opengis.net/def/crs/OGC/1.3/CRS84" } },
  {
    coordinates: ["z"],
    system: {
      type: "VerticalCRS",
      id: "http://www.opengis.net/def/crs/EPSG/0/5714",
      cs: { csAxes: [{ name: { en: "Altitude above mean sea level" }, direction: "up", unit: { symbol: "m" } }] },
    },
  },
  { coordinates: ["t"], system: { type: "TemporalRS", calendar: "Gregorian" } },
];

const measured = (label: string, symbol: string, standardName?: string) => ({
  type: "Parameter",
  observedProperty: {
    id: standardName && `http://vocab.nerc.ac.uk/standard_name/${standardName}/`,
    label: { en: label },
  },
  unit: { symbol },
});

const PARAMETERS = {
  grade: {
    type: "Parameter",
    observedProperty: {
      label: { en: "grade of the retrieval" },
      categories: GRADES.map((grade) => ({ id: grade, label: { en: `${grade}: ${GRADE_ADVICE[grade]}` } })),
    },
    categoryEncoding: Object.fromEntries(GRADES.map((grade, code) => [grade, code])),
  },
  height: measured("height above the antenna", "m"),
  ...Object.fromEntries(
    LEVEL_FIELDS.map(({ name, label, unit, standardName, isSigma }) => [
      name,
      measured(label, UNITS[unit].symbol, isSigma ? undefined : standardName),
    ]),
  ),
};

const PARAMETER_GROUPS = LEVEL_FIELDS.filter(({ sigmaName }) => sigmaName).map(({ name, label, sigmaName }) => ({
  type: "ParameterGroup",
  label: { en: `${label} with its standard error` },
  members: [name, sigmaName],
}));

function coverage(result: Window, referencing?: typeof REFERENCING) {
  const { station, quality, provenance } = result;
  const { heightM } = result.profile;
  const range = (values: number[] | undefined, dataType = "float") => ({
    type: "NdArray",
    dataType,
    axisNames: ["z"],
    shape: [heightM.length],
    values: values ?? heightM.map(() => null),
  });
  return {
    type: "Coverage",
    "raysonde:quality": quality,
    "raysonde:station": station,
    "raysonde:column": quality.grade === "rejected" ? undefined : result.column,
    "raysonde:provenance": provenance,
    "raysonde:productGrade": result.productGrade,
    domain: {
      type: "Domain",
      domainType: "VerticalProfile",
      axes: {
        x: { values: [signedLongitudeDeg(station)] },
        y: { values: [station.latitudeDeg] },
        z: { values: heightM.map((height) => height + station.altitudeM) },
        t: { values: [isoUtc(result.time)] },
      },
      referencing,
    },
    ranges: {
      grade: range(
        heightM.map(() => GRADES.indexOf(quality.grade)),
        "integer",
      ),
      height: range(heightM),
      ...Object.fromEntries(LEVEL_FIELDS.map((field) => [field.name, range(field.read(result))])),
    },
  };
}

/** OGC 21-069r2, a coverage of the domain type VerticalProfile. */
export const retrievalCovjson = (result: RetrievalResult): string =>
  JSON.stringify({ ...coverage(result, REFERENCING), parameters: PARAMETERS, parameterGroups: PARAMETER_GROUPS });

export const seriesCovjson = (windows: Window[]): string =>
  JSON.stringify({
    type: "CoverageCollection",
    domainType: "VerticalProfile",
    parameters: PARAMETERS,
    parameterGroups: PARAMETER_GROUPS,
    referencing: REFERENCING,
    coverages: windows.map((window) => coverage(window)),
  });
