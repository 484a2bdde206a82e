import { InputError, LimitError } from "../../errors.js";
import { type NamedBytes, within } from "../text/decode.js";
import { bunzip2 } from "./bzip2.js";
import { type Bytes, chunksOf, failing, joined, peek, type StreamedFile } from "./chunks.js";
import { gunzipQuickly } from "./gzip.js";
import { isClutter, type Member } from "./member.js";
import { isTar, TAR_BLOCK_BYTES, untar } from "./tar.js";
import { TruncatedError } from "./truncated-error.js";
import { uncompress } from "./unix-compress.js";
import { isZip, MOST_MEMBERS, unzip } from "./zip.js";

/** The default cap on what one file may unpack to when it is held whole. */
const MOST_UNPACKED_BYTES = 2 ** 29;
/** A .Z in a zip in a tar.gz has four, and browsers and mirrors sometimes pack a packed file again. */
const MOST_LAYERS = 6;

/** By the first bytes, in hexadecimal. */
const DECODERS = [
  { magic: /^1f8b/, decode: gunzipQuickly },
  { magic: /^1f9d/, decode: uncompress },
  { magic: /^425a683[1-9](314159|177245)/, decode: bunzip2 },
];
const UNREAD = { xz: /^fd377a585a00/, Zstandard: /^28b52ffd/, "7-Zip": /^377abcaf271c/, RAR: /^526172211a07/ };

/** What one of the user's files may unpack to: at each depth, all that lies there counts together. */
class Allowance {
  private readonly usedBytes = new Array<number>(MOST_LAYERS + 2).fill(0);
  private memberCount = 0;

  constructor(private readonly mostBytes: number) {}

  check(depth: number, moreBytes: number): void {
    if (this.usedBytes[depth] + moreBytes <= this.mostBytes) return;
    throw new LimitError(
      `The file unpacks to more than the limit of ${this.mostBytes} bytes. Split it, or thin it out.`,
    );
  }

  countMember(): void {
    if (++this.memberCount > MOST_MEMBERS) throw new LimitError(`The archive has over ${MOST_MEMBERS} files.`);
  }

  *spend(depth: number, bytes: Bytes): Generator<Uint8Array> {
    for (const chunk of chunksOf(bytes)) {
      this.check(depth, chunk.length);
      this.usedBytes[depth] += chunk.length;
      yield chunk;
    }
  }
}

function* opened(member: Member): Generator<Uint8Array> {
  yield* chunksOf(member.open());
}

function* plainFiles({ name, bytes }: StreamedFile, allowance: Allowance, depth: number): Generator<StreamedFile> {
  try {
    if (depth > MOST_LAYERS) throw new InputError(`The file is packed over ${MOST_LAYERS} times. Unpack it first.`);
    const { head, chunks } = peek(allowance.spend(depth, bytes), TAR_BLOCK_BYTES);
    const start = head.toString("hex", 0, 8);
    const unread = Object.entries(UNREAD).find(([, magic]) => magic.test(start));
    if (unread) {
      throw new InputError(`The file is packed with ${unread[0]}, which is not read. Use gzip, bzip2, zip or tar.`);
    }
    const decoder = DECODERS.find(({ magic }) => magic.test(start));
    if (decoder) return yield* plainFiles({ name, bytes: decoder.decode(chunks) }, allowance, depth + 1);
    const members = isZip(head) ? unzip(chunks) : isTar(head) && untar(chunks);
    if (!members) return yield { name, bytes: chunks };
    // What an archive declares is refused before any of it is unpacked.
    const declaredBytes = Array.isArray(members) ? members.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0) : 0;
    allowance.check(depth + 1, declaredBytes);
    let isEmpty = true;
    for (const member of members) {
      allowance.countMember();
      allowance.check(depth + 1, member.sizeBytes);
      if (isClutter(member.path)) continue;
      isEmpty = false;
      const path = `${name}/${member.path.replace(/^(\.?\/)+/, "")}`;
      yield* plainFiles({ name: path, bytes: opened(member) }, allowance, depth + 1);
    }
    if (isEmpty) throw new InputError("The archive holds no file.");
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    yield { name, bytes: failing(error) };
  }
}

/**
 * The plain files that a file holds, however they are packed, named as in "day.zip/obs/site.rnx.gz". Each streams; one
 * of a tar archive that is neither read nor closed before the next is asked for is held in memory. A fault, such as a `LimitError` past `mostBytes`, is thrown by the
 * contents of the file that it touches, after all that came before it.
 */
export const streamFiles = (file: StreamedFile, mostBytes: number): Generator<StreamedFile> =>
  plainFiles(file, new Allowance(mostBytes), 0);

export interface UnpackOptions {
  /** For each file given, with all that it holds. */
  mostBytes?: number;
  /**
   * Told of a damaged file, which is then left out, and of a cut one, of which `readable` is what came before the cut.
   * Without it, either is an `InputError`. A `LimitError` always is.
   */
  onFault?: (name: string, fault: InputError, readable?: Uint8Array) => void;
}

/** The plain files in any list of files, one at a time and each whole. */
export function* unpackFiles(files: Iterable<StreamedFile>, options: UnpackOptions = {}): Generator<NamedBytes> {
  const { mostBytes = MOST_UNPACKED_BYTES, onFault } = options;
  for (const file of files) {
    for (const { name, bytes } of streamFiles(file, mostBytes)) {
      const whole = within(name, () => {
        const pieces: Uint8Array[] = [];
        try {
          for (const piece of chunksOf(bytes)) pieces.push(piece);
          return joined(pieces);
        } catch (error) {
          if (!onFault || !(error instanceof InputError) || error instanceof LimitError) throw error;
          onFault(name, error, error instanceof TruncatedError ? joined(pieces) : undefined);
          return undefined;
        }
      });
      if (whole) yield { name, bytes: whole };
    }
  }
}

/** The plain contents of what must be a single file. Plain input is returned as it is. */
export function unpack(bytes: Bytes, mostBytes = MOST_UNPACKED_BYTES): Uint8Array {
  let whole: Uint8Array | undefined;
  for (const file of streamFiles({ name: "", bytes }, mostBytes)) {
    const contents = joined(chunksOf(file.bytes));
    if (whole) throw new InputError("The archive holds several files, and one is expected here. Unpack it first.");
    whole = contents;
  }
  return whole ?? Uint8Array.of();
}
