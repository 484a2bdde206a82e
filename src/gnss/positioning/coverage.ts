// Whether the files belong together; and where they do not, the cause and the remedy.
import { SECONDS_PER_DAY } from "../../earth/constants.js";
import { formatGpsTime } from "../../earth/time-scales.js";
import { InputError, LimitError } from "../../errors.js";
import type { NumberList } from "../../formats/columns/number-list.js";
import type { GnssSystem } from "../../schemas/rinex.js";
import { type Findings, quote } from "../findings.js";
import type { Inputs } from "../inputs.js";
import type { ClockSource } from "../products/clocks.js";
import { ofKind } from "../products/product.js";
import { MOST_DAYS } from "../receiver/observation-log.js";
import type { Lack, Timeline, Track } from "../receiver/tracks.js";
import { countUpTo } from "../series.js";
import { SYSTEMS } from "../systems.js";
import type { RangeModel } from "./range-model.js";
import type { Sightings } from "./sightings.js";

/** No orbits or clocks serve the times observed. The same observations may do with other products. */
export class MissingProductsError extends InputError {}

/** A day's SP3 file stops a quarter of an hour before midnight, which is no cause for remark. */
const USUAL_LOSS_S = 1000;
/** A receiver may lock falsely for a moment. */
const USUAL_STRAYS = 10;

const during = (fromS: number, untilS: number) => `${formatGpsTime(fromS)} to ${formatGpsTime(untilS)}`;
const observedDuring = ({ gpsS }: Timeline) => during(gpsS[0], gpsS[gpsS.length - 1]);

export function checkKinds({ files, log, products }: Inputs) {
  const orbitFiles = ofKind(products, "orbits");
  const unknown = files.filter(({ kind }) => kind === "unknown").map(({ name }) => quote(name.slice(-100)));
  const hint = unknown.length > 0 ? ` Not recognised: ${unknown.slice(0, 5).join(", ")}.` : "";
  if (!files.some(({ kind }) => kind === "observations")) {
    throw new InputError(
      `There is no RINEX observation file. Add the station's file (.rnx, .crx, .yyo or .yyd).${hint}`,
    );
  }
  if (!log.setup)
    throw new InputError("The observation files hold no whole epoch from a fixed antenna. Fetch them again.");
  if (orbitFiles.length === 0) {
    const why = files.some(({ kind }) => kind === "navigation") ? "; those of a navigation file are too coarse" : "";
    const day = formatGpsTime(log.epochsGpsS.values[0]).slice(0, 10);
    throw new MissingProductsError(
      `There are no precise orbits${why}. Add an SP3 file for ${day}, such as the IGS's.${hint}`,
    );
  }
  return log.setup;
}

const LACKS: Record<Lack, string> = {
  secondFrequency:
    "carrier phase on one frequency only, or none, and two are needed to remove the ionosphere. " +
    "Record or export two, such as GPS L1 and L2.",
  code: "no pseudoranges, which give the time of transmission. Export the code observations too.",
  channel: "no known GLONASS channels. Add the day's GLONASS navigation file.",
};

export function checkTracks(timeline: Timeline, tracks: Track[], lacks: Map<string, Lack>, asked?: GnssSystem[]) {
  if (timeline.gpsS[timeline.gpsS.length - 1] - timeline.gpsS[0] > (MOST_DAYS + 1) * SECONDS_PER_DAY) {
    throw new LimitError(
      `The observations run from ${observedDuring(timeline)}, past the limit of ${MOST_DAYS} days. Process fewer days at a time.`,
    );
  }
  if (tracks.length > 0) return;
  const [lack] = [...lacks.values()].sort();
  if (lack) throw new InputError(`The observations have ${LACKS[lack]}`);
  const names = asked ? `${asked.join(" or ")}. Ask for other systems` : "GPS, Galileo, GLONASS or BeiDou";
  throw new InputError(`The observations have no satellite of ${names}.`);
}

