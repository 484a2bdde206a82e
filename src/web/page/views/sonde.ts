import { sondeOffset } from "../../../plots/sonde.js";
import type { Ascent } from "../../../schemas/ascent.js";
import type { Job } from "../../../schemas/job.js";
import type { RetrievalResult } from "../../../schemas/retrieval-result.js";
import { windowLink } from "../address.js";
import { ApiError, call, callJson, formOf, jobPath } from "../api.js";
import { type Child, fill, make, onFiles } from "../dom.js";
import { hint, problemView } from "../parts.js";

type Overlay = (files: File[]) => Promise<void>;

const overlays = new WeakMap<Element, Overlay>();
let ascents: Ascent[] = [];
let redraw = () => {};

/** Sondes belong to one job or station. `draw` shows that one again. */
export function forgetSondes(draw: () => void): void {
  [ascents, redraw] = [[], draw];
}

/** What takes the sondes that are dropped on this element, if it is part of a view that shows them. */
export function overlayAt(target: EventTarget | null): Overlay | undefined {
  const control = target instanceof Element && target.closest("#stage")?.querySelector(".sonde");
  return control ? overlays.get(control) : undefined;
}

/** The pair of a sonde and a profile that are nearest one another. */
function nearestPair(profiles: RetrievalResult[]) {
  const pairs = profiles.flatMap((profile) =>
    ascents.map((ascent) => ({ profile, ascent, ...sondeOffset(ascent, profile) })),
  );
  const laterMs = ({ ascent, profile }: (typeof pairs)[number]) =>
    Math.abs(Date.parse(ascent.time ?? "") - Date.parse(profile.time)) || 0;
  return pairs.sort((a, b) => a.remoteness - b.remoteness || laterMs(a) - laterMs(b)).at(0);
}

export const sondeFor = (profile: RetrievalResult): Ascent | undefined => nearestPair([profile])?.ascent;

/** The service reads the files, since a browser cannot read BUFR or netCDF. The job is of no use afterwards. */
async function readSondes(files: File[], time: string): Promise<Ascent[]> {
  const headers = { Prefer: "wait=30" };
  let job = await callJson<Job>("v1/soundings", { method: "POST", headers, body: formOf(files, { time }) });
  while (!job.finishedAt) job = await callJson<Job>(jobPath(job.id), { headers });
  call(jobPath(job.id), { method: "DELETE" }).catch(() => {});
  if (job.status !== "successful") throw new ApiError(job.error ?? { detail: "The job was cancelled." });
  return (job.result as unknown as { ascents: Ascent[] }).ascents;
}

function about(profile: RetrievalResult): Child[] {
  const pair = nearestPair([profile]);
  if (!pair) return [hint("or drop its file on the plots")];
  const onclick = () => {
    ascents = [];
    redraw();
  };
  const warning = pair.isFar && make("strong", { className: "badge degraded" }, "Too far off to check this profile");
  return [`Sonde ${pair.text}.`, warning, make("button", { type: "button", className: "link", onclick }, "Remove")];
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
      ascents = read;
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
