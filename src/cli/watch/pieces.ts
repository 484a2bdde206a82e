import { createHash } from "node:crypto";
import { basename } from "node:path";
import type { InputError } from "../../errors.js";
import { unpackFiles } from "../../formats/compression/unpack.js";
import { type Survey, surveyFiles } from "../../gnss/survey.js";
import type { FileKind } from "../../schemas/rinex.js";
import { streamInputs } from "../input.js";
import type { Version } from "./folder.js";

/** A finished file, and what it holds. */
export interface Found extends Version, Survey {
  digest: string;
}

/** What a receiver and its sensors write. Any other known file is a product, for all stations. */
const STATION_KINDS: FileKind[] = ["observations", "navigation", "meteorological"];

export const isProduct = ({ kinds }: Found): boolean => !kinds.some((kind) => STATION_KINDS.includes(kind));

/** Of the unpacked contents, so that a file which is compressed later is known again. */
function digestOf(path: string): string {
  const hash = createHash("sha256");
  const onFault = (_: string, fault: InputError, readable?: Uint8Array) => hash.update(readable ?? fault.message);
  for (const { bytes } of unpackFiles(streamInputs([path]), { onFault })) hash.update(bytes);
  return hash.digest("hex");
}

/** Undefined for a file of no known kind, such as a receiver's log. */
export function examine(version: Version): Found | undefined {
  const survey = surveyFiles(streamInputs([version.path]));
  if (survey.kinds.every((kind) => kind === "unknown")) return undefined;
  return { ...version, ...survey, digest: digestOf(version.path) };
}

/** The part of a name that the files of one period share: esbc177a of RINEX 2, ESBC00DNK_R_20201770000 of later ones. */
const periodOf = ({ path }: Found): string =>
  basename(path)
    .toLowerCase()
    .replace(/(_\d\d[a-z](_\d\d[a-z])?_[a-z]{2})?(\..*)?$/, "");

/**
 * The files as posts: each product alone, and then each observation file in order of time, together with the navigation
 * and weather files that are named for its period or just before it.
 */
export function piecesOf(files: Found[]): Found[][] {
  const isObserved = ({ span }: Found) => Number(span !== undefined);
  const own = files
    .filter((file) => !isProduct(file))
    .sort((a, b) => periodOf(a).localeCompare(periodOf(b), "en") || isObserved(a) - isObserved(b));
  const pieces: Found[][] = [[]];
  for (const file of own) {
    pieces[pieces.length - 1].unshift(file);
    if (file.span) pieces.push([]);
  }
  const startS = ([{ span }]: Found[]) => span?.fromUnixS ?? 0;
  const inOrder = pieces.filter((piece) => piece.length).sort((a, b) => startS(a) - startS(b));
  return [...files.filter(isProduct).map((file) => [file]), ...inOrder];
}
