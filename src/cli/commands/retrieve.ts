import type { Command } from "commander";
import { within } from "../../formats/text/decode.js";
import { parseNumber } from "../input.js";
import { addBackgroundOption, addBackgrounds, type BackgroundFlags } from "../options/background.js";
import { addMethodOptions } from "../options/method.js";
import { addPriorOption } from "../options/prior.js";
import { addOutputOptions, type OutputOptions, writeResult } from "../output.js";
import type { RequestFlags } from "../request-file.js";

const REJECTED_EXIT_CODE = 3;

const EXAMPLES = `
Examples:
  raysonde retrieve examples/esbjerg.json
  raysonde retrieve examples/esbjerg.json --output profile.nc
  raysonde retrieve examples/pass.csv --latitude-deg 55.49 --longitude-deg 8.46 --altitude-m 18.7

Exit codes: 0 a good or degraded profile, 1 an error, ${REJECTED_EXIT_CODE} a rejected profile.`;

async function run(
  path: string | undefined,
  flags: RequestFlags & OutputOptions & BackgroundFlags & { prior?: string[] },
) {
  const [{ retrieve }, { loadRequest, retrievalRequestOf }, { checkRetrievalRequest }] = await Promise.all([
    import("../../retrieval/retrieve.js"),
    import("../request-file.js"),
    import("../../validation/retrieval.js"),
  ]);
  const { name, request, prior } = await loadRequest(path, flags.prior, "a request or a CSV pass", (bytes) =>
    retrievalRequestOf(bytes, flags),
  );
  const completed = await addBackgrounds(request, flags, () => within(name, () => checkRetrievalRequest(request)));
  const result = within(name, () => retrieve(completed, prior));
  await writeResult("retrieval", result, flags);
  if (result.quality.grade === "rejected") process.exitCode = REJECTED_EXIT_CODE;
}

export function register(program: Command): void {
  const command = program
    .command("retrieve")
    .description("retrieve one profile from a request or a CSV pass, with no service")
    .argument("[file]", "a JSON request, or a table of elevation and excess path (default: standard input)");
  addOutputOptions(command, "retrieval");
  command
    .optionsGroup("The station (a CSV pass needs its place; in a request, these replace its own):")
    .option("--latitude-deg <number>", "geodetic latitude", parseNumber)
    .option("--longitude-deg <number>", "longitude east", parseNumber)
    .option("--altitude-m <number>", "antenna above mean sea level", parseNumber)
    .option("--station-id <name>", "a name for the station")
    .option("--time <time>", "as in 2020-06-25T13:00:00Z (default: from the file)")
    .option("--pressure-hpa <number>", "measured at the antenna", parseNumber)
    .option("--temperature-k <number>", "measured at the antenna", parseNumber)
    .option("--relative-humidity-pct <number>", "measured at the antenna", parseNumber)
    .optionsGroup("A CSV pass:")
    .option("--satellite-altitude-m <number>", "default: 20200000, as for GPS", parseNumber)
    .option("--sigma-m <number>", "white noise of the path (default: 0.02)", parseNumber)
    .optionsGroup("The method:");
  addBackgroundOption(addPriorOption(addMethodOptions(command)))
    .addHelpText("after", EXAMPLES)
    .action(run);
}
