import { Damage } from "../formats/columns/damage.js";
import { LineReader } from "../formats/columns/line-reader.js";
import { recognise } from "../formats/columns/recognise.js";
import { type Bytes, chunksOf } from "../formats/compression/chunks.js";
import { streamFiles } from "../formats/compression/unpack.js";
import { readMeteorological } from "../formats/rinex/meteorological.js";
import { within } from "../formats/text/decode.js";
import type { WeatherFile } from "../formats/weather-file.js";
import type { FileKind, GnssSystem } from "../schemas/rinex.js";
import { type Findings, quote } from "./findings.js";
import { isProductKind, type Product, readProduct, wantedBy } from "./products/product.js";
import { ObservationLog } from "./receiver/observation-log.js";

const PIECE_BYTES = 1 << 18;
/** Of one file, with all that it holds. A day of all systems at 1 Hz unpacks to about a third of this. */
const MOST_UNPACKED_BYTES = 2 ** 32;

export interface GnssFile {
  /** Serves only in messages: files are recognised by content. */
  name: string;
  /** Whole, or in pieces, which are read once. Plain, packed, or an archive of files. */
  bytes: Bytes;
  /** Of contents that come in pieces; it serves only to tell progress. */
  sizeBytes?: number;
}

export interface Inputs {
  log: ObservationLog;
  products: Product[];
  meteorological: WeatherFile[];
  files: { name: string; kind: FileKind }[];
}

const sizeOf = ({ bytes, sizeBytes = 0 }: GnssFile): number => (bytes instanceof Uint8Array ? bytes.length : sizeBytes);

function* counted(bytes: Bytes, onRead: (count: number) => void): Generator<Uint8Array> {
  for (const chunk of chunksOf(bytes)) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const piece = chunk.subarray(at, at + PIECE_BYTES);
      yield piece;
      onRead(piece.length);
    }
  }
}

/** Reads one file, or several that were joined end to end. */
function readFile(file: string, firstKind: FileKind, lines: LineReader, inputs: Inputs, findings: Findings): void {
  const name = quote(file.slice(-100));
  const damage = new Damage();
  const wanted = isProductKind(firstKind) && inputs.log.setup ? wantedBy(inputs.log) : undefined;
  for (let kind = firstKind; kind !== "unknown"; kind = recognise(lines)) {
    if (isProductKind(kind)) inputs.products.push(readProduct(kind, file, lines, damage, wanted));
    else if (kind === "meteorological") inputs.meteorological.push(readMeteorological(lines, damage, file));
    else {
      const movedAtLine = inputs.log.read(lines, damage);
      if (movedAtLine === undefined) continue;
      findings.note(
        "antennaMoved",
        `${name}: the antenna moves or changes at line ${movedAtLine}; the rest is not used.`,
      );
      break;
    }
  }
  if (firstKind === "unknown") {
    findings.note("unknownFile", `${name} is not RINEX, SP3, ANTEX or BLQ, and was left out.`);
  } else if (damage.cut || lines.truncated) {
    findings.note("truncatedFile", `${name} is cut short at line ${lines.lineNumber}; its whole records were kept.`);
  }
  if (damage.recordCount > 0) {
    const where = `${damage.recordCount} place(s), first at line ${damage.firstLine}`;
    findings.note("damagedFile", `${name} could not be read in ${where}; the records there were left out.`);
  }
  lines.close();
}

export function readInputs(
  files: readonly GnssFile[],
  systems: readonly GnssSystem[] | undefined,
  findings: Findings,
  onProgress: (fraction: number) => void,
): Inputs {
  const log = new ObservationLog(systems);
  const inputs: Inputs = { log, products: [], meteorological: [], files: [] };
  const totalBytes = files.reduce((sum, file) => sum + sizeOf(file), 1);
  let readBytes = 0;
  const onRead = (count: number) => {
    readBytes += count;
    onProgress(Math.min(1, readBytes / totalBytes));
  };
  // Where files overlap the first one read wins, and that must not depend on the order in which they came.
  const sorted = files.toSorted((a, b) => a.name.localeCompare(b.name, "en") || sizeOf(b) - sizeOf(a));
  const later: (() => void)[] = [];
  const readers: LineReader[] = [];
  try {
    for (const file of sorted) {
      const source = { name: file.name, bytes: counted(file.bytes, onRead) };
      for (const { name, bytes } of streamFiles(source, MOST_UNPACKED_BYTES)) {
        const [lines, label] = [new LineReader(bytes), quote(name.slice(-100))];
        readers.push(lines);
        const kind = within(label, () => recognise(lines));
        inputs.files.push({ name, kind });
        const read = () => within(label, () => readFile(name, kind, lines, inputs, findings));
        if (isProductKind(kind)) later.push(read);
        else read();
      }
    }
    // Last, when it is known which hours and which antenna are needed.
    for (const read of later) read();
  } finally {
    for (const lines of readers) lines.close();
  }
  return inputs;
}
