import Type from "typebox";
import { Departure } from "./background.js";
import { Choice, Closed, Quantity, Series, Station, Time } from "./fields.js";
import { HorizontalStructure, HumidityMethod, Method } from "./retrieval-request.js";

const { Optional } = Type;
const sigmas = Series("One standard error.");
const sigma = Quantity("One standard error.");
const Matrix = (description: string) => Type.Array(Type.Array(Type.Number()), { description });

export const Profile = Closed(
  {
    heightM: Series("Height above the antenna."),
    refractivity: Series("N = 10⁶ (n − 1)."),
    refractivitySigma: sigmas,
    modifiedRefractivity: Series("M = N + 0.157 per metre of height. Its error is that of N."),
    specificHumidityGPerKg: Series("Specific humidity."),
    specificHumiditySigmaGPerKg: sigmas,
    vaporPressureHpa: Series("Water vapour pressure."),
    vaporPressureSigmaHpa: sigmas,
    vaporDensityGPerM3: Series("Water vapour density."),
    vaporDensitySigmaGPerM3: sigmas,
    relativeHumidityPct: Series("Relative humidity over liquid water."),
    relativeHumiditySigmaPct: sigmas,
    temperatureK: Series("The temperature behind the humidity: mostly assumed, not measured."),
    temperatureSigmaK: sigmas,
    pressureHpa: Series("Hydrostatic pressure."),
  },
  "Arrays of one length.",
);
export type Profile = Type.Static<typeof Profile>;

export const Column = Closed({
  precipitableWaterMm: Quantity("Water vapour above the antenna."),
  precipitableWaterSigmaMm: sigma,
  zenithTotalDelayM: Quantity("Delay toward the zenith."),
  zenithTotalDelaySigmaM: sigma,
  zenithWetDelayM: Quantity("The total less the hydrostatic delay."),
  zenithWetDelaySigmaM: sigma,
  meanTemperatureK: Quantity("Vapour-weighted mean temperature Tm."),
  meanTemperatureSigmaK: sigma,
  precipitableWaterFromDelayMm: Quantity("Eq. 33: from the zenith delay, surface pressure and Tm."),
  precipitableWaterFromDelaySigmaMm: sigma,
  precipitableWaterFromRegressionMm: Quantity("Eq. 34: the paper's regression for summer in European Russia."),
  precipitableWaterFromRegressionSigmaMm: sigma,
  // Results of the first release lack these.
  vaporMeanHeightM: Optional(Quantity("Mean height of the vapour above the antenna, weighted by its mass.")),
  vaporMeanHeightSigmaM: Optional(sigma),
  waterBelow1500Mm: Optional(Quantity("Water vapour from the antenna to 1500 m above it.")),
  waterBelow1500SigmaMm: Optional(sigma),
  waterAbove1500Mm: Optional(Quantity("Water vapour above that.")),
  waterAbove1500SigmaMm: Optional(sigma),
});
export type Column = Type.Static<typeof Column>;

export const WithoutPasses = Closed(
  {
    profile: Closed({
      refractivity: Series("At each of the profile's heights."),
      refractivitySigma: sigmas,
      specificHumidityGPerKg: Series("Specific humidity."),
      specificHumiditySigmaGPerKg: sigmas,
    }),
    column: Column,
  },
  "What zenith delays, surface values and the prior give alone. Its errors beside the result's show what the passes added.",
);
export type WithoutPasses = Type.Static<typeof WithoutPasses>;

export const Grade = Choice(["good", "degraded", "rejected"], "The worst effect among the flags.");
export type Grade = Type.Static<typeof Grade>;

export const Flag = Closed({
  code: Type.String({ description: "Stable name of the flag, such as badFit." }),
  effect: Choice(["note", "degraded", "rejected"], "What the flag does to the grade."),
  detail: Type.String({ description: "The finding in plain words." }),
  value: Optional(Quantity("The measured figure.")),
  threshold: Optional(Quantity("The figure at which the flag is raised.")),
});
export type Flag = Type.Static<typeof Flag>;

export const Quality = Closed({ grade: Grade, flags: Type.Array(Flag) });
export type Quality = Type.Static<typeof Quality>;

export const Edit = Closed(
  {
    pass: Type.Integer({ description: "Index of the pass in the request." }),
    action: Choice(["split", "excludedObservations", "droppedPass"]),
    reason: Choice([
      "cycleSlip",
      "gap",
      "risesAndSets",
      "wildPoint",
      "noRay",
      "tooFewObservations",
      "tooManyFaults",
      "wrongScale",
      "contradictsOthers",
      "falseLock",
      "repeated",
    ]),
    observations: Type.Array(Type.Integer(), {
      description: "Indexes in the request's pass: those excluded, or the two beside a split. At most the first 1000.",
    }),
    detail: Type.String(),
  },
  "Something that quality control did to the observations.",
);
export type Edit = Type.Static<typeof Edit>;

