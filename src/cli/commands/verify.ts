import type { Command } from "commander";
import { given, parseNumber, readInputs } from "../input.js";
import { addOutputOptions, type OutputOptions, writeResult } from "../output.js";

const EXAMPLES = `
Examples:
  raysonde rinex day/ --output day.json
  raysonde verify day.json --sondes NLM00006260-data.txt.zip --output check.svg`;

async function run(paths: string[], { format, output, sondes, ...limits }: OutputOptions & { sondes: string[] }) {
  const [{ verify }, { profilesOf }, { readSoundings }, { unpackFiles }, { readJson }, { within }] = await Promise.all([
    import("../../verification/verify.js"),
    import("../../verification/profiles.js"),
    import("../../formats/soundings/index.js"),
    import("../../formats/compression/unpack.js"),
    import("../../formats/text/json.js"),
    import("../../formats/text/decode.js"),
  ]);
  const profiles = Array.from(unpackFiles(await readInputs(paths)), ({ name, bytes }) =>
    within(name, () => profilesOf(readJson(bytes))),
  );
  const { ascents, skipped } = readSoundings(await readInputs(sondes));
  await writeResult("verification", verify(profiles, ascents, given(limits), skipped), { format, output });
}

export function register(program: Command): void {
  const command = program
    .command("verify")
    .description("compare profiles with the radiosondes launched near them")
    .argument("<results...>", "JSON results of retrieve, series or rinex, or folders of them; - is standard input")
    .requiredOption("--sondes <files...>", "radiosonde files or folders");
  addOutputOptions(command, "verification")
    .option("--within-s <number>", "greatest time between a sonde and its profile (default: 5400)", parseNumber)
    .option("--within-km <number>", "greatest distance from the launch site (default: 100)", parseNumber)
    .addHelpText("after", EXAMPLES)
    .action(run);
}
