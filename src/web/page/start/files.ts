import { InputError } from "../../../errors.js";
import { isClutter } from "../../../formats/compression/member.js";
import { decodeText, within } from "../../../formats/text/decode.js";

export interface NamedText {
  name: string;
  text: string;
}

/** A folder with more is no station's day, and to walk it would hold the page up. */
const MOST_FILES = 2000;
/** Of a request or a table, unpacked. The service takes no more unless it is set to. */
const MOST_TEXT_BYTES = 400 * 2 ** 20;
const HEAD_BYTES = 4096;
/** bzip2, zip and tar. */
const ARCHIVE_START = /^(BZh\d|PK[^ -~]|.{257}ustar)/s;
/** netCDF in both its forms; GRIB and BUFR, after any heading of a bulletin. */
const WEATHER_START = /^(CDF[^ -~]|\x89HDF|.{0,100}(GRIB|BUFR).{0,3}[^ -~\s])/s;
const REQUEST_KEY = /"(passes|ascents|elevationsDeg)"\s*:/;
const GNSS_HEADER = /RINEX VERS|ANTEX VERS|^#[a-d ][PV ]\d{4} /m;

const named = (file: File, path: string): File => new File([file], path, { lastModified: file.lastModified });

function checkCount(count: number): void {
  if (count > MOST_FILES) throw new InputError(`There are more than ${MOST_FILES} files. Give a smaller folder.`);
}

/** The files of a chosen folder, named by their paths, so that two of one name stay apart. */
export function chosenFiles(files: File[]): File[] {
  const kept = files.filter(({ webkitRelativePath }) => !webkitRelativePath.split("/").slice(1).some(isClutter));
  checkCount(kept.length);
  return kept.map((file) => named(file, file.webkitRelativePath || file.name));
}

async function walk(folder: FileSystemDirectoryEntry, files: File[]): Promise<void> {
  const reader = folder.createReader();
  // A reader gives a folder's entries a hundred at a time.
  const next = () => new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
  for (let entries = await next(); entries.length; entries = await next()) {
    for (const entry of entries.filter(({ name }) => !isClutter(name))) {
      if (entry.isDirectory) await walk(entry as FileSystemDirectoryEntry, files);
      else {
        const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
        checkCount(files.push(named(file, entry.fullPath.slice(1))));
      }
    }
  }
}

/** What was dropped, with all that its folders hold. Call it at once: the browser forgets the items after the event. */
export async function droppedFiles({ items }: DataTransfer): Promise<File[]> {
  const dropped = Array.from(items, (item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const files: File[] = [];
  for (const { entry, file } of dropped) {
    if (entry?.isDirectory) await walk(entry as FileSystemDirectoryEntry, files);
    else if (file) files.push(file);
  }
  if (!files.length && dropped.some(({ entry }) => entry)) throw new InputError("The folder holds no file.");
  return files;
}

/** A file's contents, out of gzip if need be, up to the chunk that passes `enoughBytes`. */
async function contents(file: File, enoughBytes: number): Promise<Uint8Array> {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const isGzip = first === 0x1f && second === 0x8b;
  const reader = (isGzip ? file.stream().pipeThrough(new DecompressionStream("gzip")) : file.stream()).getReader();
  const chunks: BlobPart[] = [];
  for (let count = 0; count <= enoughBytes; ) {
    const { value } = await reader.read();
    if (!value) break;
    chunks.push(value);
    count += value.length;
  }
  reader.cancel().catch(() => {});
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

export type FileKind = "gnss" | "archive" | "weather" | "request" | "text";

/** The page reads only requests and other text. The rest is the service's to open. */
export async function kindOf(file: File): Promise<FileKind> {
  const bytes = await contents(file, HEAD_BYTES).catch(() => undefined);
  // Only the service can tell what is left of a damaged file. 0x1f starts .Z, and gzip within gzip.
  if (!bytes || bytes[0] === 0x1f) return "archive";
  const head = String.fromCharCode(...bytes.subarray(0, HEAD_BYTES));
  // Without its zeros, UTF-16 reads as ASCII.
  const narrow = head.replaceAll("\0", "");
  if (ARCHIVE_START.test(head)) return "archive";
  if (WEATHER_START.test(head)) return "weather";
  if (GNSS_HEADER.test(narrow)) return "gnss";
  return narrow.includes("{") && REQUEST_KEY.test((await textOf(file)).text) ? "request" : "text";
}

export async function textOf(file: File): Promise<NamedText> {
  const bytes = await contents(file, MOST_TEXT_BYTES).catch(() => {
    throw new InputError(`${file.name}: The file is damaged, or can no longer be read.`);
  });
  if (bytes.length > MOST_TEXT_BYTES) throw new InputError(`${file.name}: The file is over ${MOST_TEXT_BYTES} bytes.`);
  return { name: file.name, text: within(file.name, () => decodeText(bytes)) };
}
