import Type from "typebox";
import { ExperimentResult } from "./experiment.js";
import { Choice, Closed, Count, Time } from "./fields.js";
import { PriorSummary } from "./prior.js";
import { Problem } from "./problem.js";
import { Grade, RetrievalResult } from "./retrieval-result.js";
import { RinexResult } from "./rinex.js";
import { SeriesResult } from "./series.js";
import { SimulationResult } from "./simulation.js";

const { Optional } = Type;

export const MOST_BATCH_ITEMS = 1000;

export const JobKind = Choice(["retrieval", "simulation", "prior", "experiment", "rinex", "series"]);
export type JobKind = Type.Static<typeof JobKind>;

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

export const JobResult = Type.Union(
  [RetrievalResult, SimulationResult, PriorSummary, ExperimentResult, RinexResult, SeriesResult],
  {
    description: "The result of a successful job, by its kind.",
  },
);

export const Job = Closed({ ...JobSummary.properties, result: Optional(JobResult) }, "A job.");
export type Job = Type.Static<typeof Job>;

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
