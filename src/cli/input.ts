import { closeSync, openSync, readdirSync, readSync, realpathSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { getSystemErrorMap } from "node:util";
import { InvalidArgumentError } from "commander";
import { InputError, LimitError } from "../errors.js";
import { isClutter } from "../formats/compression/member.js";
import type { NamedBytes } from "../formats/text/decode.js";
import type { GnssFile } from "../gnss/inputs.js";

const PIECE_BYTES = 1 << 18;
const MOST_FILES = 50_000;

/** A failed file operation in the system's own words, without its code and call. */
export function fileError(doing: string, path: string, error: unknown): InputError {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return new InputError(`Cannot ${doing} ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? message}.`);
}

export function attempt<T>(doing: string, path: string, act: () => T): T {
  try {
    return act();
  } catch (error) {
    throw fileError(doing, path, error);
  }
}

/** The files that paths stand for: a folder for the visible files in it and in its subfolders, by name. */
export function filePaths(paths: string[]): string[] {
  const found: string[] = [];
  // A link may lead back to a folder above it.
  const seen = new Set<string>();
  function addFolder(folder: string): void {
    const real = attempt("read", folder, () => realpathSync(folder));
    if (seen.has(real)) return;
    seen.add(real);
    for (const name of attempt("read", folder, () => readdirSync(folder)).sort()) {
      const path = join(folder, name);
      const stats = isClutter(name)
        ? undefined
        : attempt("read", path, () => statSync(path, { throwIfNoEntry: false }));
      if (stats?.isDirectory()) addFolder(path);
      // A broken link is kept, so that it is reported; a pipe or a socket would never end.
      else if (stats ? stats.isFile() : !isClutter(name)) found.push(path);
      if (found.length > MOST_FILES) throw new LimitError(`The folders hold over ${MOST_FILES} files. Name fewer.`);
    }
  }
  for (const path of paths) {
    if (path !== "-" && attempt("read", path, () => statSync(path)).isDirectory()) addFolder(path);
    else found.push(path);
  }
  return found;
}

function* piecesOf(path: string): Generator<Uint8Array> {
  const descriptor = attempt("read", path, () => openSync(path, "r"));
  try {
    for (;;) {
      const piece = Buffer.allocUnsafe(PIECE_BYTES);
      const length = attempt("read", path, () => readSync(descriptor, piece));
      if (length === 0) return;
      yield piece.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Files and folders, read only as they are needed, piece by piece. */
export const streamInputs = (paths: string[]): GnssFile[] =>
  filePaths(paths).map((path) => ({
    name: path,
    bytes: piecesOf(path),
    sizeBytes: statSync(path, { throwIfNoEntry: false })?.size,
  }));

/** A file's bytes; "-" is standard input. */
export async function readInput(path: string): Promise<NamedBytes> {
  if (path === "-") return { name: "standard input", bytes: await buffer(process.stdin) };
  try {
    return { name: path, bytes: await readFile(path) };
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** The same for files and folders. */
export async function readInputs(paths: string[]): Promise<NamedBytes[]> {
  const files: NamedBytes[] = [];
  for (const path of filePaths(paths)) files.push(await readInput(path));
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
