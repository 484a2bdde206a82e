import { accessSync, constants, existsSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { dirname, extname } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../errors.js";
import { FORMATS, type Format, formatsOf, isBinary, type Results, renderResult } from "../results/index.js";
import { CENTRE_PATTERN } from "../schemas/centre.js";
import { printable } from "../wording/text.js";
import { fileError } from "./input.js";
import { type SummaryKind, summaryOf, warningOf } from "./summary/index.js";

export interface OutputOptions {
  format?: Format | "text";
  output?: string;
  centre?: string;
}

const fileOf = ({ output }: OutputOptions): string | undefined => (output === "-" ? undefined : output);

function chooseFormat(kind: SummaryKind, options: OutputOptions): Format | "text" {
  const file = fileOf(options);
  if (!file && options.format && options.format !== "text" && isBinary(options.format) && process.stdout.isTTY) {
    const { label, ending } = FORMATS[options.format];
    throw new InputError(`${label} is not text. Name a file for it, as in --output profile${ending}.`);
  }
  if (options.format) return options.format;
  if (!file) return process.stdout.isTTY ? "text" : "json";
  const ending = extname(file).toLowerCase();
  if (ending === ".txt") return "text";
  // The last, because .delays.csv comes after .csv.
  const format = ending
    ? formatsOf(kind).findLast((name) => file.toLowerCase().endsWith(FORMATS[name].ending))
    : "json";
  if (format) return format;
  const endings = formatsOf(kind).map((name) => FORMATS[name].ending);
  throw new InputError(`The ending of ${file} is none of ${endings.join(", ")}, .txt. Change it, or add --format.`);
}

function checkWritable(file: string): void {
  if (existsSync(file) && statSync(file).isDirectory()) throw new InputError(`Cannot write ${file}: it is a folder.`);
  try {
    accessSync(existsSync(file) ? file : dirname(file), constants.W_OK);
  } catch (error) {
    throw fileError("write", file, error);
  }
}

function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => statSync(path, { throwIfNoEntry: false }));
  return Boolean(first?.isFile() && first.ino === second?.ino && first.dev === second.dev);
}

function parseCentre(text: string): string {
  if (new RegExp(CENTRE_PATTERN).test(text.toUpperCase())) return text.toUpperCase();
  throw new InvalidArgumentError("Expected three or four letters or digits, as in NGA1.");
}

export const centreOption = (): Option =>
  new Option("--centre <code>", "your analysis centre, for cost716, sinex and bufr")
    .env("RAYSONDE_CENTRE")
    .argParser(parseCentre);

/** Adds `--format` and `--output`. They are checked before the command runs, so that no work is lost to a typo. */
export function addOutputOptions(command: Command, kind: SummaryKind): Command {
  const help = "default: by the ending of --output, else text on a terminal and json in a pipe";
  if (formatsOf(kind).includes("cost716")) command.addOption(centreOption());
  return command
    .addOption(new Option("-f, --format <format>", help).choices([...formatsOf(kind), "text"]))
    .option("-o, --output <file>", "write the result to this file")
    .hook("preAction", () => {
      const options = command.opts<OutputOptions>();
      const file = fileOf(options);
      chooseFormat(kind, options);
      if (!file) return;
      checkWritable(file);
      // Each flag that takes a list of names is a list of inputs.
      const lists = command.options.flatMap((option) =>
        option.variadic ? (command.getOptionValue(option.attributeName()) ?? []) : [],
      );
      if ([...command.args, ...lists].some((input) => isSameFile(file, input))) {
        throw new InputError(`${file} is an input. Name another file for the result.`);
      }
    });
}

/** Writes a result where the options say. A poor grade is always told, on standard error if no summary shows it. */
export async function writeResult<Kind extends SummaryKind>(
  kind: Kind,
  result: Results[Kind],
  options: OutputOptions,
): Promise<void> {
  const format = chooseFormat(kind, options);
  const file = fileOf(options);
  const { isTTY } = process.stdout;
  const summary = (onScreen: boolean) => summaryOf(kind, result, onScreen && isTTY && process.stdout.hasColors());
  const content =
    format === "text" ? summary(!file) : await renderResult(kind, result, format, { centre: options.centre });
  if (file) {
    await writeFile(file, content).catch((error) => Promise.reject(fileError("write", file, error)));
    if (isTTY) process.stdout.write(`${summary(true)}\nWrote ${printable(file)}.\n`);
  } else {
    process.stdout.write(content);
  }
  const warning = isTTY && (file || format === "text") ? undefined : warningOf(kind, result);
  if (warning) console.error(`raysonde: ${warning}`);
}
