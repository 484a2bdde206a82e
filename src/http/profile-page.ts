import type { FastifyReply } from "fastify";
import { MB } from "../jobs/settings.js";
import { cursorAfter } from "../jobs/store/lookup.js";
import type { Entry } from "../jobs/store/record.js";
import type { ProfileQuery } from "../schemas/listing.js";
import { smallResult } from "./answers.js";
import type { Context } from "./context.js";

/** A page ends early once it comes to this much JSON. */
const MOST_PAGE_BYTES = 16 * MB;
const COMMA = Buffer.from(",");

/**
 * A page is put together one result at a time, so that other requests get their turn.
 * @param rest gives the page's other fields; it is told the last entry if the page ends early.
 */
async function sendPage(
  { jobs, answers }: Context,
  reply: FastifyReply,
  entries: Entry[],
  itemsOf: (where: Awaited<ReturnType<typeof smallResult>>, entry: Entry) => Promise<Buffer>,
  rest: (last?: Entry) => object,
) {
  const claim = answers.claimFor(reply);
  const items: Buffer[] = [];
  let [sizeBytes, fields] = [0, rest()];
  for (const [i, entry] of entries.entries()) {
    const json = await itemsOf(await smallResult(jobs, entry.id), entry);
    sizeBytes += json.length;
    claim.resize(sizeBytes);
    if (json.length) items.push(...(items.length ? [COMMA, json] : [json]));
    if (sizeBytes > MOST_PAGE_BYTES && i < entries.length - 1) {
      fields = rest(entry);
      break;
    }
  }
  const body = [Buffer.from('{"items":['), ...items, Buffer.from(`],${JSON.stringify(fields).slice(1)}`)];
  return reply.type("application/json; charset=utf-8").send(Buffer.concat(body));
}

export async function sendProfiles(context: Context, reply: FastifyReply, query: ProfileQuery) {
  const { items: entries, ...page } = await context.jobs.store.list(reply.request.owner, query, true);
  return sendPage(
    context,
    reply,
    entries,
    (where, entry) => context.helpers.run(where, reply, "profileItems", entry, query, query.order === "newest"),
    (last) => (last ? { cursor: cursorAfter(last, page.cursor), more: true } : page),
  );
}

/** A station's windows, whole. */
export const sendWindows = (context: Context, reply: FastifyReply, entries: Entry[], more: boolean) =>
  sendPage(
    context,
    reply,
    entries,
    (where, entry) => context.helpers.run(where, reply, "windowItem", entry),
    (last) => ({ more: more || last !== undefined }),
  );
