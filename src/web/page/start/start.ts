import { InputError } from "../../../errors.js";
import { readPassTable } from "../../../formats/pass-table.js";
import { within } from "../../../formats/text/decode.js";
import { looksLikeJson, parseJson } from "../../../formats/text/json.js";
import type { JobSummary } from "../../../schemas/job.js";
import { linkTo } from "../address.js";
import { ApiError, call, callJson, formOf } from "../api.js";
import { byId, fill, onFiles, onSubmit } from "../dom.js";
import { problemView } from "../parts.js";
import { overlayAt } from "../views/sonde.js";
import { chosenFiles, droppedFiles, type FileKind, kindOf, type NamedText, textOf } from "./files.js";
import { markFaults, openPassForm, passForm, passRequest } from "./pass-form.js";
import { chosenPrior } from "./priors.js";
import { addRunFiles, runFiles, runForm } from "./run-form.js";

const problem = byId("problem", HTMLElement);
const sending = byId("sending", HTMLElement);

async function post(route: string, body: string | FormData): Promise<void> {
  sending.textContent = "Sending…";
  const headers = typeof body === "string" ? { "Content-Type": "application/json" } : undefined;
  const job = await callJson<JobSummary>(`v1/${route}`, { method: "POST", headers, body });
  location.hash = linkTo({ job: job.id });
}

interface Request {
  options?: object;
  passes?: { observations?: { time?: string }[] }[];
}

/** By what only that kind has, so that a faulty request still gets its own kind's message. */
function routeOf(request: Request): string {
  const has = (...names: string[]) => names.some((name) => name in request);
  if (has("ascents")) return "experiments";
  if (has("elevationsDeg")) return "simulations";
  if (has("zenithDelays", "surfaces", "gradients")) return "series";
  const isTimed = request.passes?.[0]?.observations?.[0]?.time !== undefined;
  return isTimed && !has("time", "surface", "zenithDelay") ? "series" : "retrievals";
}

function postRequest(request: Request): Promise<void> {
  const [route, prior] = [routeOf(request), chosenPrior()];
  const takesPrior = prior && (route === "series" || route === "retrievals");
  return post(route, JSON.stringify(takesPrior ? { ...request, options: { ...request.options, prior } } : request));
}

const requestIn = ({ name, text }: NamedText): Request => Object(within(name, () => parseJson(text)));
const kindsOf = (files: File[]): Promise<FileKind[]> => Promise.all(files.map(kindOf));

/** Files that hold no request: tables of passes, or more for the run that is being gathered. */
async function takeTexts(files: File[]): Promise<void> {
  const texts = await Promise.all(files.map(textOf));
  try {
    openPassForm(
      files,
      texts.map(({ name, text }) => within(name, () => readPassTable(text))),
    );
  } catch (error) {
    if (error instanceof InputError && runFiles().length) addRunFiles(files);
    // The service says best what a faulty request lacks.
    else if (texts.length === 1 && looksLikeJson(texts[0].text)) await postRequest(requestIn(texts[0]));
    else throw error;
  }
}

async function takeFiles(files: File[]): Promise<void> {
  if (!files.length) return;
  passForm.hidden = true;
  const [kinds, listed] = await Promise.all([kindsOf(files), kindsOf(runFiles())]);
  const awaitsRequest = listed.length > 0 && listed.every((kind) => kind === "weather" || kind === "text");
  if (String(kinds) === "request" && !awaitsRequest) await postRequest(requestIn(await textOf(files[0])));
  else if (kinds.every((kind) => kind === "text")) await takeTexts(files);
  else addRunFiles(files);
}

/** The listed files are a RINEX run, or a series with the files of its background. */
async function postRun(): Promise<void> {
  const files = runFiles();
  const kinds = await kindsOf(files);
  const requests = kinds.includes("gnss") ? [] : files.filter((_, i) => kinds[i] === "request");
  if (requests.length > 1) throw new InputError("Give one JSON request at a time.");
  if (requests.length && routeOf(requestIn(await textOf(requests[0]))) !== "series") {
    throw new InputError(
      `${requests[0].name} is not a series, and takes no other files. Remove all, and give it alone.`,
    );
  }
  await post(requests.length ? "series" : "rinex", formOf(files, { prior: chosenPrior() }));
}

/** Files that are dropped on a profile are sondes to overlay, unless they plainly start a job. */
async function startsJob(file: File): Promise<boolean> {
  const kind = await kindOf(file);
  if (kind !== "text") return kind === "gnss" || kind === "request";
  return /^.{0,500}elev.{0,500}(excess|path)/i.test((await textOf(file)).text);
}

async function takeDrop(dropped: Promise<File[]>, target: EventTarget | null): Promise<void> {
  const [files, overlay] = [await dropped, overlayAt(target)];
  const isForOverlay = overlay && files.length > 0 && !(await Promise.all(files.map(startsJob))).includes(true);
  await (isForOverlay ? overlay(files) : takeFiles(files));
}

async function postPass(): Promise<void> {
  markFaults([]);
  try {
    await postRequest(passRequest());
  } catch (error) {
    const hasFields = error instanceof InputError || error instanceof ApiError;
    if (!(hasFields && markFaults(error.errors))) throw error;
  }
}

let busy = false;
let awaitingKey: (() => Promise<unknown>) | undefined;

async function attempt(action: () => Promise<unknown>): Promise<void> {
  if (busy) {
    sending.textContent = "Still sending. Try again when this is done.";
    return;
  }
  [busy, awaitingKey] = [true, undefined];
  fill(problem);
  try {
    await action();
  } catch (error) {
    if (error instanceof ApiError && error.status === 401) awaitingKey = action;
    fill(problem, problemView("Not started", error));
    problem.scrollIntoView({ block: "nearest" });
  } finally {
    busy = false;
    sending.textContent = "";
  }
}

/** Sends again what was refused for want of a key. */
export function resumeStart(): void {
  if (awaitingKey) attempt(awaitingKey);
}

export function setUpStart(): void {
  byId("example", HTMLElement).addEventListener("click", () =>
    attempt(async () => postRequest(await (await call("web/example.json")).json())),
  );
  const folderPicker = byId("folder", HTMLInputElement);
  byId("choose-folder", HTMLElement).addEventListener("click", () => folderPicker.click());
  for (const picker of [byId("files", HTMLInputElement), folderPicker]) {
    onFiles(picker, (files) => attempt(async () => takeFiles(chosenFiles(files))));
  }
  addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.dataset.over = overlayAt(event.target) ? "overlay" : "start";
  });
  addEventListener("dragleave", () => delete document.body.dataset.over);
  addEventListener("drop", (event) => {
    event.preventDefault();
    delete document.body.dataset.over;
    const dropped = event.dataTransfer && droppedFiles(event.dataTransfer);
    if (dropped) attempt(() => takeDrop(dropped, event.target));
  });
  onSubmit(passForm, () => attempt(postPass));
  onSubmit(runForm, () => attempt(postRun));
}
