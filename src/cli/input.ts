import { readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { getSystemErrorMap } from "node:util";
import { InvalidArgumentError } from "commander";
import { InputError } from "../errors.js";
import type { NamedBytes } from "../formats/text/decode.js";

/** A failed file operation in the system's own words, without its code and call. */
export function fileError(doing: string, path: string, error: unknown): InputError {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return new InputError(`Cannot ${doing} ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? message}.`);
}

/** A file's bytes; "-" is standard input. */
export async function readInput(path: string): Promise<NamedBytes> {
  if (path === "-") return { name: "standard input", bytes: await buffer(process.stdin) };
  try {
    return { name: path, bytes: await readFile(path) };
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** The same for many, where a folder stands for the visible files in it. */
export async function readInputs(paths: string[]): Promise<NamedBytes[]> {
  const files: NamedBytes[] = [];
  for (const path of paths) {
    const isFolder = path !== "-" && (await stat(path).catch(() => undefined))?.isDirectory();
    const entries = isFolder ? await readdir(path, { withFileTypes: true }) : undefined;
    const names = entries
      ?.filter((entry) => !entry.isDirectory() && !entry.name.startsWith("."))
      .map(({ name }) => name);
    for (const file of names?.sort().map((name) => join(path, name)) ?? [path]) files.push(await readInput(file));
  }
  return files;
}

export function parseNumber(text: string): number {
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text.trim())) return Number(text);
  throw new InvalidArgumentError("Expected a number with a decimal point, as in 55.49.");
}

export const parseNumbers = (text: string): number[] => text.split(",").map(parseNumber);

/** The entries that have a value: a flag left out must not become a key of the request. */
export const given = (values: Record<string, unknown>): Record<string, unknown> =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
