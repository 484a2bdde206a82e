// A station's job: a piece to take in, or only new products or settings to solve its tail with.
import { createHash } from "node:crypto";
import { MS_PER_DAY } from "../../earth/constants.js";
import { formatUnix } from "../../earth/time-scales.js";
import { InputError } from "../../errors.js";
import type { Flag } from "../../schemas/retrieval-result.js";
import type { StationSettings, StationUpdate } from "../../schemas/station.js";
import { openFromUnixS } from "../../stations/advance.js";
import type { Observations } from "../../stations/observations.js";
import { type Post, readFilesPost, readSeriesPost } from "../../stations/pieces.js";
import { SeriesTail } from "../../stations/series/series-tail.js";
import { quietAfterSOf, windowSOf } from "../../stations/settings.js";
import { newStation, openState, packState } from "../../stations/state.js";
import { spansToSolve, takePieces } from "../../stations/take.js";
import { summariseWindow } from "../../stations/windows.js";
import type { RunContext } from "../run/context.js";
import type { Yield } from "../run/yield.js";
import type { JobInput } from "../store/input.js";
import { isoTime } from "../store/record.js";
import { productsFor } from "./products.js";
import { checkStationRequest, type StationNews } from "./request.js";
import { revise } from "./revisions.js";
import { Shelf } from "./shelf.js";

/** A station makes up to a hundred jobs a day, and its profiles are kept apart from them. */
const JOB_KEEP_MS = 2 * MS_PER_DAY;
const ALL_TIME = { fromUnixS: Number.NEGATIVE_INFINITY, untilUnixS: Number.POSITIVE_INFINITY };

/** The settings' prior, else that of a series. One that has been deleted must not stop the station. */
async function priorOf(context: RunContext, settings: StationSettings, parts: (Observations | undefined)[]) {
  const name = settings.prior ?? parts.findLast((part) => part instanceof SeriesTail)?.priorName;
  const prior = name === undefined ? undefined : await context.priorNamed(name);
  if (prior || name === undefined) return { prior, flags: [] };
  const detail = `There is no longer a prior named "${name}", so the built-in one was used.`;
  return { prior, flags: [{ code: "priorMissing", effect: "note", detail } satisfies Flag] };
}

export async function runStation({ request, files }: JobInput, context: RunContext): Promise<Yield> {
  const { stationId, body } = checkStationRequest(request);
  const stored = await context.station();
  const settings = (stored.settings ?? {}) as StationSettings;
  const [windowS, nowMs] = [windowSOf(settings), Date.now()];
  let post: Post | undefined;
  if (body) post = readSeriesPost(body, windowS, nowMs / 1000);
  else if (files.length) post = readFilesPost(files, stationId, nowMs / 1000);
  else if (!stored.state) throw new InputError("The station has no observations, or has been deleted.");
  const before = stored.state ? openState(stored.state) : newStation();

  const shelf = new Shelf(context, stored.files);
  const bringsProducts = !post || post.products.length > 0;
  const shelved = await shelf.take(bringsProducts ? [ALL_TIME] : (post?.pieces.flatMap((p) => p.sideSpan ?? []) ?? []));
  const pieces = [...shelved, ...(post?.pieces ?? [])];
  const needsOrbits = (pieces.length ? pieces : [before.tail]).some((part) => part?.kind === "receiver");
  const served = await productsFor(context, spansToSolve(before, pieces), needsOrbits);
  const { prior, flags: priorFlags } = await priorOf(context, settings, [before.tail, ...pieces]);
  const basis = createHash("sha256").update(JSON.stringify([settings, served.ids, prior?.summary]));
  if (bringsProducts) for (const { bytes } of files) basis.update(bytes);

  const advance = takePieces(before, pieces, {
    stationId,
    settings,
    prior,
    products: [...(post?.products ?? []), ...served.products],
    storedBackgrounds: served.backgrounds,
    basis: basis.digest("base64url"),
  });
  const { windows, removedTimes } = await revise(context, advance);
  const packed = packState(advance.state);
  const flags = [...(post?.flags ?? []), ...served.flags, ...priorFlags, ...advance.flags, ...packed.flags];
  flags.push(...(await shelf.put(advance)));

  const { newestUnixS } = advance.state;
  const last = (stored.summary ?? {}) as StationNews;
  const summaries = windows.map((window) => ({ ...summariseWindow(window), revision: window.revision }));
  const isNewest = summaries.length > 0 && summaries[summaries.length - 1].end >= (last.newest?.end ?? "");
  const news: StationNews = {
    station: isNewest ? windows[windows.length - 1].station : last.station,
    newest: isNewest ? summaries[summaries.length - 1] : last.newest,
    lastPieceAt: post?.pieces.some(({ span }) => span) ? isoTime(nowMs) : last.lastPieceAt,
    ...(newestUnixS !== undefined && {
      observedUntil: formatUnix(newestUnixS),
      openFrom: formatUnix(openFromUnixS(advance.state, windowS)),
    }),
    flags,
  };
  const { station, openFrom, lastPieceAt } = news;
  const { failedWindows } = advance;
  return {
    result: {
      station,
      windows: summaries,
      failedWindows,
      openFrom,
      files: post?.files ?? [],
      flags,
    } satisfies StationUpdate,
    keepMs: JOB_KEEP_MS,
    station: {
      state: packed.bytes,
      summary: news,
      windows,
      removedTimes,
      files: shelf.files,
      quietAtUnixS: lastPieceAt === undefined ? undefined : Date.parse(lastPieceAt) / 1000 + quietAfterSOf(settings),
      awaitsProductsFromUnixS: (shelf.waiting[0] ?? advance.state.tail?.span)?.fromUnixS,
    },
  };
}
