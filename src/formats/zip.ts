import AdmZip from "adm-zip";
import { InputError, LimitError } from "../errors.js";
import type { NamedBytes } from "./text/decode.js";

const MOST_MEMBERS = 50_000;

export const isZip = (bytes: Uint8Array): boolean => bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] <= 7;

function orDamaged<T>(read: () => T): T {
  try {
    return read();
  } catch {
    throw new InputError("The zip archive is damaged, cut short or locked by a password. Fetch it again.");
  }
}

/** The files of a zip archive, one at a time, without the hidden ones that macOS adds. */
export function* unzip(bytes: Uint8Array, mostBytes: number): Generator<NamedBytes> {
  const archive = orDamaged(() => new AdmZip(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)));
  if (archive.getEntryCount() > MOST_MEMBERS) throw new LimitError(`The archive has over ${MOST_MEMBERS} files.`);
  const entries = orDamaged(() => archive.getEntries());
  if (entries.some(({ entryName }) => ["[Content_Types].xml", "content.xml"].includes(entryName))) {
    throw new InputError("This is a spreadsheet or another office document. Save it as CSV.");
  }
  const members = entries.filter((entry) => !entry.isDirectory && !/(^|\/)(__MACOSX\/|\.[^./])/.test(entry.entryName));
  // No member is inflated past the size that it declares.
  if (members.reduce((sum, { header }) => sum + header.size, 0) > mostBytes) {
    throw new LimitError(`The archive unpacks to more than the limit of ${mostBytes} bytes. Split it.`);
  }
  for (const member of members) yield { name: member.entryName, bytes: orDamaged(() => member.getData()) };
}
