import type { Command } from "commander";
import { within } from "../../formats/text/decode.js";
import type { Prior } from "../../priors/prior.js";
import { skippedWords } from "../../priors/skipped.js";
import { printable } from "../../wording/text.js";
import { readInputs } from "../input.js";

export const addPriorOption = (command: Command): Command =>
  command.option("--prior <files...>", "radiosonde files or folders to build the prior from (default: built-in prior)");

/** The prior that `--prior` asks for, if any. What it could not use is reported on standard error. */
export async function loadPrior(paths: string[] | undefined, name = "local"): Promise<Prior | undefined> {
  if (!paths) return undefined;
  const [{ readSoundings }, { buildPrior }, files] = await Promise.all([
    import("../../formats/soundings/index.js"),
    import("../../priors/prior.js"),
    readInputs(paths),
  ]);
  const prior = within("--prior", () => {
    const { ascents, skipped } = readSoundings(files);
    return buildPrior(name, ascents, skipped);
  });
  for (const entry of prior.summary.skipped) {
    console.error(`raysonde: the prior leaves out ${printable(skippedWords(entry))}`);
  }
  return prior;
}
