import type { Command } from "commander";
import { within } from "../formats/text/decode.js";
import { counted, printable } from "../formats/wording.js";
import type { Prior } from "../priors/prior.js";
import { readInputs } from "./input.js";

export const addPriorOption = (command: Command): Command =>
  command.option("--prior <files...>", "radiosonde files or folders to build the prior from (default: built-in prior)");

/** The prior that `--prior` asks for, if any. Ascents that it could not use are reported on standard error. */
export async function loadPrior(paths: string[] | undefined, name = "local"): Promise<Prior | undefined> {
  if (!paths) return undefined;
  const [{ readSoundings }, { buildPrior }, files] = await Promise.all([
    import("../formats/soundings/index.js"),
    import("../priors/prior.js"),
    readInputs(paths),
  ]);
  const prior = within("--prior", () => {
    const { ascents, skipped } = readSoundings(files);
    return buildPrior(name, ascents, skipped);
  });
  for (const { count, reason } of prior.summary.skipped) {
    console.error(`raysonde: the prior leaves out ${counted(count, "ascent")}: ${printable(reason)}`);
  }
  return prior;
}
