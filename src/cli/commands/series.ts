import type { Command } from "commander";
import { within } from "../../formats/text/decode.js";
import { addBackgroundOption } from "../options/background.js";
import { addMethodOptions, addWindowOptions, type WindowFlags } from "../options/method.js";
import { addPriorOption } from "../options/prior.js";
import { addSurfaceOptions, surfaceFilesOption } from "../options/surface.js";
import { addOutputOptions, type OutputOptions, writeResult } from "../output.js";
import { withProgress } from "../progress.js";
import type { SeriesFileFlags } from "../series-files.js";

interface Flags extends WindowFlags, SeriesFileFlags, OutputOptions {
  stationId?: string;
  prior?: string[];
}

async function run(path: string | undefined, flags: Flags): Promise<void> {
  const [{ retrieveSeries }, { loadRequest, seriesRequestOf }, { completeSeries }] = await Promise.all([
    import("../../retrieval/series.js"),
    import("../request-file.js"),
    import("../series-files.js"),
  ]);
  const { name, request, prior } = await loadRequest(path, flags.prior, "the JSON of a series", (bytes) =>
    seriesRequestOf(bytes, flags),
  );
  const completed = await completeSeries(name, request, flags);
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
    .addOption(surfaceFilesOption())
    .addHelpText("after", "\nExample:\n  raysonde series examples/series.json --output day.nc")
    .action(run);
  addBackgroundOption(command);
  addOutputOptions(addPriorOption(addMethodOptions(addWindowOptions(addSurfaceOptions(command)))), "series");
}
