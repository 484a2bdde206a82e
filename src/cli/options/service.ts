import { type Command, InvalidArgumentError, Option } from "commander";

export function parseSeconds(text: string): number {
  const value = Number(text);
  if (!(value > 0 && value <= 1e6)) throw new InvalidArgumentError("Expected seconds, above 0 and up to a million.");
  return value;
}

/** Adds the flags of a command that talks to a service. */
export const addServiceOptions = (command: Command): Command =>
  command
    .addOption(new Option("-u, --url <url>", "the service").env("RAYSONDE_URL").default("http://127.0.0.1:3000"))
    .option("--prior <name>", "a prior that is stored in the service (default: built-in prior)");
