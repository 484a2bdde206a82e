import type { Job, JobSummary } from "../../../schemas/job.js";
import { readableTime } from "../../../wording/text.js";
import { linkTo } from "../address.js";
import { ApiError, call, callJson, isOutage, jobPath, pause } from "../api.js";
import { type Child, fill, make } from "../dom.js";
import { hint, problemView } from "../parts.js";
import { downloadRow, formatsOf } from "./downloads.js";
import { jobName, KINDS } from "./kinds.js";
import type { Stage } from "./stage.js";

const PAUSE_MS = 200;
const RETRY_MS = 3000;

function heading(job: JobSummary): Child[] {
  const time = job.time && readableTime(job.time);
  const title = [jobName(job), job.kind === "retrieval" ? time : time?.slice(0, 10)].filter(Boolean).join(", ");
  document.title = `${title} · Raysonde`;
  const link = make("a", { href: linkTo({ job: job.id }) }, "Link to this job");
  const about = hint(`${KINDS[job.kind].name}, submitted ${readableTime(job.createdAt)} · `, link);
  return [make("hgroup", {}, make("h2", {}, title), about)];
}

function cancelButton(id: string): Child[] {
  const trouble = make("div", { role: "alert" });
  // On a finished job DELETE removes the result, so the job is looked at once more first.
  const cancel = async () => {
    const { finishedAt } = await callJson<Job>(jobPath(id));
    if (!finishedAt) await call(jobPath(id), { method: "DELETE" });
  };
  const onclick = () => cancel().catch((error) => fill(trouble, problemView("Not cancelled", error)));
  return [make("button", { type: "button", onclick }, "Cancel"), trouble];
}

/** Shows the job's progress until it ends, through any outage of the service. */
async function follow(id: string, { signal, show }: Stage): Promise<Job> {
  const bar = make("progress", { max: 100, ariaLabel: "Progress" });
  const words = make("p", { role: "status" }, "Looking for the job…");
  show(() => [words, bar]);
  for (let seen = false; ; await pause(PAUSE_MS)) {
    try {
      const job = await callJson<Job>(jobPath(id), { signal, headers: seen ? { Prefer: "wait=1" } : {} });
      if (job.status !== "accepted" && job.status !== "running") return job;
      if (!seen) show(() => [...heading(job), words, bar, ...cancelButton(id)]);
      seen = true;
      words.textContent = job.status === "accepted" ? "Waiting for a worker…" : `Running: ${job.progress} %`;
      if (job.progress > 0) bar.value = job.progress;
    } catch (error) {
      if (!isOutage(error)) throw error;
      words.textContent = `${error.message} Trying again…`;
      await pause(RETRY_MS);
    }
  }
}

export async function watchJob(id: string, stage: Stage): Promise<void> {
  const job = await follow(id, stage);
  const formats = await formatsOf(job.kind);
  stage.onChange();
  function outcome(): Child[] {
    if (job.status === "dismissed") return [make("p", {}, "This job was cancelled.")];
    if (job.status === "failed") return [problemView("The job failed", new ApiError(job.error ?? {}))];
    const downloads = downloadRow(formats, (format) => `${jobPath(id)}/result?format=${format}`, id);
    return [...KINDS[job.kind].view(job.result as never, job), ...downloads];
  }
  stage.show(() => [...heading(job), ...outcome()]);
}
