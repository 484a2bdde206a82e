import { InputError } from "../../errors.js";
import { decodeText, within } from "../../formats/text/decode.js";
import { looksLikeJson, parseJson } from "../../formats/text/json.js";
import { ApiError, call, problemView } from "./api.js";
import { byId, fill, make, onSubmit } from "./dom.js";
import { markFaults, openPassForm, passForm, passRequest } from "./pass-form.js";

const rinexForm = byId("rinex-form", HTMLFormElement);
const problem = byId("problem", HTMLElement);
const sending = byId("sending", HTMLElement);
const picker = byId("files", HTMLInputElement);

/** @type {Map<string, File>} */
const rinexFiles = new Map();

/**
 * A file's contents as a stream, out of gzip if need be.
 * @param {File} file
 */
async function unpacked(file) {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  return first === 0x1f && second === 0x8b ? file.stream().pipeThrough(new DecompressionStream("gzip")) : file.stream();
}

/** @param {File} file */
async function isGnssFile(file) {
  const reader = (await unpacked(file)).getReader();
  // What only the service can unpack, or tell the fault of, goes to it.
  const { value: head } = await reader.read().catch(() => ({ value: Uint8Array.of(0x1f) }));
  reader.cancel().catch(() => {});
  return (
    head?.[0] === 0x1f ||
    /RINEX VERS|ANTEX VERS|^#[a-d ][PV ]\d{4} /m.test(new TextDecoder().decode(head?.subarray(0, 2000)))
  );
}

function showRinexFiles() {
  const items = Array.from(rinexFiles, ([name, { size }]) => {
    const remove = () => {
      rinexFiles.delete(name);
      showRinexFiles();
      picker.focus();
    };
    const button = make("button", { type: "button", className: "link", ariaLabel: `Remove ${name}`, onclick: remove });
    button.append("Remove");
    return make("li", {}, `${name} (${Math.max(0.1, size / 1e6).toFixed(1)} MB)`, button);
  });
  fill(byId("rinex-files", HTMLElement), ...items);
  rinexForm.hidden = !items.length;
}

/**
 * @param {string} route
 * @param {string | FormData} body
 */
async function post(route, body) {
  sending.textContent = "Sending…";
  const headers = typeof body === "string" ? { "Content-Type": "application/json" } : undefined;
  const job = await (await call(`v1/${route}`, { method: "POST", headers, body })).json();
  location.hash = `job=${encodeURIComponent(job.id)}`;
}

/** @param {{ name: string, text: string }} file */
function postRequest({ name, text }) {
  const request = Object(within(name, () => parseJson(text)));
  if ("ascents" in request) return post("experiments", text);
  return post("elevationsDeg" in request ? "simulations" : "retrievals", text);
}

/** @param {File[]} files */
async function takeFiles(files) {
  if (!files.length) return;
  passForm.hidden = true;
  if ((await Promise.all(files.map(isGnssFile))).includes(true)) {
    for (const file of files) rinexFiles.set(file.name, file);
    showRinexFiles();
    return;
  }
  const texts = await Promise.all(
    files.map(async (file) => {
      const bytes = new Uint8Array(await new Response(await unpacked(file)).arrayBuffer());
      return { name: file.name, text: within(file.name, () => decodeText(bytes)) };
    }),
  );
  if (!texts.some(({ text }) => looksLikeJson(text))) return openPassForm(texts);
  if (texts.length > 1) throw new InputError("Give one JSON request at a time.");
  await postRequest(texts[0]);
}

/** The files stay listed, so that a job that failed for want of one needs only that one added. */
async function postRinex() {
  const body = new FormData();
  for (const file of rinexFiles.values()) body.append("files", file);
  await post("rinex", body);
}

async function postPass() {
  markFaults([]);
  try {
    await post("retrievals", JSON.stringify(passRequest()));
  } catch (error) {
    const hasFields = error instanceof InputError || error instanceof ApiError;
    if (!(hasFields && markFaults(error.errors))) throw error;
  }
}

let busy = false;
/** @type {(() => Promise<unknown>) | undefined} */
let awaitingKey;

/** @param {() => Promise<unknown>} action */
async function attempt(action) {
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
  } finally {
    busy = false;
    sending.textContent = "";
  }
}

/** Sends again what was refused for want of a key. */
export function resumeStart() {
  if (awaitingKey) attempt(awaitingKey);
}

export function setUpStart() {
  const drop = byId("drop", HTMLElement);
  byId("example", HTMLElement).addEventListener("click", () =>
    attempt(async () => post("retrievals", await (await call("web/example.json")).text())),
  );
  picker.addEventListener("change", () => {
    const files = [...(picker.files ?? [])];
    // Or choosing the same file again, once mended, would do nothing.
    picker.value = "";
    attempt(() => takeFiles(files));
  });
  addEventListener("dragover", (event) => {
    event.preventDefault();
    drop.classList.add("over");
  });
  addEventListener("dragleave", () => drop.classList.remove("over"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    drop.classList.remove("over");
    const files = [...(event.dataTransfer?.files ?? [])];
    attempt(() => takeFiles(files));
  });
  onSubmit(passForm, () => attempt(postPass));
  rinexForm.addEventListener("reset", () => {
    rinexFiles.clear();
    showRinexFiles();
    picker.focus();
  });
  onSubmit(rinexForm, () => attempt(postRinex));
}
