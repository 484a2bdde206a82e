import { readableTime } from "../../formats/wording.js";
import { call } from "./api.js";
import { byId, fill, make, onSubmit } from "./dom.js";
import { currentJobId, jobName } from "./job.js";
import { badge, KINDS } from "./results.js";

/** @import { JobSummary } from "../../schemas/job.js" */

const PAGE_SIZE = "10";
const list = byId("jobs", HTMLElement);
const note = byId("recent-note", HTMLElement);
const older = byId("older", HTMLButtonElement);
const stationInput = byId("station", HTMLInputElement);

/** @type {Set<string>} */
const stations = new Set();
let query = new URLSearchParams();
let loading = new AbortController();

/** @param {JobSummary} job */
function item(job) {
  const when = job.time ? readableTime(job.time) : `submitted ${readableTime(job.createdAt)}`;
  const link = make(
    "a",
    { href: `#job=${encodeURIComponent(job.id)}`, ariaCurrent: String(job.id === currentJobId()) },
    make("strong", {}, jobName(job)),
    // A job with no grade of its own may still hold poor windows: it is not called successful.
    badge(job.grade ?? (job.status === "successful" ? "done" : job.status)),
    make("span", { className: "hint" }, job.stationId ? `${KINDS[job.kind].name}, ${when}` : when),
  );
  return make("li", {}, link);
}

async function loadPage() {
  loading.abort();
  loading = new AbortController();
  const { signal } = loading;
  try {
    /** @type {import("../../schemas/listing.js").Page<JobSummary>} */
    const page = await (await call(`v1/jobs?${query}`, { signal })).json();
    if (!query.has("cursor")) fill(list);
    list.append(...page.items.map(item));
    query.set("cursor", page.cursor);
    older.hidden = !page.more;
    note.textContent = list.children.length ? "" : `No jobs${query.has("station") ? " of this station" : " yet"}.`;
    for (const { stationId } of page.items) if (stationId) stations.add(stationId);
    fill(byId("stations", HTMLElement), ...[...stations].sort().map((value) => make("option", { value })));
  } catch (error) {
    if (signal.aborted) return;
    if (!query.has("cursor")) fill(list);
    note.textContent = /** @type {Error} */ (error).message;
  }
}

export function showRecent() {
  query = new URLSearchParams({ order: "newest", limit: PAGE_SIZE });
  if (stationInput.value.trim()) query.set("station", stationInput.value.trim());
  return loadPage();
}

export function setUpRecent() {
  onSubmit(byId("recent-form", HTMLFormElement), showRecent);
  older.addEventListener("click", loadPage);
}
