import type { Command } from "commander";
import { within } from "../formats/text/decode.js";
import { addBackgroundOption, addBackgrounds, type BackgroundFlags } from "./background-option.js";
import { addMethodOptions, addWindowOptions, type WindowFlags } from "./method-options.js";
import { addOutputOptions, type OutputOptions, writeResult } from "./output.js";
import { addPriorOption } from "./prior-option.js";
import { withProgress } from "./progress.js";
import { addSurfaceOptions, type SurfaceFlags } from "./surface-options.js";

interface Flags extends WindowFlags, BackgroundFlags, OutputOptions, SurfaceFlags {
  surface?: string[];
  stationId?: string;
  prior?: string[];
}

async function run(path: string | undefined, flags: Flags): Promise<void> {
  const [{ retrieveSeries }, { loadRequest, seriesRequestOf }, { addSurfaces }, { checkSeriesRequest }] =
    await Promise.all([
      import("../retrieval/series.js"),
      import("./request-file.js"),
      import("./series-surfaces.js"),
      import("../validation/series.js"),
    ]);
  const { name, request, prior } = await loadRequest(path, flags.prior, "the JSON of a series", (bytes) =>
    seriesRequestOf(bytes, flags),
  );
  const backed = await addBackgrounds(request, flags, () => within(name, () => checkSeriesRequest(request)));
  const completed = addSurfaces(name, backed, flags);
  const result = withProgress("Solving", (onProgress) =>
    within(name, () => retrieveSeries(completed.request, prior, onProgress)),
  );
  result.flags.unshift(...completed.flags);
  await writeResult("series", result, flags);
}

export function register(program: Command): void {
  const command = program
    .command("series")
    .description("solve a station's hours of passes together, with no service")
    .argument("[file]", "the JSON of POST /v1/series, plain or gzipped (default: standard input)")
    .option("--station-id <name>", "the station's name in the result (default: the file's)")
    .option("--surface <files...>", "add surface values: a table of times, or RINEX weather files")
    .addHelpText("after", "\nExample:\n  raysonde series examples/series.json --output day.nc")
    .action(run);
  addBackgroundOption(command);
  addOutputOptions(addPriorOption(addMethodOptions(addWindowOptions(addSurfaceOptions(command)))), "series");
}
