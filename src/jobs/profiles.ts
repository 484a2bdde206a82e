import type { Page, ProfileEntry, ProfileQuery } from "../schemas/listing.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import type { JobClient } from "./client.js";
import { MB } from "./settings.js";
import { cursorAfter } from "./store/lookup.js";
import { isoTime, type JobRecord, timeMs } from "./store/record.js";

/** A page ends early once its results come to this much JSON. */
const MOST_PAGE_BYTES = 32 * MB;

function profilesOf(record: JobRecord, text: string | undefined): ProfileEntry[] {
  if (text === undefined) return [];
  const result = JSON.parse(text);
  const windowed = "windows" in result;
  const retrievals: RetrievalResult[] = windowed ? result.windows : [result];
  return retrievals.map(({ time, profile, column, quality }, index) => ({
    jobId: record.id,
    window: windowed ? index : undefined,
    stationId: record.stationId,
    time,
    finishedAt: isoTime(record.finishedMs as number),
    profile,
    column,
    quality,
  }));
}

export async function listProfiles(jobs: JobClient, owner: string, query: ProfileQuery): Promise<Page<ProfileEntry>> {
  const page = await jobs.list(owner, query, true);
  const { from, to } = query;
  const inRange = ({ time }: ProfileEntry) =>
    (!from || timeMs(time) >= timeMs(from)) && (!to || timeMs(time) < timeMs(to));
  const items: ProfileEntry[] = [];
  let bytes = 0;
  // One result at a time, so that other requests get their turn.
  for (const record of page.items) {
    const text = await jobs.result(record);
    const profiles = profilesOf(record, text).filter(inRange);
    items.push(...(query.order === "newest" ? profiles.reverse() : profiles));
    bytes += text?.length ?? 0;
    if (bytes > MOST_PAGE_BYTES) return { items, cursor: cursorAfter(record, page.cursor), more: true };
  }
  return { ...page, items };
}

/** A station's last profile by observation time, rejected ones aside. */
export async function latestProfile(jobs: JobClient, owner: string, id: string): Promise<ProfileEntry | undefined> {
  const record = await jobs.latest(owner, id);
  return (
    record && profilesOf(record, await jobs.result(record)).findLast(({ quality }) => quality.grade !== "rejected")
  );
}
