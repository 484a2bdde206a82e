import { InputError } from "../errors.js";
import type { StreamedFile } from "../formats/compression/chunks.js";
import { type UnpackOptions, unpackFiles } from "../formats/compression/unpack.js";
import { mayBeModel } from "../formats/models/index.js";
import { looksLikeSoundings, readSoundings } from "../formats/soundings/index.js";
import type { NamedBytes } from "../formats/text/decode.js";
import { toSounding } from "../priors/sounding.js";

/** One step of GFS at 0.25°, with all its fields, has about a quarter of this. */
const MOST_BYTES = 2 ** 31 - 1;

export const NO_FIELDS = "has no temperature, humidity or geopotential on pressure levels";

export const plainFilesOf = (files: Iterable<StreamedFile>, onFault?: UnpackOptions["onFault"]): Iterable<NamedBytes> =>
  unpackFiles(files, { mostBytes: MOST_BYTES, onFault });

/** Whether a plain file, among files of other kinds, may be a weather model's or is a radiosonde's. */
export const isBackgroundFile = (bytes: Uint8Array): boolean => mayBeModel(bytes) || looksLikeSoundings(bytes);

/** Of a file that has no fields of a model: whether it is a model's all the same, such as one of values at the surface. */
export const isOtherModelFile = (bytes: Uint8Array): boolean => mayBeModel(bytes) && !looksLikeSoundings(bytes);

export function holdsAscent(file: NamedBytes): boolean {
  try {
    return readSoundings([file]).ascents.some((ascent) => typeof toSounding(ascent) !== "string");
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
