import Type from "typebox";
import { Ascent, MOST_ASCENTS, SkippedAscents } from "./ascent.js";
import {
  Choice,
  Closed,
  Count,
  ElevationDeg,
  List,
  Quantity,
  Range,
  SatelliteAltitudeM,
  Seed,
  Series,
} from "./fields.js";
import { Method } from "./retrieval-request.js";

const { Optional } = Type;

export const ExperimentOptions = Closed({
  months: Optional(List(Count(1, 12), 1, 12, "Score only the ascents of these months. Default: all.")),
  hoursUtc: Optional(List(Count(0, 23), 1, 24, "Score only the ascents of these hours. Default: all.")),
  maxAscents: Optional(Count(2, 5000, "Score at most this many, evenly spread. Default 300.")),
  elevationsDeg: Optional(List(ElevationDeg, 3, 200, "Geometric elevations. Default 0.5° to 5.5° by 0.5°.")),
  noisesM: Optional(List(Range(1e-4, 100), 1, 12, "White noise levels in metres. Default 0.015, 0.1, 1 and 5.")),
  biasM: Optional(Range(-100, 100, "Systematic error at the lowest elevation, fading to 0 at the highest. Default 0.")),
  methods: Optional(List(Method, 1, 2, "Default: both.")),
  satelliteAltitudeM: Optional(SatelliteAltitudeM),
  surface: Optional(Type.Boolean({ description: "The station measures P, T and humidity. Default true." })),
  latitudeDeg: Optional(Range(-90, 90, "Latitude of ascents that do not give one.")),
  seed: Optional(Seed),
});
export type ExperimentOptions = Type.Static<typeof ExperimentOptions>;

export const ExperimentRequest = Closed({
  ascents: List(Ascent, 1, MOST_ASCENTS, "Radiosonde ascents of one station."),
  options: Optional(ExperimentOptions),
});
export type ExperimentRequest = Type.Static<typeof ExperimentRequest>;

export const SignalRow = Closed({
  apparentElevationDeg: Type.Number(),
  meanDelayM: Quantity("Mean along-ray delay L."),
  delaySigmaM: Quantity("Standard deviation of L."),
  delaySigmaGivenSurfaceM: Quantity("What is left of it once surface refractivity is known."),
  meanCurvatureM: Quantity("Mean extra length of the curved ray, Δd."),
  meanRefractionDeg: Quantity("Mean of apparent less geometric elevation."),
  refractionSigmaArcsec: Quantity("Its standard deviation."),
});
export type SignalRow = Type.Static<typeof SignalRow>;

const errors = {
  refractivityRms: Series("At each height (Fig. 2)."),
  specificHumidityRmsGPerKg: Series("At each height (Fig. 3)."),
  precipitableWaterRmsMm: Quantity("Of the column (Fig. 4)."),
};

export const ExperimentRun = Closed(
  {
    method: Method,
    humidity: Choice(
      ["joint", "lapseRate", "trueTemperature"],
      "trueTemperature: the paper's way with the ascent's T.",
    ),
    noiseM: Type.Number(),
    ...errors,
    withinTwoSigmaPct: Closed(
      { refractivity: Type.Number(), specificHumidity: Type.Number(), precipitableWater: Type.Number() },
      "Share of true values inside two stated errors; profiles count from above the antenna to 5 km.",
    ),
    rejectedCount: Type.Integer({ description: "Retrievals graded rejected. They are scored like the rest." }),
  },
  "RMS errors of one method at one noise level.",
);
export type ExperimentRun = Type.Static<typeof ExperimentRun>;

export const ExperimentResult = Closed({
  version: Type.String({ description: "Raysonde's version." }),
  options: ExperimentOptions,
  ascentCount: Type.Integer({ description: "Ascents scored." }),
  skipped: SkippedAscents,
  signal: Type.Array(SignalRow, { description: "Table 1: statistics of the signal." }),
  heightM: Series("Heights of the error curves."),
  variability: Closed(errors, "Standard deviations of the scored ascents themselves."),
  firstGuess: Closed(errors, "RMS errors before any pass is used."),
  runs: Type.Array(ExperimentRun),
});
export type ExperimentResult = Type.Static<typeof ExperimentResult>;