export const PassFit = Closed(
  {
    pass: Type.Integer({ description: "Index of the pass in the request. A track that rises and sets appears twice." }),
    satellite: Optional(Type.String()),
    kind: Choice(["excessPath", "carrierPhase", "doppler", "bending"]),
    unit: Choice(["m", "Hz", "arcsec"], "Unit of the residuals."),
    observationCount: Type.Integer({ description: "Observations used, before dense ones are binned." }),
    reducedChiSquare: Type.Number(),
    residualRms: Type.Number(),
    elevationDeg: Series("Geometric elevation of each observation or bin."),
    azimuthDeg: Optional(Series("Azimuth of each, where known.")),
    residual: Series("Observed less modelled, after the pass's constant and the eddies that the passes share."),
    leftOutResidual: Optional(Series("The same, as all else predicts this pass without it. Statistical method only.")),
  },
  "The fit to one pass.",
);
export type PassFit = Type.Static<typeof PassFit>;

const SurfaceValue = Closed({
  value: Type.Number(),
  source: Choice(["measured", "derived", "assumed"], "Derived: from measured values alone. Assumed: from the prior."),
});

export const Diagnostics = Closed({
  converged: Type.Boolean(),
  iterations: Type.Integer(),
  observationCount: Type.Integer({ description: "Observations used, before dense ones are binned." }),
  chiSquare: Quantity("Misfit of the observations, weighted by their error covariance."),
  reducedChiSquare: Quantity("The misfit over its expected value."),
  priorDistanceSigma: Quantity("Mahalanobis distance of the statistical solution from the first guess."),
  degreesOfFreedom: Quantity("Independent numbers that the observations gave about the profile."),
  alpha: Optional(Quantity("Tikhonov's parameter, per N-unit squared. Absent if the first guess already fits.")),
  errorReduction: Series("At each profile height: 1 − error after / error before the observations."),
  verticalResolutionM: Series("At each profile height: the depth that holds one degree of freedom, at most 20 km."),
  prior: Closed(
    {
      refractivity: Series("The first guess at each profile height."),
      refractivitySigma: sigmas,
      specificHumidityGPerKg: Series("Its humidity."),
      specificHumiditySigmaGPerKg: sigmas,
      precipitableWaterMm: Type.Number(),
      precipitableWaterSigmaMm: sigma,
    },
    "What was known before the passes and the zenith delay.",
  ),
  gradients: Optional(
    Closed(
      { northMm: Type.Number(), northSigmaMm: sigma, eastMm: Type.Number(), eastSigmaMm: sigma },
      "Horizontal delay gradients shared by the passes, where these have azimuths.",
    ),
  ),
  eddyStrength: Optional(Quantity("How uneven the air was, as fitted to the data: 1 is typical for its humidity.")),
  passes: Type.Array(PassFit),
  edits: Type.Array(Edit),
  matrices: Optional(
    Closed({
      heightM: Series("The retrieval's own levels, to which rows and columns belong."),
      averagingKernel: Optional(Matrix("Row i: change of the retrieved N at level i per true N-unit at each level.")),
      errorCovariance: Optional(Matrix("Error covariance of N between levels.")),
    }),
  ),
});
export type Diagnostics = Type.Static<typeof Diagnostics>;

export const Propagation = Closed({
  gradientPerKm: Quantity("N at 1 km less N at the antenna."),
  gradientSigmaPerKm: sigma,
  effectiveRadiusFactor: Optional(Quantity("k = 1 / (1 + gradient / 157). Absent within two errors of its pole.")),
  effectiveRadiusFactorSigma: Optional(sigma),
  ducts: Type.Array(Closed({ baseM: Type.Number(), topM: Type.Number() }), {
    description: "Trapping layers as deep as the resolution and beyond two errors. An empty list rules out no duct.",
  }),
});
export type Propagation = Type.Static<typeof Propagation>;

export const RetrievalResult = Closed({
  station: Station,
  time: Time("The request's time."),
  profile: Profile,
  column: Column,
  withoutPasses: Optional(WithoutPasses),
  departure: Optional(Departure),
  surface: Closed({
    pressureHpa: SurfaceValue,
    temperatureK: SurfaceValue,
    vaporPressureHpa: SurfaceValue,
    refractivity: SurfaceValue,
  }),
  propagation: Propagation,
  quality: Quality,
  diagnostics: Diagnostics,
  provenance: Closed({
    version: Type.String({ description: "Raysonde's version." }),
    method: Method,
    humidity: HumidityMethod,
    firstGuess: Choice(["surface", "ensembleMean", "background"]),
    horizontalStructure: HorizontalStructure,
    prior: Closed({
      name: Type.String({ description: "The stored prior's name, or built-in." }),
      digest: Type.String({ description: "Fingerprint of the prior's contents." }),
      ascentCount: Type.Integer({ description: "Ascents behind the statistics of this season." }),
    }),
  }),
});
export type RetrievalResult = Type.Static<typeof RetrievalResult>;
