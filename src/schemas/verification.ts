import Type from "typebox";
import { Ascent, SkippedAscents } from "./ascent.js";
import { Closed, Count, Label, Quantity, Range, Series, Station, Time } from "./fields.js";
import { Flag, Grade } from "./retrieval-result.js";

const { Optional } = Type;

export const VERIFICATION_DEFAULTS = { withinS: 5400, withinKm: 100 };
/** The figures for the layer pool the heights up to this one, where the vapour is. */
export const LAYER_TOP_M = 5000;
export const ESTIMATES = ["retrieval", "withoutPasses", "prior"] as const;
export type Estimate = (typeof ESTIMATES)[number];

export const VerificationOptions = Closed({
  withinS: Optional(Count(0, 2_678_400, "Greatest time between a sonde and its profile, in seconds. Default 5400.")),
  withinKm: Optional(Range(0, 20_040, "Greatest distance from the launch site to the station. Default 100.")),
});
export type VerificationOptions = Type.Static<typeof VerificationOptions>;

export const VerificationJobOptions = Closed(
  {
    jobId: Optional(Label("Check the result of this retrieval, series or RINEX job.")),
    stationId: Optional(Label("Check this station's stored profiles, whichever jobs made them.")),
    ...VerificationOptions.properties,
  },
  "Give jobId or stationId.",
);
export type VerificationJobOptions = Type.Static<typeof VerificationJobOptions>;

const STATISTICS = {
  bias: "Mean of the estimate less the sonde.",
  rms: "Root mean square of the same.",
  statedSigma: "Root mean square of the stated errors.",
  withinOneSigmaPct: "Share within one stated error; 68 is ideal.",
  withinTwoSigmaPct: "Share within two; 95 is ideal.",
};
export type Statistic = keyof typeof STATISTICS;

const statistics = <T extends Type.TSchema>(of: (description: string) => T) =>
  Closed(
    Object.fromEntries(Object.entries(STATISTICS).map(([name, text]) => [name, of(text)])) as Record<Statistic, T>,
  );

const Statistics = statistics(Quantity);
export type Statistics = Type.Static<typeof Statistics>;

const ProfileScores = Closed(
  { layer: Statistics, byHeight: statistics(Series) },
  `The layer is 0 to ${LAYER_TOP_M} m.`,
);

const Scores = Closed({
  refractivity: ProfileScores,
  specificHumidityGPerKg: ProfileScores,
  precipitableWaterMm: Statistics,
});
export type Scores = Type.Static<typeof Scores>;

const ByEstimate = <T extends Type.TSchema>(schema: T) =>
  Closed(
    { retrieval: schema, withoutPasses: Optional(schema), prior: schema },
    "The result; what zenith delays and surface values give alone, if every profile has it; and the first guess.",
  );

export const Match = Closed({
  station: Station,
  time: Time("Of the profile."),
  grade: Grade,
  sonde: Closed({
    station: Optional(Type.String()),
    time: Time("As its file gives it."),
    precipitableWaterMm: Quantity("Above the antenna's altitude."),
  }),
  offsetS: Quantity("The sonde's time less the profile's."),
  distanceKm: Optional(Quantity("Absent if the sonde has no position.")),
  estimates: ByEstimate(
    Closed({
      precipitableWaterMm: Type.Number(),
      precipitableWaterSigmaMm: Quantity("One standard error."),
      refractivityRms: Quantity("Against the sonde, in the layer."),
      specificHumidityRmsGPerKg: Quantity("The same."),
    }),
  ),
});
export type Match = Type.Static<typeof Match>;

export const VerificationResult = Closed({
  version: Type.String({ description: "Raysonde's version." }),
  withinS: Type.Integer(),
  withinKm: Type.Number(),
  heightM: Series("Above the antenna: those that some pair reaches."),
  countByHeight: Type.Array(Type.Integer(), { description: "Pairs at each height." }),
  estimates: ByEstimate(Scores),
  matches: Type.Array(Match, { description: "Each pair of a sonde and a profile, in order of time." }),
  skipped: SkippedAscents,
  flags: Type.Array(Flag, { description: "What to bear in mind in reading the figures." }),
});
export type VerificationResult = Type.Static<typeof VerificationResult>;

export const MOST_SHOWN = { ascents: 200, levels: 400 };

export const SoundingsOptions = Closed({
  time: Optional(Time("Of more than 200 ascents, give those nearest to this.")),
});

export const SoundingsResult = Closed({
  ascents: Type.Array(Ascent, { description: "To draw: at most 400 levels each, all with a geometric altitude." }),
  ascentCount: Type.Integer({ description: "All that were read." }),
  skipped: SkippedAscents,
});
export type SoundingsResult = Type.Static<typeof SoundingsResult>;
