import { type Command, InvalidArgumentError, Option } from "commander";
import { given, parseNumber, parseNumbers } from "../input.js";

const CHOICES = {
  "--method <name>": ["the solver (default: statistical)", "statistical", "tikhonov"],
  "--humidity <name>": ["how humidity is found (default: goes with the method)", "joint", "lapseRate"],
  "--first-guess <name>": ["default: surface, where there are surface values", "surface", "ensembleMean"],
  "--horizontal-structure <name>": ["default: typical; none is for simulated air", "typical", "none"],
};

function parseObject(text: string): object {
  try {
    const value = JSON.parse(text);
    if (value?.constructor === Object) return value;
  } catch {}
  throw new InvalidArgumentError(`Expected a JSON object, as in '{"maxIterations":20}'.`);
}

/** Adds the flags that set a retrieval's options. */
export function addMethodOptions(command: Command): Command {
  for (const [flags, [help, ...choices]] of Object.entries(CHOICES)) {
    command.addOption(new Option(flags, help).choices(choices));
  }
  return command
    .option("--output-heights-m <list>", "heights above the antenna, as in 0,500,1000", parseNumbers)
    .option("--averaging-kernel", "add the averaging kernel to the JSON")
    .option("--error-covariance", "add the error covariance to the JSON")
    .option("--options <json>", `any other options of the API, as in '{"maxIterations":20}'`, parseObject);
}

/** The retrieval options among a command's flags, not yet checked. */
export function methodOptionsOf(flags: object): Record<string, unknown> {
  const { method, humidity, firstGuess, horizontalStructure, outputHeightsM, averagingKernel, errorCovariance } =
    flags as Record<string, unknown>;
  return {
    ...(flags as { options?: object }).options,
    ...given({ method, humidity, firstGuess, horizontalStructure, outputHeightsM, averagingKernel, errorCovariance }),
  };
}

export interface WindowFlags {
  windowS?: number;
  stepS?: number;
}

export const addWindowOptions = (command: Command): Command =>
  command
    .option("--window-s <seconds>", "length of a window (default: 7200)", parseNumber)
    .option("--step-s <seconds>", "time between the starts of windows (default: their length)", parseNumber);

export const windowOptionsOf = ({ windowS, stepS }: WindowFlags): Record<string, unknown> => given({ windowS, stepS });
