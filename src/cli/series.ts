import type { Command } from "commander";
import { within } from "../formats/text/decode.js";
import { addMethodOptions, addWindowOptions, type WindowFlags } from "./method-options.js";
import { addOutputOptions, type OutputOptions, writeResult } from "./output.js";
import { addPriorOption } from "./prior-option.js";
import { withProgress } from "./progress.js";

interface Flags extends WindowFlags, OutputOptions {
  stationId?: string;
  prior?: string[];
}

async function run(path: string | undefined, flags: Flags): Promise<void> {
  const [{ retrieveSeries }, { loadRequest, seriesRequestOf }] = await Promise.all([
    import("../retrieval/series.js"),
    import("./request-file.js"),
  ]);
  const { name, request, prior } = await loadRequest(path, flags.prior, "the JSON of a series", (bytes) =>
    seriesRequestOf(bytes, flags),
  );
  const result = withProgress("Solving", (onProgress) =>
    within(name, () => retrieveSeries(request, prior, onProgress)),
  );
  await writeResult("series", result, flags);
}

export function register(program: Command): void {
  const command = program
    .command("series")
    .description("solve a station's hours of passes together, with no service")
    .argument("[file]", "the JSON of POST /v1/series, plain or gzipped (default: standard input)")
    .option("--station-id <name>", "the station's name in the result (default: the file's)")
    .addHelpText("after", "\nExample:\n  raysonde series examples/series.json --output day.nc")
    .action(run);
  addOutputOptions(addPriorOption(addMethodOptions(addWindowOptions(command))), "series");
}
