// Work that can take long enough to hold up other requests. Arguments and values must bear being copied.
import { gunzipSync } from "node:zlib";
import type { Sender } from "../../jobs/draft.js";
import { ProblemError } from "../../jobs/problems.js";
import { profileEntries, spanIn, type TimeRange } from "../../jobs/profiles.js";
import { unpackJson } from "../../jobs/store/json.js";
import { type Entry, isoTime } from "../../jobs/store/record.js";
import {
  type Format,
  renderResult,
  renderStations,
  resultFileName,
  type StationFormat,
  type StationSpan,
} from "../../results/index.js";
import { check } from "../../schemas/check.js";
import type { RenderQuery } from "../../schemas/formats.js";
import type { JobKind } from "../../schemas/job.js";
import { StationSettings } from "../../schemas/station.js";
import { draftBatch, draftJob, jsonOf } from "../bodies/drafts.js";
import type { HeldBody } from "../bodies/stream.js";

/** What a chore may ask of its API. A chore fetches results itself, so that one that waits its turn holds none. */
export type ApiCalls = {
  /** Gzipped; nothing if it has been removed. */
  result(entryId: string): Promise<Buffer | undefined>;
};

const MOST_FILE_WINDOWS = 5000;

export const removed = (): ProblemError => new ProblemError("not-found", "The job has been removed.");

async function entriesOf(api: ApiCalls, entry: Entry, range: TimeRange) {
  const packed = await api.result(entry.id);
  return packed ? profileEntries(entry, unpackJson(packed), range) : [];
}

export const CHORES = {
  draftJob: async (_: ApiCalls, body: HeldBody, sender: Sender, kind: JobKind, params?: object) =>
    draftJob(body, sender, kind, params),

  draftBatch: async (_: ApiCalls, body: HeldBody, sender: Sender) => draftBatch(body, sender),

  stationSettings: async (_: ApiCalls, body: HeldBody) => check(StationSettings, jsonOf(body)),

  async render(api: ApiCalls, { id, kind }: Entry, format: Format, query: RenderQuery) {
    const packed = await api.result(id);
    if (!packed) throw removed();
    const result = unpackJson(packed);
    return { bytes: await renderResult(kind, result, format, query), fileName: resultFileName(kind, result, format) };
  },

  async renderProfiles(api: ApiCalls, ids: string[], query: RenderQuery & TimeRange & { format: StationFormat }) {
    const spans: StationSpan[] = [];
    let windowCount = 0;
    for (const id of ids) {
      const packed = await api.result(id);
      const span = packed && spanIn(unpackJson(packed), query);
      if (!span?.windows.length) continue;
      spans.push(span);
      windowCount += span.windows.length;
      if (windowCount <= MOST_FILE_WINDOWS) continue;
      throw new ProblemError(
        "too-large",
        `A file holds ${MOST_FILE_WINDOWS} windows. Narrow the span, or lower limit.`,
      );
    }
    const isOneStation = new Set(spans.map(({ station }) => station.id)).size === 1;
    const fileName = resultFileName(
      "profiles",
      isOneStation ? { station: spans[0].station, windows: spans[0].windows } : {},
      query.format,
    );
    return { bytes: await renderStations(spans, query.format, query), fileName };
  },

  /** An entry's items for a page of profiles, as JSON parted by commas. */
  async profileItems(api: ApiCalls, entry: Entry, range: TimeRange, newestFirst: boolean) {
    const items = await entriesOf(api, entry, range);
    return Buffer.from(JSON.stringify(newestFirst ? items.reverse() : items).slice(1, -1));
  },

  /** A stored window with its revision, as JSON. It is JSON already, so the rest is spliced in. */
  async windowItem(api: ApiCalls, { id, revision, jobId, finishedMs = 0 }: Entry) {
    const packed = await api.result(id);
    const head = JSON.stringify({ revision, revisedAt: isoTime(finishedMs), jobId }).replace(/}$/, ",");
    return Buffer.concat(packed ? [Buffer.from(head), gunzipSync(packed).subarray(1)] : []);
  },

  latestProfile: async (api: ApiCalls, entry: Entry) =>
    (await entriesOf(api, entry, {})).findLast(({ quality }) => quality.grade !== "rejected"),
};

export interface ChoreTask {
  name: keyof typeof CHORES;
  args: unknown[];
}

export const doChore = ({ name, args }: ChoreTask, api: ApiCalls): Promise<unknown> =>
  (CHORES[name] as (api: ApiCalls, ...args: unknown[]) => Promise<unknown>)(api, ...args);
