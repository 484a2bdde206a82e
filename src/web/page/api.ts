import type { FieldError } from "../../errors.js";
import { byId, onSubmit } from "./dom.js";

const KEY_ITEM = "raysonde-api-key";
const keyForm = byId("key-form", HTMLFormElement);
const keyInput = byId("key", HTMLInputElement);
const keyToggle = byId("key-toggle", HTMLButtonElement);

/** A problem that the service answered with; status 0 if it gave no answer. */
export class ApiError extends Error {
  readonly status: number;
  readonly errors: FieldError[];

  constructor(problem: { status?: number; title?: string; detail?: string; errors?: FieldError[] }) {
    super(problem.detail ?? problem.title);
    this.status = problem.status ?? 0;
    this.errors = problem.errors ?? [];
  }
}

export const isOutage = (error: unknown): error is ApiError =>
  error instanceof ApiError && [0, 429, 502, 503, 504].includes(error.status);

function showKeyForm(shown: boolean, reason = ""): void {
  const wasHidden = keyForm.hidden;
  keyForm.hidden = !shown;
  keyToggle.ariaExpanded = String(shown);
  byId("key-reason", HTMLElement).textContent = reason;
  if (shown && wasHidden) keyInput.focus();
}

export function setUpKey(onNewKey: () => void): void {
  keyInput.value = sessionStorage.getItem(KEY_ITEM) ?? "";
  keyToggle.addEventListener("click", () => showKeyForm(Boolean(keyForm.hidden)));
  onSubmit(keyForm, () => {
    sessionStorage.setItem(KEY_ITEM, keyInput.value.trim());
    showKeyForm(false);
    keyToggle.focus();
    onNewKey();
  });
}

/** Paths are relative, so that the page works under a proxy's prefix too. */
export async function call(path: string, init: RequestInit = {}): Promise<Response> {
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

export const callJson = async <Answer>(path: string, init?: RequestInit): Promise<Answer> =>
  (await call(path, init)).json();

/** A list's items, page after page, up to the page that makes `enough`. */
export async function listItems<Item>(path: string, enough: number, signal?: AbortSignal) {
  const query = new URLSearchParams({ limit: String(Math.min(enough, 1000)) });
  for (const items: Item[] = []; ; ) {
    const page = await callJson<{ items: Item[]; cursor: string; more: boolean }>(`${path}?${query}`, { signal });
    if (items.push(...page.items) >= enough || !page.more) return { items, more: page.more };
    query.set("cursor", page.cursor);
  }
}

export const jobPath = (id: string): string => `v1/jobs/${encodeURIComponent(id)}`;
export const stationPath = (id: string): string => `v1/stations/${encodeURIComponent(id)}`;

export function formOf(files: File[], options: object): FormData {
  const form = new FormData();
  if (Object.values(options).some((value) => value !== undefined)) form.append("options", JSON.stringify(options));
  for (const file of files) form.append("files", file);
  return form;
}

export const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));
