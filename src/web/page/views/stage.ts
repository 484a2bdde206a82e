import { currentAddress } from "../address.js";
import { byId, type Child, fill } from "../dom.js";
import { problemView } from "../parts.js";
import { watchJob } from "./job.js";
import { forgetSondes } from "./sonde.js";
import { watchStation } from "./station.js";

/** Where a job or a station is shown, until `signal` says that another has taken its place. */
export interface Stage {
  signal: AbortSignal;
  /** Shows what `view` gives, now and again whenever another of its windows is opened. */
  show: (view: () => Child[]) => void;
  /** Tells the lists that they are out of date. */
  onChange: () => void;
}

const section = byId("stage", HTMLElement);
const welcome = [...section.children];

let watching = new AbortController();
let subject: string | undefined;
let currentView: () => Child[] = () => welcome;

/** What the user has unfolded stays so when a station's day grows. */
function draw(): void {
  const titleOf = (details: HTMLDetailsElement) => details.firstElementChild?.textContent?.replace(/\d+/g, "");
  const all = () => [...section.querySelectorAll("details")];
  const unfolded = new Set(
    all()
      .filter(({ open }) => open)
      .map(titleOf),
  );
  const focusedText = section.contains(document.activeElement) && document.activeElement?.textContent;
  try {
    fill(section, ...currentView());
  } catch (error) {
    fill(section, problemView("This cannot be shown", error));
  }
  for (const details of all()) details.open ||= unfolded.has(titleOf(details));
  if (focusedText === false) return;
  const again = [...section.querySelectorAll<HTMLElement>("a, button, summary")].find(
    (e) => e.textContent === focusedText,
  );
  (again ?? section).focus({ preventScroll: true });
}

/** On a phone the stage is below the form; and a view that replaces another is read from its top. */
function reveal(): void {
  const { top } = section.getBoundingClientRect();
  if (top < 0 || top > 200) section.scrollIntoView();
}

/** Shows what the address names. Opening a window of the same job or station fetches nothing. */
export async function showAddress(onChange: () => void, afresh = false): Promise<void> {
  const { job, station } = currentAddress();
  const named = JSON.stringify([job, station]);
  if (named === subject && !afresh) {
    draw();
    return reveal();
  }
  subject = named;
  watching.abort();
  watching = new AbortController();
  const { signal } = watching;
  const show = (view: () => Child[]) => {
    if (signal.aborted) return;
    currentView = view;
    draw();
    if (document.activeElement === section && section.getBoundingClientRect().top > 200) reveal();
  };
  document.title = "Raysonde";
  forgetSondes(draw);
  onChange();
  if (!job && !station) return show(() => welcome);
  section.focus({ preventScroll: true });
  reveal();
  try {
    const stage = { signal, show, onChange };
    await (job ? watchJob(job, stage) : watchStation(String(station), stage));
  } catch (error) {
    show(() => [problemView(`This ${job ? "job" : "station"} cannot be shown`, error)]);
  }
}
