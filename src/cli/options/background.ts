import type { Command } from "commander";
import { within } from "../../formats/text/decode.js";
import type { RetrievalRequest } from "../../schemas/retrieval-request.js";
import type { SeriesRequest } from "../../schemas/series.js";
import { streamInputs } from "../input.js";

export interface BackgroundFlags {
  background?: string[];
}

export const addBackgroundOption = (command: Command): Command =>
  command.option(
    "--background <files...>",
    "a weather model (GRIB, netCDF) or radiosondes, as the first guess; or folders",
  );

/** A request with the backgrounds that `--background` asks for, if any. `checked` is called only then. */
export async function addBackgrounds(
  request: unknown,
  { background: paths }: BackgroundFlags,
  checked: () => RetrievalRequest | SeriesRequest,
): Promise<unknown> {
  if (!paths) return request;
  const { withBackgrounds } = await import("../../background/requests.js");
  const valid = checked();
  return within("--background", () => withBackgrounds(valid, streamInputs(paths)));
}
