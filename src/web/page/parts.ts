import { skippedWords } from "../../priors/skipped.js";
import type { SkippedAscents } from "../../schemas/ascent.js";
import type { Flag } from "../../schemas/retrieval-result.js";
import type { FailedWindow } from "../../schemas/series.js";
import { worstFirst } from "../../wording/quality.js";
import { readableTime } from "../../wording/text.js";
import type { ApiError } from "./api.js";
import { type Child, make } from "./dom.js";

export const list = (texts: string[]): Child =>
  texts.length > 0 && make("ul", {}, ...texts.map((text) => make("li", {}, text)));

export const hint = (...children: Child[]): HTMLElement => make("p", { className: "hint" }, ...children);

export const badge = (word: string): HTMLElement => make("span", { className: `badge ${word}` }, word);

const detailsOf = (flags: Flag[], areNotes: boolean): string[] =>
  flags.filter(({ effect }) => (effect === "note") === areNotes).map(({ detail }) => detail);

/** A grade in its colour, with what lowered it. */
export const verdict = (grade: string, text: string, flags: Flag[]): HTMLElement =>
  make("div", { className: `verdict ${grade}` }, make("strong", {}, text), list(detailsOf(flags, false)));

/** The flags that leave the grade as it is. */
export function notes(flags: Flag[]): Child {
  const items = list(detailsOf(flags, true));
  return items && make("div", { className: "notes" }, make("h3", {}, "Notes"), items);
}

/** The flags that are more than notes, where there is no grade for them to lower. */
export function warning(flags: Flag[]): Child {
  const [worst] = worstFirst(flags);
  return worst && worst.effect !== "note" && verdict(worst.effect, "Needs attention", flags);
}

export interface Tile {
  name: string;
  value?: string;
  remark?: string | false;
}

/** Those that have a value. */
export const tiles = (all: Tile[]): HTMLElement =>
  make(
    "dl",
    { className: "tiles" },
    ...all.map(
      ({ name, value, remark }) =>
        value !== undefined &&
        make(
          "div",
          {},
          make("dt", {}, name),
          make("dd", {}, value),
          remark && make("dd", { className: "hint" }, remark),
        ),
    ),
  );

export function table(title: string, header: string[], rows: Child[][], open = false): HTMLElement {
  const head = make("thead", {}, make("tr", {}, ...header.map((name) => make("th", { scope: "col" }, name))));
  const body = make("tbody", {}, ...rows.map((row) => make("tr", {}, ...row.map((cell) => make("td", {}, cell)))));
  const frame = { className: "table", tabIndex: 0, ariaLabel: title };
  return make("details", { open }, make("summary", {}, title), make("section", frame, make("table", {}, head, body)));
}

export const folded = (title: string, texts: string[]): Child =>
  texts.length > 0 && make("details", {}, make("summary", {}, `${title} (${texts.length})`), list(texts));

export const skippedList = (skipped: SkippedAscents): Child =>
  list(skipped.map((entry) => `Skipped ${skippedWords(entry)}`));

export const failedList = (failedWindows: FailedWindow[]): Child =>
  folded(
    "Failed windows",
    failedWindows.map(({ time, reason }) => `${readableTime(time)}: ${reason}`),
  );

/** What went wrong, field by field where the fault has fields. */
export function problemView(heading: string, error: unknown): HTMLElement {
  const { message = String(error), errors = [] } = error as Partial<ApiError>;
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

export function ago(ageS: number): string {
  if (ageS < 5400) return `${Math.max(0, Math.round(ageS / 60))} min ago`;
  return ageS < 172_800 ? `${Math.round(ageS / 3600)} h ago` : `${Math.round(ageS / 86_400)} days ago`;
}
