import Type, { type TSchema } from "typebox";
import { Choice, Closed, Count, Label, Time } from "./fields.js";
import { JobKind, JobStatus, JobSummary } from "./job.js";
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
    jobId: Type.String({ description: "The job that holds the whole result." }),
    window: Optional(Type.Integer({ description: "Index among the windows of a RINEX job." })),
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

const PageOf = (item: TSchema) =>
  Closed(
    {
      items: Type.Array(item),
      cursor: Type.String({ description: "Where to go on from, now or at the next poll." }),
      more: Type.Boolean({ description: "Ask again at once, even if this page is empty." }),
    },
    "A page of the list.",
  );

export const JobPage = PageOf(JobSummary);
export const ProfilePage = PageOf(ProfileEntry);
