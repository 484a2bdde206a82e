import type { JobSummary } from "../../../schemas/job.js";
import type { Page } from "../../../schemas/listing.js";
import { readableTime } from "../../../wording/text.js";
import { currentAddress, linkTo } from "../address.js";
import { callJson } from "../api.js";
import { byId, fill, make, onSubmit } from "../dom.js";
import { badge } from "../parts.js";
import { jobName, KINDS } from "../views/kinds.js";

const PAGE_SIZE = "10";
const list = byId("jobs", HTMLElement);
const note = byId("recent-note", HTMLElement);
const older = byId("older", HTMLButtonElement);
const stationInput = byId("station", HTMLInputElement);

const stations = new Set<string>();
let query = new URLSearchParams();
let loading = new AbortController();

function item(job: JobSummary): HTMLElement {
  const when = job.time ? readableTime(job.time) : `submitted ${readableTime(job.createdAt)}`;
  const link = make(
    "a",
    { href: linkTo({ job: job.id }), ariaCurrent: String(job.id === currentAddress().job) },
    make("strong", {}, jobName(job)),
    // A job with no grade of its own may still hold poor windows: it is not called successful.
    badge(job.grade ?? (job.status === "successful" ? "done" : job.status)),
    make("span", { className: "hint" }, job.stationId ? `${KINDS[job.kind].name}, ${when}` : when),
  );
  return make("li", {}, link);
}

async function loadPage(): Promise<void> {
  loading.abort();
  loading = new AbortController();
  const { signal } = loading;
  try {
    const page = await callJson<Page<JobSummary>>(`v1/jobs?${query}`, { signal });
    if (!query.has("cursor")) fill(list);
    list.append(...page.items.map(item));
    query.set("cursor", page.cursor);
    older.hidden = !page.more;
    note.textContent = list.children.length ? "" : `No jobs${query.has("station") ? " of this station" : " yet"}.`;
    for (const { stationId } of page.items) if (stationId) stations.add(stationId);
    fill(byId("station-names", HTMLElement), ...[...stations].sort().map((value) => make("option", { value })));
  } catch (error) {
    if (signal.aborted) return;
    if (!query.has("cursor")) fill(list);
    note.textContent = (error as Error).message;
  }
}

export function showRecent(): Promise<void> {
  query = new URLSearchParams({ order: "newest", limit: PAGE_SIZE });
  if (stationInput.value.trim()) query.set("station", stationInput.value.trim());
  return loadPage();
}

export function setUpRecent(): void {
  onSubmit(byId("recent-form", HTMLFormElement), showRecent);
  older.addEventListener("click", loadPage);
}
