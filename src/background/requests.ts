import type { Span } from "../earth/iso-time.js";
import { parseTimeS } from "../earth/iso-time.js";
import type { StreamedFile } from "../formats/compression/chunks.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";
import type { SeriesRequest } from "../schemas/series.js";
import { spanOfSeries } from "../validation/series.js";
import { backgroundsFrom } from "./index.js";

function spanOf(request: RetrievalRequest | SeriesRequest): Span {
  if ("time" in request) return { fromUnixS: parseTimeS(request.time), untilUnixS: parseTimeS(request.time) };
  return spanOfSeries(request);
}

/**
 * A valid retrieval or series, with the backgrounds of files in the place of its own.
 * @throws InputError, which says what the files do cover, if none covers its place and time.
 */
export function withBackgrounds<Request extends RetrievalRequest | SeriesRequest>(
  request: Request,
  files: Iterable<StreamedFile>,
): Request {
  const own = Object.entries(request).filter(([key]) => key !== "background");
  return {
    ...(Object.fromEntries(own) as Request),
    backgrounds: backgroundsFrom(files, request.station, spanOf(request)),
  };
}
