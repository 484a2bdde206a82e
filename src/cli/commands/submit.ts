import type { Command } from "commander";
import { FORMATS } from "../../results/formats.js";
import { addBackgroundOption } from "../options/background.js";
import { addDownloadOptions } from "../options/download.js";
import { addMethodOptions } from "../options/method.js";
import { addRinexOptions } from "../options/rinex.js";
import { addServiceOptions, parseSeconds } from "../options/service.js";
import { surfaceFilesOption } from "../options/surface.js";
import { centreOption } from "../output.js";
import type { SubmitFlags } from "../submit/run.js";

export function register(program: Command): void {
  const command = program
    .command("submit")
    .description("send requests to a running service, wait, and save the results; made for cron")
    .argument("<files...>", "retrievals or series: JSON, a JSON array or JSON Lines, plain or gzipped");
  addServiceOptions(command)
    .option("-o, --output <folder>", "where the results go, as NAME.result.json", ".")
    .option("-f, --format <format>", Object.keys(FORMATS).join(", "), "json")
    .addOption(centreOption())
    .option("-t, --timeout <seconds>", "give up retrying and waiting after this long", parseSeconds, 900)
    .option("--rinex", "the files are one station's RINEX data, with orbits, for one job")
    .option("--emit-requests", "with --rinex, keep each window's request in the JSON")
    .option("--again", "compute anew, even if the service has the result of the same request");
  addMethodOptions(command.optionsGroup("Options of the run, which replace a request's own:"));
  addBackgroundOption(addDownloadOptions(addRinexOptions(command)))
    .addOption(surfaceFilesOption())
    .addHelpText(
      "after",
      `
The API key, if one is needed, comes from RAYSONDE_API_KEY.

Exit codes, the first that applies:
  1   wrong arguments or key, or a result could not be written
  75  the service did not answer or finish in time: run the same command again
  2   a file or request was refused, or its job failed
  3   all results were written, but a profile is rejected or a window failed
  0   all is well

Example:
  raysonde submit --url http://127.0.0.1:3000 --output profiles examples/esbjerg.json`,
    )
    .action(async (files: string[], flags: SubmitFlags) => {
      const { submitFiles } = await import("../submit/run.js");
      process.exitCode = await submitFiles(files, flags);
    });
}
