import type { Command } from "commander";
import { given, parseNumber, parseNumbers, readInputs } from "../input.js";
import { addOutputOptions, type OutputOptions, writeResult } from "../output.js";
import { withProgress } from "../progress.js";

const EXAMPLES = `
Examples:
  raysonde experiment examples/ascents.jsonl
  raysonde experiment examples/ascents.jsonl --noises-m 0.015,1 --methods statistical --output errors.svg`;

async function run(paths: string[], { format, output, ...flags }: OutputOptions) {
  const [{ runExperiment }, { readSoundings }, { ExperimentOptions }, { check }] = await Promise.all([
    import("../../experiments/experiment.js"),
    import("../../formats/soundings/index.js"),
    import("../../schemas/experiment.js"),
    import("../../schemas/check.js"),
  ]);
  const options = check(ExperimentOptions, given(flags), "/options");
  const { ascents, skipped } = readSoundings(await readInputs(paths));
  const result = withProgress("Retrieving", (onProgress) => runExperiment({ ascents, options }, onProgress, skipped));
  await writeResult("experiment", result, { format, output });
}

export function register(program: Command): void {
  const command = program
    .command("experiment")
    .description("find what accuracy a station would get, by simulating passes through its radiosonde ascents")
    .argument("<files...>", "radiosonde files or folders of one station; - is standard input");
  addOutputOptions(command, "experiment")
    .option("--months <list>", "score only the ascents of these months, as in 6,7,8", parseNumbers)
    .option("--hours-utc <list>", "score only the ascents of these hours, as in 0,12", parseNumbers)
    .option("--max-ascents <number>", "score at most this many (default: 300)", parseNumber)
    .option("--elevations-deg <list>", "geometric elevations (default: 0.5 to 5.5 by 0.5)", parseNumbers)
    .option("--noises-m <list>", "white noise levels (default: 0.015,0.1,1,5)", parseNumbers)
    .option("--bias-m <number>", "systematic error at the lowest elevation (default: 0)", parseNumber)
    .option("--methods <list>", "default: statistical,tikhonov", (text) => text.split(",").map((name) => name.trim()))
    .option("--satellite-altitude-m <number>", "height of the orbit", parseNumber)
    .option("--no-surface", "the station measures no pressure, temperature or humidity")
    .option("--latitude-deg <number>", "latitude of ascents that give none", parseNumber)
    .option("--seed <number>", "seed of the noise (default: 1)", parseNumber)
    .addHelpText("after", EXAMPLES)
    .action(run);
}
