import type { FastifyReply } from "fastify";
import { MB } from "../jobs/settings.js";
import { cursorAfter } from "../jobs/store/lookup.js";
import type { ProfileQuery } from "../schemas/listing.js";
import { smallResult } from "./answers.js";
import type { Context } from "./context.js";

/** A page ends early once it comes to this much JSON. */
const MOST_PAGE_BYTES = 16 * MB;
const COMMA = Buffer.from(",");

/** A page of profiles. It is put together one result at a time, so that other requests get their turn. */
export async function sendProfiles({ jobs, helpers, answers }: Context, reply: FastifyReply, query: ProfileQuery) {
  const { items: entries, ...page } = await jobs.store.list(reply.request.owner, query, true);
  const claim = answers.claimFor(reply);
  const items: Buffer[] = [];
  let sizeBytes = 0;
  for (const [i, entry] of entries.entries()) {
    const where = await smallResult(jobs, entry.id);
    const json = await helpers.run(where, reply, "profileItems", entry, query, query.order === "newest");
    sizeBytes += json.length;
    claim.resize(sizeBytes);
    if (json.length) items.push(...(items.length ? [COMMA, json] : [json]));
    if (sizeBytes > MOST_PAGE_BYTES && i < entries.length - 1) {
      Object.assign(page, { cursor: cursorAfter(entry, page.cursor), more: true });
      break;
    }
  }
  const body = [Buffer.from('{"items":['), ...items, Buffer.from(`],${JSON.stringify(page).slice(1)}`)];
  return reply.type("application/json; charset=utf-8").send(Buffer.concat(body));
}
