// Whether the files belong together; and where they do not, the cause and the remedy.
import { SECONDS_PER_DAY } from "../../earth/constants.js";
import { formatGpsTime } from "../../earth/time-scales.js";
import { InputError, LimitError } from "../../errors.js";
import { MESSAGE_REACH_S } from "../../formats/rinex/navigation.js";
import { countUpTo } from "../../inversion/order.js";
import type { GnssSystem } from "../../schemas/rinex.js";
import { quote } from "../findings.js";
import type { Inputs } from "../inputs.js";
import { WANTS, type Want } from "../products/ephemeris.js";
import { ofKind, type Product } from "../products/product.js";
import { LACKS } from "../receiver/lacks.js";
import { MOST_DAYS } from "../receiver/observation-log.js";
import type { Lack, Timeline, Track } from "../receiver/tracks.js";
import type { Sightings } from "./sightings.js";

/** No orbits or clocks serve the times observed. The same observations may do with other products. */
export class MissingProductsError extends InputError {}

const during = (fromS: number, untilS: number) => `${formatGpsTime(fromS)} to ${formatGpsTime(untilS)}`;
const observedDuring = ({ gpsS }: Timeline) => during(gpsS[0], gpsS[gpsS.length - 1]);

export function checkKinds({ files, log, products }: Inputs) {
  const unknown = files.filter(({ kind }) => kind === "unknown").map(({ name }) => quote(name.slice(-100)));
  const hint = unknown.length > 0 ? ` Not recognised: ${unknown.slice(0, 5).join(", ")}.` : "";
  if (!files.some(({ kind }) => kind === "observations")) {
    throw new InputError(
      `There is no RINEX observation file. Add the station's file (.rnx, .crx, .yyo or .yyd).${hint}`,
    );
  }
  if (!log.setup)
    throw new InputError("The observation files hold no whole epoch from a fixed antenna. Fetch them again.");
  if (!products.some(({ kind }) => kind === "orbits" || kind === "navigation")) {
    const day = formatGpsTime(log.epochsGpsS.values[0]).slice(0, 10);
    throw new MissingProductsError(
      `There are no precise orbits. Add an SP3 file for ${day}, such as the IGS's, or the receiver's navigation file.${hint}`,
    );
  }
  return log.setup;
}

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
function explainNoSightings({ timeline, tracks, choice, wants }: Sightings, products: readonly Product[]): string {
  const files = [...ofKind(products, "orbits"), ...ofKind(products, "navigation")].filter(
    ({ extent }) => extent.letters,
  );
  if (files.length === 0) return "The orbit and navigation files hold no positions. Fetch them again.";
  const observed = `the observations run from ${observedDuring(timeline)}`;
  const timely = files.filter(({ kind, extent }) => {
    const reachS = kind === "navigation" ? MESSAGE_REACH_S / 2 : 0;
    return countUpTo(timeline.gpsS, extent.untilGpsS + reachS) > countUpTo(timeline.gpsS, extent.fromGpsS - reachS);
  });
  if (timely.length === 0) {
    const fromS = Math.min(...files.map(({ extent }) => extent.fromGpsS));
    const untilS = Math.max(...files.map(({ extent }) => extent.untilGpsS));
    return `The orbits are for ${during(fromS, untilS)}, but ${observed}. Add the SP3 or navigation file of that day.`;
  }
  const has = (satellite: string) =>
    choice.messages.has(satellite) || timely.some((file) => file.kind === "orbits" && file.orbits.has(satellite));
  if (!tracks.some(({ satellite }) => has(satellite))) {
    const titles = [...new Set(tracks.map(({ system }) => system.title))].join(", ");
    return `The orbit and navigation files have none of the satellites observed (${titles}). Add a multi-GNSS file.`;
  }
  const isWanted = (want: Want) => wants.some((ofTrack) => ofTrack.includes(1 + WANTS.indexOf(want)));
  if (isWanted("unhealthy"))
    return `The navigation messages call the satellites unhealthy while ${observed}. Add an SP3 file.`;
  if (isWanted("noClock"))
    return `There are no satellite clocks while ${observed}. Add a RINEX clock file for that day.`;
  return `The orbits are too short or too broken while ${observed}. Add a whole SP3 or navigation file for that day.`;
}

export function checkSightings(sightings: Sightings, products: readonly Product[]): void {
  if (sightings.count === 0) throw new MissingProductsError(explainNoSightings(sightings, products));
}