/** Why no observation has both an orbit and a clock. */
function explainNoSightings({ timeline, tracks }: Sightings, { products }: Inputs, sources: ClockSource[]): string {
  const orbitFiles = ofKind(products, "orbits");
  const overlaps = ({ gpsS }: { gpsS: NumberList }) =>
    countUpTo(timeline.gpsS, gpsS.last) > countUpTo(timeline.gpsS, gpsS.values[0]);
  const extents = orbitFiles.map(({ extent }) => extent).filter(({ letters }) => letters);
  const observed = `the observations run from ${observedDuring(timeline)}`;
  if (extents.length === 0) return "The orbit files hold no positions. Fetch them again.";
  if (!extents.some((span) => countUpTo(timeline.gpsS, span.untilGpsS) > countUpTo(timeline.gpsS, span.fromGpsS))) {
    const fromS = Math.min(...extents.map(({ fromGpsS }) => fromGpsS));
    const untilS = Math.max(...extents.map(({ untilGpsS }) => untilGpsS));
    return `The orbits are for ${during(fromS, untilS)}, but ${observed}. Add the SP3 file of that day.`;
  }
  if (!tracks.some(({ satellite }) => orbitFiles.some((file) => file.orbits.has(satellite)))) {
    const titles = [...new Set(tracks.map(({ system }) => system.title))].join(", ");
    return `The orbit files have none of the satellites observed (${titles}). Add a multi-GNSS SP3 file.`;
  }
  if (!sources.some(({ table }) => [...table.series.values()].some(overlaps))) {
    return `There are no satellite clocks, other than predicted ones, while ${observed}. Add a RINEX clock file for that day.`;
  }
  return `The orbits and clocks are too short or too broken while ${observed}. Add whole SP3 and clock files for that day.`;
}

/** Refuses files that do not meet, and notes the times and the systems that had to be left out. */
export function checkSightings(
  sightings: Sightings,
  inputs: Inputs,
  sources: ClockSource[],
  lacks: Map<string, Lack>,
  findings: Findings,
) {
  if (sightings.count === 0) throw new MissingProductsError(explainNoSightings(sightings, inputs, sources));
  const { timeline, tracks, count } = sightings;
  const covered = new Set(sightings.epoch.subarray(0, count));
  const lost = [...new Set(tracks.flatMap(({ epochs }) => epochs.filter((epoch) => !covered.has(epoch))))];
  if (
    lost.length * timeline.stepS >
    USUAL_LOSS_S * Math.ceil((timeline.gpsS.length * timeline.stepS) / SECONDS_PER_DAY)
  ) {
    const first = formatGpsTime(timeline.gpsS[lost.reduce((a, b) => Math.min(a, b))]);
    const minutes = Math.round((lost.length * timeline.stepS) / 60);
    findings.note(
      "productsIncomplete",
      `${minutes} minutes of observations, first at ${first}, have no orbits or clocks. Add the SP3 files of every day.`,
    );
  }
  const used = new Set([...new Set(sightings.track.subarray(0, count))].map((track) => tracks[track].system));
  for (const [letter, system] of Object.entries(SYSTEMS)) {
    if (!system || used.has(system)) continue;
    const lack = [...lacks].find(([satellite]) => satellite[0] === letter)?.[1];
    if (tracks.some((track) => track.system === system)) {
      findings.note(
        "systemLeftOut",
        `${system.title} was observed but has no orbits or clocks here. Multi-GNSS products would add its passes.`,
      );
    } else if (lack) findings.note("systemLeftOut", `${system.title} has ${LACKS[lack]}`);
  }
}

export function noteStrays({ sightings, isStray }: RangeModel, findings: Findings): void {
  const counts = sightings.tracks.map(() => 0);
  for (let row = 0; row < sightings.count; row++) counts[sightings.track[row]] += isStray[row];
  const names = sightings.tracks.filter((_, track) => counts[track] > USUAL_STRAYS).map(({ satellite }) => satellite);
  if (names.length === 0) return;
  findings.note(
    "satelliteLeftOut",
    `The codes of ${names.join(", ")} are kilometres from the orbit file's, and those epochs were left out.`,
  );
}
