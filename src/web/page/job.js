import { readableTime } from "../../formats/wording.js";
import { ApiError, call, jobPath, problemView } from "./api.js";
import { byId, fill, make } from "./dom.js";
import { KINDS } from "./results.js";

/** @import { Job, JobSummary } from "../../schemas/job.js" */
/** @typedef {{ format: string, ending: string }} Download */

const section = byId("job", HTMLElement);
const welcome = [...section.children];
const PAUSE_MS = 200;
const RETRY_MS = 3000;
/** @type {Record<string, string>} */
const FORMAT_NAMES = { netcdf: "netCDF", covjson: "CoverageJSON" };

let watching = new AbortController();

export const currentJobId = () => new URLSearchParams(location.hash.slice(1)).get("job");

/** @param {JobSummary} job */
export const jobName = ({ kind, stationId }) => stationId ?? KINDS[kind].name;

/** @param {number} ms */
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** @param {JobSummary} job */
function heading(job) {
  const title = [jobName(job), job.kind === "retrieval" && job.time && readableTime(job.time)]
    .filter(Boolean)
    .join(", ");
  document.title = `${title} · Raysonde`;
  const covers = job.kind === "rinex" && job.time ? ` of ${readableTime(job.time).slice(0, 10)}` : "";
  const link = make("a", { href: location.href }, "Link to this job");
  const about = `${KINDS[job.kind].name}${covers}, submitted ${readableTime(job.createdAt)} · `;
  return [make("h2", {}, title), make("p", { className: "hint" }, about, link)];
}

/**
 * @param {string} id
 * @param {Download} download
 */
async function save(id, { format, ending }) {
  // A plain link could not carry the API key.
  const response = await call(`${jobPath(id)}/result?format=${format}`);
  const [, name = id + ending] = /filename="([^"]+)"/.exec(response.headers.get("Content-Disposition") ?? "") ?? [];
  const href = URL.createObjectURL(await response.blob());
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * @param {string} id
 * @param {Download[]} downloads
 */
function downloadRow(id, downloads) {
  const trouble = make("div", { role: "alert" });
  const buttons = downloads.map((download) => {
    const onclick = () =>
      save(id, download).then(
        () => fill(trouble),
        (error) => fill(trouble, problemView("Not downloaded", error)),
      );
    return make("button", { type: "button", onclick }, FORMAT_NAMES[download.format] ?? download.format.toUpperCase());
  });
  return [make("h3", {}, "Download"), make("div", { className: "downloads" }, ...buttons), trouble];
}

/**
 * The panels of the result's picture, each as an image of its own, so that they can stack on a phone.
 * @param {string} id
 * @param {AbortSignal} signal
 */
async function plotImages(id, signal) {
  const text = await (await call(`${jobPath(id)}/result?format=svg`, { signal })).text();
  return Array.from(new DOMParser().parseFromString(text, "image/svg+xml").querySelectorAll("svg.panel"), (panel) =>
    make("img", {
      src: `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(panel))}`,
      alt: `Plot: ${panel.getAttribute("aria-label")}`,
    }),
  );
}

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 */
async function showResult(job, signal) {
  /** @type {Download[]} */
  const downloads = (await (await call("web/downloads.json", { signal })).json())[job.kind];
  const { above, below } = KINDS[job.kind].view(/** @type {never} */ (job.result));
  const hasPlots = downloads.some(({ format }) => format === "svg");
  const plots = make("div", { className: "plots" }, hasPlots && "Drawing…");
  fill(section, ...heading(job), ...above, plots, ...below, ...downloadRow(job.id, downloads));
  if (hasPlots) fill(plots, ...(await plotImages(job.id, signal).catch((error) => [problemView("No plots", error)])));
}

/**
 * Shows the job's progress until it ends, through any outage of the service.
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Job>}
 */
async function follow(id, signal) {
  const bar = make("progress", { max: 100, ariaLabel: "Progress" });
  const words = make("p", { role: "status" }, "Looking for the job…");
  const trouble = make("div", { role: "alert" });
  // On a finished job DELETE removes the result, so the job is looked at once more first.
  const cancel = async () => {
    const { finishedAt } = await (await call(jobPath(id))).json();
    if (!finishedAt) await call(jobPath(id), { method: "DELETE" });
  };
  const onclick = () => cancel().catch((error) => fill(trouble, problemView("Not cancelled", error)));
  const button = make("button", { type: "button", onclick }, "Cancel");
  fill(section, words, bar);
  for (let seen = false; ; await pause(PAUSE_MS)) {
    try {
      /** @type {Job} */
      const job = await (await call(jobPath(id), { signal, headers: seen ? { Prefer: "wait=1" } : {} })).json();
      if (job.status !== "accepted" && job.status !== "running") return job;
      if (!seen) fill(section, ...heading(job), words, bar, button, trouble);
      seen = true;
      words.textContent = job.status === "accepted" ? "Waiting for a worker…" : `Running: ${job.progress} %`;
      if (job.progress > 0) bar.value = job.progress;
    } catch (error) {
      if (!(error instanceof ApiError && [0, 429, 502, 503, 504].includes(error.status))) throw error;
      words.textContent = `${error.message} Trying again…`;
      await pause(RETRY_MS);
    }
  }
}

/**
 * Shows the job that the address names.
 * @param {() => void} onEnd
 */
export async function showJob(onEnd) {
  watching.abort();
  watching = new AbortController();
  const { signal } = watching;
  const id = currentJobId();
  document.title = "Raysonde";
  if (!id) return fill(section, ...welcome);
  const reveal = () => section.getBoundingClientRect().top > 200 && section.scrollIntoView();
  try {
    const following = follow(id, signal);
    section.focus({ preventScroll: true });
    section.scrollIntoView({ block: "nearest" });
    const job = await following;
    onEnd();
    if (job.status === "successful") await showResult(job, signal);
    else if (job.status === "dismissed") fill(section, ...heading(job), make("p", {}, "This job was cancelled."));
    else fill(section, ...heading(job), problemView("The job failed", new ApiError(job.error ?? {})));
    if (document.activeElement === section) reveal();
  } catch (error) {
    if (!signal.aborted) fill(section, problemView("This job cannot be shown", error));
  }
}
