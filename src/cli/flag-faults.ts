import type { Command } from "commander";
import { InputError } from "../errors.js";

/** The fields that flags fill: a request's own, or those of its station, surface values and options. */
const FLAG_FIELD = /^(?:\/(station|surface|options))?\/([a-z]\w*)(?:\/\d+)?$/i;

/** An error's message. Where the value at fault came from a flag, it names the flag, and not the JSON that it became. */
export function messageFor(error: unknown, command?: Command): string {
  const message = error instanceof Error ? error.message : String(error);
  const pointer = error instanceof InputError ? (error.errors[0]?.pointer ?? "") : "";
  const [, part, key] = FLAG_FIELD.exec(pointer) ?? [];
  if (!key || !command || !message.includes(`${pointer}: `)) return message;
  const names = [key, `${part}${key[0].toUpperCase()}${key.slice(1)}`];
  const name = names.findLast((one) => command.getOptionValueSource(one) === "cli");
  const flag = command.options.find((option) => option.attributeName() === name)?.long;
  return flag ? flag + message.slice(message.indexOf(`${pointer}: `) + pointer.length) : message;
}
