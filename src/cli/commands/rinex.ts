import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import type { Command } from "commander";
import { resultFileName } from "../../results/index.js";
import type { RinexResult } from "../../schemas/rinex.js";
import { attempt, streamInputs } from "../input.js";
import { addBackgroundOption, type BackgroundFlags } from "../options/background.js";
import { addDownloadOptions, type DownloadFlags, loadDownloads } from "../options/download.js";
import { addMethodOptions } from "../options/method.js";
import { addPriorOption, loadPrior } from "../options/prior.js";
import { addRinexOptions, type RinexFlags, rinexOptionsOf } from "../options/rinex.js";
import { addOutputOptions, type OutputOptions, writeResult } from "../output.js";
import { withProgress } from "../progress.js";

/** A day takes seconds, too few to repay V8's costliest optimisations: without them it takes a sixth less time. */
const SHORT_RUN_FLAGS = "--no-turbo-loop-peeling --max-inlined-bytecode-size-cumulative=150";

interface Flags extends BackgroundFlags, OutputOptions, RinexFlags, DownloadFlags {
  emitRequests?: string;
  prior?: string[];
}

/** Moves the windows' requests out of the result, into a file each. */
function writeRequests({ windows, failedWindows }: RinexResult, folder: string): void {
  for (const window of [...windows, ...failedWindows]) {
    const { request } = window;
    if (!request) continue;
    const path = join(folder, resultFileName("request", request, "json"));
    attempt("write", path, () => writeFileSync(path, `${JSON.stringify(request)}\n`));
    delete window.request;
  }
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { emitRequests: folder } = flags;
  const options = { ...rinexOptionsOf(flags), emitRequests: folder !== undefined };
  const files = [...streamInputs(paths), ...(await loadDownloads(paths, flags))];
  const backgroundFiles = flags.background && streamInputs(flags.background);
  if (folder !== undefined) attempt("create", folder, () => mkdirSync(folder, { recursive: true }));
  setFlagsFromString(SHORT_RUN_FLAGS);
  const [{ processRinex }, prior] = await Promise.all([import("../../gnss/process.js"), loadPrior(flags.prior)]);
  const result = withProgress("Processing", (onProgress) =>
    processRinex(files, options, { prior, onProgress, backgroundFiles }),
  );
  if (folder !== undefined) writeRequests(result, folder);
  await writeResult("rinex", result, flags);
}

export function register(program: Command): void {
  const command = program
    .command("rinex")
    .description("turn a station's RINEX files into profiles")
    .argument("<files...>", "observations, and SP3 orbits or navigation; also clocks, ANTEX, BLQ, weather; or folders")
    .option(
      "--emit-requests <folder>",
      "also write each window's own observations there, as a request for raysonde retrieve",
    )
    .addHelpText("after", "\nExample:\n  raysonde rinex ESBC*.crx.gz *.SP3.gz *.CLK.gz igs20.atx --output day.nc")
    .action(run);
  addBackgroundOption(command);
  addOutputOptions(addPriorOption(addMethodOptions(addDownloadOptions(addRinexOptions(command)))), "rinex");
}
