import { MS_PER_DAY, SECONDS_PER_DAY } from "../earth/constants.js";
import type { Span } from "../earth/iso-time.js";
import { formatUnix, GPS_ORIGIN_UNIX_S, unixToGpsS } from "../earth/time-scales.js";
import type { NamedBytes } from "../formats/text/decode.js";
import type { Flag } from "../schemas/retrieval-result.js";
import type { FileKind } from "../schemas/rinex.js";
import { MOST_DAYS } from "../schemas/series.js";
import { Archive, type ArchiveOptions } from "./archive.js";
import { antennaPaths, broadcastPaths, finalSeries, rapidSeries, type Series, ultraRapidPaths } from "./layout.js";

interface DownloadOptions extends ArchiveOptions {
  /** Kinds of file that need not be fetched. Clocks go with their orbits. */
  have?: readonly FileKind[];
}

/** Each grade with the days after a day's start before which no centre has it. */
const GRADES = [
  { seriesOf: finalSeries, soonestDays: 3 },
  { seriesOf: rapidSeries, soonestDays: 1 },
];
/** Orbits are interpolated, so data this near to midnight gain from the other day's. */
const MARGIN_S = 3600;
const ANTENNAS_STALE_MS = 7 * MS_PER_DAY;
const GROWING_STALE_MS = 600_000;

interface Day {
  /** As all times here, in seconds since 1970 on the calendar of GPS time. */
  startS: number;
  fromS: number;
  untilS: number;
}

/** The best grade's first series that has both orbits and clocks; failing that, its first orbits, with the clocks in them. */
async function preciseProducts(archive: Archive, { startS, fromS, untilS }: Day): Promise<NamedBytes[] | undefined> {
  for (const { seriesOf, soonestDays } of GRADES) {
    const published = (dayS: number): Series[] =>
      1000 * dayS + soonestDays * MS_PER_DAY < Date.now() ? seriesOf(dayS) : [];
    let best: { index: number; files: NamedBytes[] } | undefined;
    for (const [index, series] of published(startS).entries()) {
      const orbits = await archive.first(series.orbits, "orbits");
      const clocks = orbits && (await archive.first(series.clocks, "clocks"));
      if (orbits && (clocks || !best)) best = { index, files: clocks ? [orbits, clocks] : [orbits] };
      if (clocks) break;
    }
    if (!best) continue;
    const nextS = startS + SECONDS_PER_DAY;
    const neighbours = [fromS < startS + MARGIN_S && startS - SECONDS_PER_DAY, untilS > nextS - MARGIN_S && nextS];
    for (const dayS of neighbours.filter((neighbour) => neighbour !== false)) {
      const orbits = await archive.first(published(dayS)[best.index]?.orbits ?? [], "orbits");
      if (orbits) best.files.push(orbits);
    }
    return best.files;
  }
  return undefined;
}

/** Ultra-rapid orbits have GPS alone, so the broadcast messages come with them. */
async function promptProducts(
  archive: Archive,
  { startS, untilS }: Day,
  hasNavigation: boolean,
): Promise<NamedBytes[]> {
  const orbits = await archive.first(ultraRapidPaths(startS, untilS, Date.now() / 1000), "orbits");
  const isStale = (fetchedMs: number) =>
    fetchedMs < 1000 * startS + 2 * MS_PER_DAY && Date.now() - fetchedMs > GROWING_STALE_MS;
  const messages = hasNavigation ? undefined : await archive.first(broadcastPaths(startS), "navigation", isStale);
  return [orbits, messages].filter((file) => file !== undefined);
}

const note = (detail: string): Flag => ({ code: "downloadFailed", effect: "note", detail });

/**
 * The best orbits, clocks and antennas for a span of observations: final, else rapid, else ultra-rapid and broadcast.
 * What cannot be had is told in `flags`, and is no error.
 */
export async function downloadProducts(
  { fromUnixS, untilUnixS }: Span,
  { have = [], ...options }: DownloadOptions,
): Promise<{ files: NamedBytes[]; flags: Flag[] }> {
  const archive = new Archive(options);
  const [fromS, untilS] = [fromUnixS, untilUnixS].map((unixS) => unixToGpsS(unixS) + GPS_ORIGIN_UNIX_S);
  if (!(untilS - fromS <= MOST_DAYS * SECONDS_PER_DAY)) {
    return {
      files: [],
      flags: [note(`The observations span over ${MOST_DAYS} days, so nothing was fetched for them.`)],
    };
  }
  const firstS = Math.floor(fromS / SECONDS_PER_DAY) * SECONDS_PER_DAY;
  const files: NamedBytes[] = [];
  const lacking: string[] = [];
  for (let startS = firstS; startS <= untilS && !have.includes("orbits"); startS += SECONDS_PER_DAY) {
    const day = { startS, fromS, untilS: Math.min(untilS, startS + SECONDS_PER_DAY - 1) };
    const found =
      (await preciseProducts(archive, day)) ?? (await promptProducts(archive, day, have.includes("navigation")));
    files.push(...found);
    if (!found.length) lacking.push(`orbits for ${formatUnix(startS).slice(0, 10)}`);
  }
  if (!have.includes("antennas")) {
    const isStale = (fetchedMs: number) => Date.now() - fetchedMs > ANTENNAS_STALE_MS;
    const antennas = await archive.first(antennaPaths(firstS), "antennas", isStale);
    if (antennas) files.push(antennas);
    else lacking.push("ANTEX file");
  }
  const lacks = lacking.length ? [`From ${archive.url} came no ${lacking.join(", no ")}.`] : [];
  return {
    files: [...new Map(files.map((file) => [file.name, file])).values()],
    flags: [...archive.problems, ...lacks].map(note),
  };
}
