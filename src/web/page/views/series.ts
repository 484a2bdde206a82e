import { seriesSheet, type Windows } from "../../../plots/series.js";
import type { SeriesWindow } from "../../../schemas/series.js";
import { seriesVerdict } from "../../../wording/quality.js";
import { COLUMN_VALUES, columnText, waterRange } from "../../../wording/result.js";
import { distinctFlags } from "../../../wording/series-flags.js";
import { readableTime } from "../../../wording/text.js";
import { currentAddress, windowLink } from "../address.js";
import { type Child, make } from "../dom.js";
import { badge, failedList, hint, notes, table, tiles, verdict } from "../parts.js";
import { plotsOf } from "./plots.js";
import { profileView, waterTiles } from "./profile.js";
import { sondeControl } from "./sonde.js";

const clock = (time: string): string => readableTime(time).slice(11, 16);

function productsNote(windows: SeriesWindow[]): Child {
  const grades = new Set(windows.flatMap(({ productGrade }) => productGrade ?? []));
  return grades.size > 0 && hint(`Grade of the orbits and clocks: ${[...grades].join(", ")}.`);
}

function windowView(windows: SeriesWindow[], index: number): Child[] {
  const { start, end } = windows[index];
  const step = (other: SeriesWindow | undefined, text: string) =>
    other && make("a", { href: windowLink(other.time) }, text);
  return [
    make(
      "nav",
      { className: "windows", ariaLabel: "Windows" },
      make("h3", {}, `${readableTime(start).slice(0, 16)} to ${clock(end)} UTC`),
      step(windows[index - 1], "← Earlier"),
      step(windows[index + 1], "Later →"),
      make("a", { href: windowLink() }, "All windows"),
    ),
    ...profileView(windows[index]),
    productsNote([windows[index]]),
  ];
}

function dayTiles(usable: SeriesWindow[]): Child[] {
  const last = usable.at(-1);
  if (!last) return [];
  const grade = last.quality.grade === "good" ? "" : ` (${last.quality.grade})`;
  const range = { name: "Range of the water", value: waterRange(usable) };
  return [
    make("h3", {}, `Last usable window: ${readableTime(last.time)}${grade}`),
    tiles([...waterTiles(last), ...(usable.length > 1 ? [range] : [])]),
  ];
}

function windowTable(windows: SeriesWindow[]): HTMLElement {
  const shown = Object.values(COLUMN_VALUES).filter((of) => windows.some(({ column }) => of.value in column));
  const rows = windows.map(({ time, quality, column, diagnostics }) => [
    make("a", { href: windowLink(time) }, readableTime(time)),
    badge(quality.grade),
    ...shown.map((of) => quality.grade !== "rejected" && columnText(column, of)),
    String(diagnostics.passes.length),
  ]);
  return table("The windows as a table", ["Middle", "Grade", ...shown.map(({ name }) => name), "Passes"], rows);
}

/** All the windows with `more` below them, or the one that the address names. */
export function seriesView(result: Windows, more: Child[] = []): Child[] {
  const { windows, failedWindows } = result;
  const wanted = currentAddress().window;
  const index = windows.findIndex(({ time }) => Date.parse(time) === Date.parse(wanted ?? ""));
  if (index >= 0) return windowView(windows, index);
  const { grade, text } = seriesVerdict(result);
  const flags = distinctFlags(windows, result.flags);
  const usable = windows.filter(({ quality }) => quality.grade !== "rejected");
  return [
    wanted !== undefined && make("p", { role: "alert" }, `There is no window at ${wanted} among these.`),
    verdict(grade, text, flags),
    ...dayTiles(usable),
    usable.length > 0 && sondeControl(usable, true),
    plotsOf(seriesSheet(result)),
    hint(
      "± is one standard error. Without the passes: from the zenith delay and surface values alone. Grey: no usable profile.",
    ),
    notes(flags),
    windows.length > 0 && windowTable(windows),
    failedList(failedWindows),
    ...more,
    productsNote(windows),
  ];
}
