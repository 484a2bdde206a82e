import { sondeOffset } from "../../../plots/sonde.js";
import { skippedWords } from "../../../priors/skipped.js";
import type { Ascent } from "../../../schemas/ascent.js";
import type { Job } from "../../../schemas/job.js";
import type { RetrievalResult } from "../../../schemas/retrieval-result.js";
import type { SoundingsResult } from "../../../schemas/verification.js";
import { currentAddress, linkTo, windowLink } from "../address.js";
import { ApiError, call, callJson, formOf, jobPath } from "../api.js";
import { type Child, fill, make, onFiles } from "../dom.js";
import { folded, hint, problemView } from "../parts.js";

type Overlay = (files: File[]) => Promise<void>;

const overlays = new WeakMap<Element, Overlay>();
const NONE: Pick<SoundingsResult, "ascents" | "skipped"> & { files: File[] } = { ascents: [], skipped: [], files: [] };
let sondes = NONE;
let redraw = () => {};

/** Sondes belong to one job or station. `draw` shows that one again. */
export function forgetSondes(draw: () => void): void {
  [sondes, redraw] = [NONE, draw];
}

/** What takes the sondes that are dropped on this element, if it is part of a view that shows them. */
export function overlayAt(target: EventTarget | null): Overlay | undefined {
  const control = target instanceof Element && target.closest("#stage")?.querySelector(".sonde");
  return control ? overlays.get(control) : undefined;
}

/** The pair of a sonde and a profile that are nearest one another. */
function nearestPair(profiles: RetrievalResult[]) {
  const pairs = profiles.flatMap((profile) =>
    sondes.ascents.map((ascent) => ({ profile, ascent, ...sondeOffset(ascent, profile) })),
  );
  const laterMs = ({ ascent, profile }: (typeof pairs)[number]) =>
    Math.abs(Date.parse(ascent.time ?? "") - Date.parse(profile.time)) || 0;
  return pairs.sort((a, b) => a.remoteness - b.remoteness || laterMs(a) - laterMs(b)).at(0);
}

export const sondeFor = (profile: RetrievalResult): Ascent | undefined => nearestPair([profile])?.ascent;

/** The service reads the files, since a browser cannot read BUFR or netCDF. The job is of no use afterwards. */
async function readSondes(files: File[], time: string): Promise<SoundingsResult> {
  const headers = { Prefer: "wait=30" };
  let job = await callJson<Job>("v1/soundings", { method: "POST", headers, body: formOf(files, { time }) });
  while (!job.finishedAt) job = await callJson<Job>(jobPath(job.id), { headers });
  call(jobPath(job.id), { method: "DELETE" }).catch(() => {});
  if (job.status !== "successful") throw new ApiError(job.error ?? { detail: "The job was cancelled." });
  return job.result as SoundingsResult;
}

/** Opens a job that scores the whole of the job or station that is shown. */
async function verify(): Promise<void> {
  const { job: jobId, station: stationId } = currentAddress();
  const body = formOf(sondes.files, jobId ? { jobId } : { stationId });
  location.hash = linkTo({ job: (await callJson<Job>("v1/verifications", { method: "POST", body })).id });
}

function about(profile: RetrievalResult): Child[] {
  const pair = nearestPair([profile]);
  if (!pair) return [hint("or drop its file on the plots")];
  const trouble = make("div", { role: "alert" });
  const action = (text: string, onclick: () => void) =>
    make("button", { type: "button", className: "link", onclick }, text);
  return [
    `Sonde ${pair.text}.`,
    pair.isFar && make("strong", { className: "badge degraded" }, "Too far off to check this profile"),
    action("Score against it", () => verify().catch((error) => fill(trouble, problemView("Not started", error)))),
    action("Remove", () => {
      sondes = NONE;
      redraw();
    }),
    folded("Left out of its files", sondes.skipped.map(skippedWords)),
    trouble,
  ];
}

/** Lets the user overlay a sonde on a profile; given several windows, it opens the one nearest the sonde. */
export function sondeControl(profiles: RetrievalResult[], areWindows: boolean): HTMLElement {
  const status = make(
    "div",
    { role: "status" },
    ...(areWindows ? [hint("or click a time to open its window")] : about(profiles[0])),
  );
  async function overlay(files: File[]): Promise<void> {
    fill(status, "Reading the sonde…");
    const shown = location.hash;
    try {
      const read = await readSondes(files, profiles[profiles.length >> 1].time);
      if (location.hash !== shown) return;
      sondes = { ...read, files };
      if (areWindows) location.hash = windowLink(nearestPair(profiles)?.profile.time);
      else redraw();
    } catch (error) {
      fill(status, problemView("No sonde is shown", error));
    }
  }
  const picker = make("input", { type: "file", multiple: true });
  onFiles(picker, overlay);
  const control = make(
    "div",
    { className: "sonde" },
    make("label", { className: "picker" }, picker, "Overlay a sonde"),
    status,
  );
  overlays.set(control, overlay);
  return control;
}
