import { type Command, InvalidArgumentError, Option } from "commander";
import type { SubmitOptions } from "./submit/run.js";

function seconds(text: string): number {
  const value = Number(text);
  if (!(value > 0 && value <= 1e6)) throw new InvalidArgumentError("Expected seconds, above 0 and up to a million.");
  return value;
}

export function register(program: Command): void {
  program
    .command("submit")
    .description("send requests to a running service, wait, and save the results; made for cron")
    .argument("<files...>", "retrieval requests: JSON, a JSON array or JSON Lines, plain or gzipped")
    .addOption(new Option("-u, --url <url>", "the service").env("RAYSONDE_URL").default("http://127.0.0.1:3000"))
    .option("-o, --output <folder>", "where the results go, as NAME.result.json", ".")
    .option("-f, --format <format>", "json, csv, netcdf, covjson or svg", "json")
    .option("-t, --timeout <seconds>", "give up retrying and waiting after this long", seconds, 900)
    .option("--rinex", "the files are one station's RINEX data, with orbits, for one job")
    .option("--again", "compute anew, even if the service has the result of the same request")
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
    .action(async (files: string[], options: SubmitOptions) => {
      const { submitFiles } = await import("./submit/run.js");
      process.exitCode = await submitFiles(files, options);
    });
}
