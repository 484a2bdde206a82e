import type { SeriesResult } from "../schemas/series.js";
import { seriesVerdict } from "../wording/quality.js";
import { methodOf, stationName, waterRange } from "../wording/result.js";
import { distinctFlags } from "../wording/series-flags.js";
import { counted, readableTime } from "../wording/text.js";
import { type Delays, delayPanel, spreadPanels, waterPanel } from "./columns.js";
import { gainPanel } from "./gain.js";
import { departureSection, humiditySection } from "./section.js";
import type { Sheet } from "./sheet.js";
import { shortened } from "./svg.js";
import { Timeline } from "./timeline.js";

/** A series, a RINEX run, or some windows of a station. */
export type Windows = Omit<SeriesResult, "zenithDelay"> & { zenithDelay: Delays };

export function seriesSheet(result: Windows): Sheet {
  const { station, windows, failedWindows } = result;
  const all = [...windows, ...failedWindows];
  const timeline = new Timeline(all);
  const usable = timeline.usable.map(({ window }) => window);
  const [start] = all.map((window) => window.start).sort();
  const spread = spreadPanels(timeline);
  // It takes a row to itself unless it can fill one.
  const ofDelay = { ...delayPanel(timeline, result.zenithDelay), wide: spread.length % 2 === 1 };
  const ofHumidity = () => [
    humiditySection(timeline),
    waterPanel(timeline),
    departureSection(timeline),
    ...spread,
    gainPanel(usable),
  ];
  return {
    title: `${shortened(stationName(station), 40)}${start ? `, from ${readableTime(start)}` : ""}`,
    subtitle: [counted(all.length, "window"), waterRange(usable)].filter(Boolean).join(" · precipitable water "),
    verdict: { ...seriesVerdict(result), flags: distinctFlags(windows, result.flags) },
    panels: [...(usable.length ? ofHumidity() : []), ...(all.length ? [ofDelay] : [])],
    footnote: windows.length
      ? `Grey: no usable profile. Without the passes: from zenith delay and surface values alone. Raysonde ${windows[0].provenance.version}: ${methodOf(windows[0])}.`
      : "No window has a profile.",
  };
}
