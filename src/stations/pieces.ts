// What was posted to a station, as observations that it can take.
import { SECONDS_PER_DAY } from "../earth/constants.js";
import { formatUnix } from "../earth/time-scales.js";
import { InputError } from "../errors.js";
import { EVERYTHING } from "../formats/columns/extent.js";
import { Findings, quoteName } from "../gnss/findings.js";
import { type GnssFile, readInputs } from "../gnss/inputs.js";
import { checkTracks } from "../gnss/positioning/coverage.js";
import type { Product } from "../gnss/products/product.js";
import { MOST_DAYS } from "../gnss/receiver/observation-log.js";
import { siteOf } from "../gnss/receiver/occupations.js";
import { buildTracks } from "../gnss/receiver/tracks.js";
import type { Flag } from "../schemas/retrieval-result.js";
import type { SeriesRequest } from "../schemas/series.js";
import type { StationUpdate } from "../schemas/station.js";
import type { Observations } from "./observations.js";
import { ReceiverTail } from "./receiver/receiver-tail.js";
import { SeriesTail } from "./series/series-tail.js";

/** A piece with a later date than this would make every true one late. */
const FURTHEST_AHEAD_S = 3600;

export interface Post {
  /** In order of time; more than one where the antenna changes. */
  pieces: Observations[];
  /** Orbits, clocks, antennas and the like that came with them. */
  products: Product[];
  files: StationUpdate["files"];
  flags: Flag[];
}

function refuseFuture({ span }: Observations, nowUnixS: number): void {
  if (!span || span.untilUnixS <= nowUnixS + FURTHEST_AHEAD_S) return;
  const [until, now] = [span.untilUnixS, nowUnixS].map(formatUnix);
  throw new InputError(`The observations run until ${until}, and it is now ${now}. Check their dates.`);
}

/** From a checked series. */
export function readSeriesPost(request: SeriesRequest, windowS: number, nowUnixS: number): Post {
  const piece = SeriesTail.of(request);
  refuseFuture(piece, nowUnixS);
  const { windowS: askedS = windowS, stepS = askedS } = request.options ?? {};
  const detail = `A station's windows follow its settings, and are ${windowS} s long; windowS and stepS were not used.`;
  const flags: Flag[] =
    askedS === windowS && stepS === windowS ? [] : [{ code: "optionLeftOut", effect: "note", detail }];
  return { pieces: [piece], products: [], files: [], flags };
}

/** @throws InputError if the files hold nothing that a station can use. */
export function readFilesPost(files: readonly GnssFile[], stationId: string, nowUnixS: number): Post {
  const findings = new Findings();
  const inputs = readInputs(files, undefined, findings, undefined, { stationId, wanted: EVERYTHING });
  const chosen = inputs.log;
  // A run takes one setup, and says so of the others. A station takes them in turn.
  const logs = inputs.occupations
    .map(({ log }) => log)
    .filter(({ setup }) => siteOf(setup.markerName) === siteOf(chosen.setup?.markerName ?? ""))
    .filter((log) => Math.abs(log.firstGpsS - chosen.firstGpsS) < MOST_DAYS * SECONDS_PER_DAY)
    .sort((a, b) => a.firstGpsS - b.firstGpsS);
  const flags = findings.all.filter(({ code }) => code !== "antennaMoved");
  for (const { name } of inputs.backgroundFiles ?? []) {
    const detail = `${quoteName(name)} was left out. Post weather models and radiosondes to /v1/products.`;
    flags.push({ code: "fileLeftOut", effect: "note", detail });
  }
  if (chosen.setup) {
    const { timeline, tracks, lacks } = buildTracks(chosen);
    checkTracks(timeline, tracks, lacks);
  }
  const pieces = (logs.length ? logs : [chosen]).map((log) => {
    const piece = ReceiverTail.of({ ...inputs, log });
    refuseFuture(piece, nowUnixS);
    return piece.between(Number.NEGATIVE_INFINITY, nowUnixS + SECONDS_PER_DAY);
  });
  if (!chosen.setup && !pieces[0].sideSpan) {
    const remedy = inputs.products.length ? "Post orbits, clocks and antennas to /v1/products." : "";
    const causes = flags.slice(0, 3).map(({ detail }) => detail);
    throw new InputError(
      ["The files hold no observations, navigation messages or weather.", ...causes, remedy].join(" ").trim(),
    );
  }
  return { pieces, products: inputs.products.filter(({ kind }) => kind !== "navigation"), files: inputs.files, flags };
}
