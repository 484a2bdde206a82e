import { byId, make, onSubmit } from "./dom.js";

/** @typedef {import("../../errors.js").FieldError} FieldError */

const KEY_ITEM = "raysonde-api-key";
const keyForm = byId("key-form", HTMLFormElement);
const keyInput = byId("key", HTMLInputElement);
const keyToggle = byId("key-toggle", HTMLButtonElement);

/** A problem that the service answered with; status 0 if it gave no answer. */
export class ApiError extends Error {
  /** @param {{ status?: number, title?: string, detail?: string, errors?: FieldError[] }} problem */
  constructor({ status = 0, title, detail, errors = [] }) {
    super(detail ?? title);
    this.status = status;
    this.errors = errors;
  }
}

/**
 * @param {boolean} shown
 * @param {string} reason
 */
function showKeyForm(shown, reason = "") {
  const wasHidden = keyForm.hidden;
  keyForm.hidden = !shown;
  keyToggle.ariaExpanded = String(shown);
  byId("key-reason", HTMLElement).textContent = reason;
  if (shown && wasHidden) keyInput.focus();
}

/** @param {() => void} onNewKey */
export function setUpKey(onNewKey) {
  keyInput.value = sessionStorage.getItem(KEY_ITEM) ?? "";
  keyToggle.addEventListener("click", () => showKeyForm(Boolean(keyForm.hidden)));
  onSubmit(keyForm, () => {
    sessionStorage.setItem(KEY_ITEM, keyInput.value.trim());
    showKeyForm(false);
    keyToggle.focus();
    onNewKey();
  });
}

/**
 * Paths are relative, so that the page works under a proxy's prefix too.
 * @param {string} path
 * @param {RequestInit} init
 */
export async function call(path, init = {}) {
  const key = sessionStorage.getItem(KEY_ITEM);
  const headers = new Headers(init.headers);
  if (key) headers.set("Authorization", `Bearer ${key}`);
  const response = await fetch(path, { ...init, headers }).catch((error) => {
    throw init.signal?.aborted ? error : new ApiError({ detail: "The service cannot be reached." });
  });
  if (response.ok) return response;
  const { status } = response;
  if (status === 401) {
    const detail = key ? "The service does not know this API key." : "This service needs an API key.";
    showKeyForm(true, detail);
    throw new ApiError({ status, detail });
  }
  const problem = await response.json().catch(() => ({ detail: `The service answered with status ${status}.` }));
  throw new ApiError({ ...problem, status });
}

/** @param {string} id */
export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;

/**
 * What went wrong, field by field where the fault has fields.
 * @param {string} heading
 * @param {unknown} error
 */
export function problemView(heading, error) {
  const { message = String(error), errors = [] } = /** @type {Partial<ApiError>} */ (error);
  const fields = errors.some(({ pointer }) => pointer)
    ? errors.map(({ pointer, detail }) => make("li", {}, make("code", {}, pointer), " ", detail))
    : [];
  return make(
    "div",
    { className: "problem" },
    make("p", {}, make("strong", {}, heading)),
    fields.length ? make("ul", {}, ...fields) : make("p", {}, message),
  );
}
