import { within } from "../formats/text/decode.js";
import { readSurfaces } from "../gnss/surfaces.js";
import { check } from "../schemas/check.js";
import type { Flag } from "../schemas/retrieval-result.js";
import { RinexOptions } from "../schemas/rinex.js";
import { SeriesRequest } from "../schemas/series.js";
import { checkSeriesRequest, spanOfSeries } from "../validation/series.js";
import { streamInputs } from "./input.js";
import { addBackgrounds, type BackgroundFlags } from "./options/background.js";
import { type SurfaceFlags, surfaceOptionsOf } from "./options/surface.js";

export interface SeriesFileFlags extends SurfaceFlags, BackgroundFlags {
  surface?: string[];
}

/** A series with the values of `--surface` and of the surface flags added to its own, and the notes on reading them. */
function addSurfaces(name: string, draft: unknown, flags: SeriesFileFlags): { request: unknown; flags: Flag[] } {
  const options = check(RinexOptions, surfaceOptionsOf(flags));
  if (!flags.surface && !options.surface) return { request: draft, flags: [] };
  const request = within(name, () => check(SeriesRequest, draft));
  const span = spanOfSeries(request);
  // A series with no times is refused by its own check, which names the cause.
  if (!(span.fromUnixS <= span.untilUnixS)) return { request, flags: [] };
  const read = readSurfaces(streamInputs(flags.surface ?? []), request.station, {
    ...options,
    span,
    backgrounds: request.backgrounds,
  });
  return {
    request: { ...request, surfaces: [...(request.surfaces ?? []), ...read.surfaces] },
    // The series judges its barometer itself.
    flags: read.flags.filter(({ code }) => code !== "barometerDoubtful"),
  };
}

/** A series with all that its flags add from other files. The background comes first, as the barometer is judged by it. */
export async function completeSeries(
  name: string,
  draft: unknown,
  flags: SeriesFileFlags,
): Promise<{ request: unknown; flags: Flag[] }> {
  const backed = await addBackgrounds(draft, flags, () => within(name, () => checkSeriesRequest(draft)));
  return addSurfaces(name, backed, flags);
}
