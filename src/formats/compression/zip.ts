import AdmZip from "adm-zip";
import { InputError, LimitError } from "../../errors.js";
import { type Bytes, joined } from "./chunks.js";
import { gunzipQuickly } from "./gzip.js";
import type { Member } from "./member.js";

export const MOST_MEMBERS = 50_000;
/** Methods of APPNOTE 4.4.5. */
const [STORED, DEFLATED, BZIP2] = [0, 8, 12];
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0);

export const isZip = (bytes: Uint8Array): boolean => bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] <= 7;

const damaged = () => new InputError("The zip archive is damaged or cut short. Fetch it again.");

function orDamaged<T>(read: () => T): T {
  try {
    return read();
  } catch {
    throw damaged();
  }
}

/** gzip wraps the same deflated data and the same checksum, and can be streamed. */
function* inflate(deflated: Uint8Array, checksum: number, sizeBytes: number): Generator<Uint8Array> {
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(checksum >>> 0, 0);
  trailer.writeUInt32LE(sizeBytes >>> 0, 4);
  try {
    yield* gunzipQuickly([GZIP_HEADER, deflated, trailer]);
  } catch (error) {
    throw error instanceof InputError ? damaged() : error;
  }
}

function contentsOf(entry: AdmZip.IZipEntry): Bytes {
  const { method, encrypted, crc, size } = entry.header;
  if (encrypted) throw new InputError("The zip archive is locked by a password. Unpack it first.");
  if (method === STORED || size === 0) return orDamaged(() => entry.getData());
  const packed = orDamaged(() => entry.getCompressedData());
  if (method === DEFLATED) return inflate(packed, crc, size);
  if (method === BZIP2) return packed;
  throw new InputError(`The zip archive uses method ${method}, which is not read. Unpack it first.`);
}

/** The files of a zip archive, by name. Its directory stands at its end, so the packed bytes are held whole. */
export function unzip(chunks: Iterable<Uint8Array>): Member[] {
  const bytes = joined(chunks);
  const archive = orDamaged(() => new AdmZip(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)));
  if (archive.getEntryCount() > MOST_MEMBERS) throw new LimitError(`The archive has over ${MOST_MEMBERS} files.`);
  const entries = orDamaged(() => archive.getEntries());
  if (entries.some(({ entryName }) => ["[Content_Types].xml", "content.xml"].includes(entryName))) {
    throw new InputError("This is a spreadsheet or another office document. Save it as CSV.");
  }
  return entries
    .filter((entry) => !entry.isDirectory)
    .map((entry) => ({ path: entry.entryName, sizeBytes: entry.header.size, open: () => contentsOf(entry) }))
    .sort((a, b) => a.path.localeCompare(b.path, "en"));
}
