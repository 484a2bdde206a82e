import Type, { type TSchema } from "typebox";
import { Choice, Closed, Count, Label, Time } from "./fields.js";
import { JobKind, JobStatus, JobSummary, StoredPrior } from "./job.js";
import { Column, Profile, Quality } from "./retrieval-result.js";

const { Optional } = Type;

export const ProfileQuery = Closed({
  station: Optional(Label("The station's id.")),
  from: Optional(Time("Earliest observation time, included.")),
  to: Optional(Time("Latest observation time, not included.")),
  kind: Optional(JobKind),
  since: Optional(Time("Skip what entered the list before this time.")),
  order: Optional(Choice(["oldest", "newest"], "Which come first. Default oldest, which a poller needs.")),
  limit: Optional(Count(1, 1000, "Entries on a page. Default 100.")),
  cursor: Optional(Type.String({ minLength: 1, maxLength: 40, description: "From the last answer to this query." })),
});
export type ProfileQuery = Type.Static<typeof ProfileQuery>;

export const JobQuery = Closed({
  ...ProfileQuery.properties,
  status: Optional(Choice([...JobStatus.enum, "finished"], "finished: successful, failed or dismissed.")),
});
export type JobQuery = Type.Static<typeof JobQuery>;

export const ProfileEntry = Closed(
  {
    jobId: Type.String({ description: "The job that made it." }),
    window: Optional(Type.Integer({ description: "Index among the windows of a series or a RINEX job." })),
    revision: Optional(
      Type.Integer({
        description: "Of a station's window: 1 if it is new; a higher one replaces that of the same time.",
      }),
    ),
    stationId: Optional(Type.String()),
    time: Time("Time of the observations."),
    finishedAt: Time("When the job ended."),
    profile: Profile,
    column: Column,
    quality: Quality,
  },
  "One profile.",
);
export type ProfileEntry = Type.Static<typeof ProfileEntry>;

export interface Page<T> {
  items: T[];
  cursor: string;
  more: boolean;
}

/** A page of a list in the order of names. It has a cursor if there is more. */
export interface NamedPage<T> {
  items: T[];
  cursor?: string;
  more: boolean;
}

const PageOf = (item: TSchema) =>
  Closed(
    {
      items: Type.Array(item),
      cursor: Type.String({ description: "Where to go on from, now or at the next poll." }),
      more: Type.Boolean({ description: "Ask again at once, even if this page is empty." }),
    },
    "A page of the list.",
  );

export const PriorQuery = Closed({
  limit: Optional(Count(1, 1000, "Priors on a page. Default 100 with a cursor; with neither, all of them.")),
  cursor: Optional(Label("From the last answer.")),
});

export const PriorPage = Closed(
  {
    items: Type.Array(StoredPrior),
    cursor: Optional(Type.String({ description: "Where the next page starts." })),
    more: Type.Boolean(),
  },
  "Priors in the order of their names.",
);

export const JobPage = PageOf(JobSummary);
export const ProfilePage = PageOf(ProfileEntry);
