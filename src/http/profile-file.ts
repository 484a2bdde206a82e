import type { FastifyReply } from "fastify";
import Type from "typebox";
import { ProblemError } from "../jobs/problems.js";
import type { TimeRange } from "../jobs/profiles.js";
import type { Entry } from "../jobs/store/record.js";
import { contentType, FORMATS, type Format, STATION_FORMATS, type StationFormat } from "../results/index.js";
import { Choice, Closed } from "../schemas/fields.js";
import { RenderQuery } from "../schemas/formats.js";
import type { ProfileQuery } from "../schemas/listing.js";
import type { Context } from "./context.js";
import { Binary } from "./describe.js";

/** The parameters that ask for a list of profiles as a file. */
export const FileQuery = Closed({
  format: Type.Optional(Choice(["json", ...STATION_FORMATS], "Default json. Only one station fits netcdf and svg.")),
  ...RenderQuery.properties,
});

type FileRequest = RenderQuery & TimeRange & { format: StationFormat };

/** An answer's description with the files beside its JSON. */
export const orFile = (json: object): object => ({
  ...json,
  content: {
    ...(json as { content: object }).content,
    ...Object.fromEntries(STATION_FORMATS.map((format) => [FORMATS[format].mediaType, { schema: Binary("A file.") }])),
  },
});

const MOST_ENTRIES = 1000;
/** Each looks at some thousands of entries. */
const MOST_LOOKS = 40;

export function sendFile({ answers }: Context, reply: FastifyReply, format: Format, bytes: Buffer, fileName: string) {
  answers.claimFor(reply).resize(bytes.length);
  const disposition = format === "json" || format === "svg" ? "inline" : "attachment";
  return reply
    .type(contentType(format))
    .header("content-disposition", `${disposition}; filename="${fileName}"`)
    .header("content-security-policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:")
    .send(bytes);
}

/** The profiles of stored jobs and windows as one file. Of two that share a station and a time, the newer is written. */
export async function sendProfileFile(context: Context, reply: FastifyReply, entries: Entry[], query: FileRequest) {
  const ids = entries.toSorted((a, b) => (a.finishedMs ?? 0) - (b.finishedMs ?? 0)).map(({ id }) => id);
  const { bytes, fileName } = await context.helpers.run("largeResults", reply, "renderProfiles", ids, query);
  return sendFile(context, reply, query.format, bytes, fileName);
}

/** A file cannot say that it is only a part. So it is a page only for one who pages; for others it is whole, or refused. */
export async function sendListedProfiles(context: Context, reply: FastifyReply, query: ProfileQuery & FileRequest) {
  const list = (part: ProfileQuery) => context.jobs.store.list(reply.request.owner, { ...query, ...part }, true);
  if (query.limit || query.cursor) {
    const { items, cursor, more } = await list({});
    reply.header("raysonde-cursor", cursor).header("raysonde-more", String(more));
    return sendProfileFile(context, reply, items, query);
  }
  const entries: Entry[] = [];
  for (let look = 0, cursor: string | undefined; look < MOST_LOOKS && entries.length <= MOST_ENTRIES; look++) {
    const page = await list({ limit: MOST_ENTRIES, cursor });
    entries.push(...page.items);
    if (!page.more && entries.length <= MOST_ENTRIES) return sendProfileFile(context, reply, entries, query);
    cursor = page.cursor;
  }
  throw new ProblemError(
    "too-large",
    "The list is too long for one file. Narrow it, as with since, or page with limit.",
  );
}
