import type { StationSpan } from "../results/index.js";
import type { ProfileEntry, ProfileQuery } from "../schemas/listing.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import type { SeriesResult } from "../schemas/series.js";
import { type Entry, isoTime, timeMs } from "./store/record.js";

export type TimeRange = Pick<ProfileQuery, "from" | "to">;

/** The profiles of a result that lie in a range, each with its index if the result has windows. */
export function profilesIn(
  result: RetrievalResult | { windows: RetrievalResult[] },
  { from, to }: TimeRange,
): { profile: RetrievalResult; window?: number }[] {
  const all =
    "windows" in result ? result.windows.map((profile, window) => ({ profile, window })) : [{ profile: result }];
  return all.filter(
    ({ profile: { time } }) => (!from || timeMs(time) >= timeMs(from)) && (!to || timeMs(time) < timeMs(to)),
  );
}

/** A result's windows in a range, for the writers. A station's window carries its own delays, as a series does. */
export function spanIn(result: RetrievalResult | SeriesResult, range: TimeRange): StationSpan {
  return { ...result, windows: profilesIn(result, range).map(({ profile }) => profile) };
}

/** As the lists give them. */
export function profileEntries(
  entry: Entry,
  result: Parameters<typeof profilesIn>[0],
  range: TimeRange,
): ProfileEntry[] {
  return profilesIn(result, range).map(({ window, profile: { time, profile, column, quality } }) => ({
    jobId: entry.jobId ?? entry.id,
    window,
    revision: entry.revision,
    stationId: entry.stationId,
    time,
    finishedAt: isoTime(entry.finishedMs as number),
    profile,
    column,
    quality,
  }));
}
