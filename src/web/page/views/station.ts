import { MS_PER_DAY } from "../../../earth/constants.js";
import type { StationProfiles, StationSummary } from "../../../schemas/station.js";
import { placeOf } from "../../../wording/result.js";
import { readableTime } from "../../../wording/text.js";
import { currentAddress, linkTo } from "../address.js";
import { callJson, isOutage, pause, stationPath } from "../api.js";
import { type Child, fill, make } from "../dom.js";
import { ago, hint, notes, warning } from "../parts.js";
import { downloadRow, formatsOf } from "./downloads.js";
import { seriesView } from "./series.js";
import type { Stage } from "./stage.js";

const POLL_MS = 5000;

/** The day that ends with the newest window; or, for a link to a window before that, the day around it. */
function dayOf({ newest }: StationSummary): [number, number] | undefined {
  if (!newest) return undefined;
  const [newestMs, wantedMs] = [Date.parse(newest.end), Date.parse(currentAddress().window ?? "")];
  const endMs = wantedMs < newestMs - MS_PER_DAY ? wantedMs + MS_PER_DAY / 2 : newestMs;
  return [endMs - MS_PER_DAY, endMs];
}

/** A station that has stopped must not look current. */
function freshness({ newest, quiet, lastPieceAt }: StationSummary): Child[] {
  const since = lastPieceAt ? `since ${readableTime(lastPieceAt)}` : "yet";
  return [
    newest ? `Newest profile ${ago(newest.ageS)}. ` : "No profile yet. ",
    quiet && make("strong", { className: "badge quiet" }, `Quiet: nothing has come ${since}`),
  ];
}

async function viewOf(summary: StationSummary, signal: AbortSignal): Promise<() => Child[]> {
  const { id, station, flags } = summary;
  const spanMs = dayOf(summary);
  if (!spanMs) return () => [warning(flags), notes(flags)];
  const [from, to] = spanMs.map((ms) => new Date(ms).toISOString());
  const path = `${stationPath(id)}/profiles?${new URLSearchParams({ from, to })}`;
  const [{ items }, formats] = await Promise.all([callJson<StationProfiles>(path, { signal }), formatsOf("series")]);
  if (!items.length) return () => [warning(flags), notes(flags)];
  const zenithDelay = {
    time: items.flatMap(({ zenithDelay }) => zenithDelay.time),
    totalM: items.flatMap(({ zenithDelay }) => zenithDelay.totalM),
    totalSigmaM: items.flatMap(({ zenithDelay }) => zenithDelay.totalSigmaM),
  };
  const day = {
    station: station ?? items[0].station,
    windows: items,
    failedWindows: [],
    flags: flags.filter(({ effect }) => effect === "note"),
    zenithDelay,
  };
  return () => [
    warning(flags),
    ...seriesView(day),
    ...downloadRow(formats, (format) => `${path}&format=${format}`, id),
  ];
}

/** Shows a station's last day, and draws it again whenever a piece or a revision has come. */
export async function watchStation(id: string, { signal, show, onChange }: Stage): Promise<void> {
  const status = make("span", { role: "status" }, "Looking for the station…");
  const link = make("a", { href: linkTo({ station: id }) }, "Link to this station");
  document.title = `${id} · Raysonde`;
  show(() => [status]);
  for (let shown = ""; !signal.aborted; await pause(POLL_MS)) {
    if (shown && document.hidden) continue;
    try {
      const summary = await callJson<StationSummary>(stationPath(id), { signal });
      const version = JSON.stringify({ ...summary, newest: { ...summary.newest, ageS: 0 }, day: dayOf(summary) });
      if (version !== shown) {
        const view = await viewOf(summary, signal);
        const place = summary.station && `${placeOf(summary.station)} · `;
        show(() => [make("hgroup", {}, make("h2", {}, id), hint(place, status, " ", link)), ...view()]);
        if (shown) onChange();
      }
      shown = version;
      fill(status, ...freshness(summary));
    } catch (error) {
      if (!isOutage(error)) throw error;
      fill(
        status,
        make("strong", { className: "badge quiet" }, `${error.message} This may be out of date; trying again…`),
      );
    }
  }
}
