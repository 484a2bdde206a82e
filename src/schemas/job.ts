import Type from "typebox";
import { ExperimentResult } from "./experiment.js";
import { Choice, Closed, Count, Time } from "./fields.js";
import { PriorSummary } from "./prior.js";
import { Problem } from "./problem.js";
import { Grade, RetrievalResult } from "./retrieval-result.js";
import { RinexResult } from "./rinex.js";
import { SeriesResult } from "./series.js";
import { SimulationResult } from "./simulation.js";
import { StationUpdate } from "./station.js";
import { ProductsResult } from "./stored-products.js";
import { SoundingsResult, VerificationResult } from "./verification.js";

const { Optional } = Type;

export const MOST_BATCH_ITEMS = 1000;

/** The result of each kind of job. */
const RESULTS = {
  retrieval: RetrievalResult,
  simulation: SimulationResult,
  prior: PriorSummary,
  experiment: ExperimentResult,
  rinex: RinexResult,
  series: SeriesResult,
  products: ProductsResult,
  verification: VerificationResult,
  soundings: SoundingsResult,
  station: StationUpdate,
};
export type JobKind = keyof typeof RESULTS;
export const JobKind = Choice(Object.keys(RESULTS) as JobKind[]);

export const JobStatus = Choice(["accepted", "running", "successful", "failed", "dismissed"]);
export type JobStatus = Type.Static<typeof JobStatus>;

export const isUnfinished = (status: string): boolean => status === "accepted" || status === "running";

export const JobSummary = Closed(
  {
    id: Type.String(),
    kind: JobKind,
    status: JobStatus,
    progress: Count(0, 100, "Per cent."),
    requestId: Type.String({ description: "The id of the request that made the job, as in the logs." }),
    createdAt: Time("When it was accepted."),
    startedAt: Optional(Time("When a worker last took it up.")),
    finishedAt: Optional(Time("When it ended.")),
    expiresAt: Optional(Time("When it will be removed.")),
    stationId: Optional(Type.String()),
    time: Optional(Time("Time of the observations; of the first window, for a finished series or RINEX job.")),
    grade: Optional(Grade),
    error: Optional(Problem),
  },
  "A job without its result.",
);
export type JobSummary = Type.Static<typeof JobSummary>;

export const JobResult = Type.Union(Object.values(RESULTS), {
  description: "The result of a successful job, by its kind.",
});

/** A schema for each kind, so that the kind tells the type of the result. */
export const JOBS_BY_KIND = JobKind.enum.map((kind) => {
  const schema = Closed(
    { ...JobSummary.properties, kind: Type.Literal(kind), result: Optional(RESULTS[kind]) },
    `A job of kind ${kind}.`,
  );
  return { kind, schema };
});

export const Job = Type.Union(
  JOBS_BY_KIND.map(({ schema }) => schema),
  { description: "A job." },
);
export type Job = {
  [Kind in JobKind]: Omit<JobSummary, "kind"> & { kind: Kind; result?: Type.Static<(typeof RESULTS)[Kind]> };
}[JobKind];

export const BatchItem = Closed({
  index: Type.Integer({ description: "Place in the batch, from 0. Blank lines do not count." }),
  status: Type.Integer({ description: "What a post of this item alone would have answered." }),
  job: Optional(JobSummary),
  error: Optional(Problem),
});
export type BatchItem = Type.Static<typeof BatchItem>;

export const BatchOutcome = Closed(
  { acceptedCount: Type.Integer(), refusedCount: Type.Integer(), items: Type.Array(BatchItem) },
  "An outcome for each item.",
);
export type BatchOutcome = Type.Static<typeof BatchOutcome>;

export const StoredPrior = Closed(
  { ...PriorSummary.properties, updatedAt: Time("When it was stored.") },
  "A stored prior.",
);
export type StoredPrior = Type.Static<typeof StoredPrior>;
