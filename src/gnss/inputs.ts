import { holdsAscent, isBackgroundFile } from "../background/files.js";
import { Damage } from "../formats/columns/damage.js";
import type { Wanted } from "../formats/columns/extent.js";
import { LineReader } from "../formats/columns/line-reader.js";
import { recognise, startsAnotherFile } from "../formats/columns/recognise.js";
import { joined } from "../formats/compression/chunks.js";
import { readMeteorological } from "../formats/rinex/meteorological.js";
import { type NamedBytes, within } from "../formats/text/decode.js";
import { looksLikeJson } from "../formats/text/json.js";
import type { WeatherFile } from "../formats/weather-file.js";
import { looksLikeWeatherTable, readWeatherTable } from "../formats/weather-table.js";
import type { FileKind, GnssSystem } from "../schemas/rinex.js";
import { Findings, quoteName } from "./findings.js";
import { type GnssFile, isFileFault, type PlainFile, plainFiles } from "./plain-files.js";
import { isProductKind, type Product, readProduct, wantedBy } from "./products/product.js";
import type { ObservationLog } from "./receiver/observation-log.js";
import { addOccupation, chooseOccupation, type Occupation } from "./receiver/occupations.js";
import { type Observations, readObservations } from "./receiver/read-observations.js";

export type { GnssFile };

export interface Inputs {
  /** Of the occupation that a run solves. */
  log: ObservationLog;
  /** One for each antenna, place or setup that the headers and events show. */
  occupations: Occupation[];
  products: Product[];
  meteorological: WeatherFile[];
  /** Of weather models and radiosondes. They are read once the station's place is known. */
  backgroundFiles?: NamedBytes[];
  files: { name: string; kind: FileKind }[];
}

/** What one file holds. It joins the rest only once the file has passed its checksum. */
interface Contents extends Observations, Pick<Inputs, "products" | "meteorological"> {
  background?: NamedBytes;
}

interface Needs {
  systems?: readonly GnssSystem[];
  wanted?: Wanted;
}

function describeDamage(damage: Damage, lines: LineReader, { losses }: Contents): void {
  const { cut, recordCount, firstLine, followingLineCount } = damage;
  if (cut || lines.truncated) {
    const detail = `It is cut short at line ${lines.lineNumber}; its whole records were kept.`;
    losses.push({ code: "truncatedFile", detail });
  }
  if (recordCount === 0) return;
  const more = followingLineCount > 0 ? `, with ${followingLineCount} lines that depend on them` : "";
  const detail = `It could not be read in ${recordCount} place(s), first at line ${firstLine}; the records there were left out${more}.`;
  losses.push({ code: "damagedFile", detail });
}

/** Reads a file of fixed columns, or several that were joined end to end. A fault of one costs only that one. */
function readColumns({ name, chunks }: PlainFile, { systems, wanted }: Needs, contents: Contents): void {
  const [lines, damage] = [new LineReader(chunks), new Damage()];
  for (let kind = recognise(lines); kind !== "unknown"; kind = recognise(lines)) {
    const [firstLine, count] = [lines.lineNumber, contents.occupations.length];
    try {
      if (isProductKind(kind)) contents.products.push(readProduct(kind, name, lines, damage, wanted));
      else if (kind === "meteorological") contents.meteorological.push(readMeteorological(lines, damage, name));
      else readObservations(name, lines, damage, systems, contents);
    } catch (error) {
      if (!isFileFault(error) || lines.failed) throw error;
      const what =
        contents.occupations.length > count ? "The rest" : firstLine > 1 ? `The part from line ${firstLine}` : "It";
      contents.losses.push({ code: "fileLeftOut", detail: `${what} was left out. ${error.message}` });
      while (lines.next() && !startsAnotherFile(lines));
    }
  }
  const { occupations, products, meteorological, losses } = contents;
  const isAllLost = occupations.length + products.length + meteorological.length === 0;
  if (!isAllLost || !losses.some(({ code }) => code === "fileLeftOut")) describeDamage(damage, lines, contents);
}

/** Reads a file that has no GNSS header, and returns its kind. */
function readOther({ name, head, isWhole, chunks }: PlainFile, contents: Contents): FileKind {
  const { meteorological, losses } = contents;
  const isWeather = looksLikeWeatherTable(head);
  const whole = isBackgroundFile(head) || looksLikeJson(String(head)) ? { name, bytes: joined(chunks) } : undefined;
  // A sonde's table has a station's columns, and a station's wild pressures can look like a climb.
  if (whole && (isWeather ? holdsAscent(whole) : isBackgroundFile(whole.bytes))) {
    contents.background = whole;
    return "background";
  }
  if (isWeather) {
    meteorological.push(
      readWeatherTable(name, whole ? [whole.bytes] : chunks, (detail) => losses.push({ code: "damagedFile", detail })),
    );
    return "meteorological";
  }
  // Reading on brings up the fault, if a fault is what left so little.
  if (isWhole) joined(chunks);
  const what =
    head.length === 0
      ? "empty"
      : "not RINEX, SP3, ANTEX, BLQ, a table of surface values, a weather model or a radiosonde";
  losses.push({ code: "unknownFile", detail: `It is ${what}, and was left out.` });
  return "unknown";
}

interface Choices {
  /** Chooses between the observations of several stations. */
  stationId?: string;
  /** What is needed of the products, if that is more than these observations need. */
  wanted?: Wanted;
}

export function readInputs(
  files: readonly GnssFile[],
  systems: readonly GnssSystem[] | undefined,
  findings: Findings,
  onProgress?: (fraction: number) => void,
  { stationId, wanted }: Choices = {},
): Inputs {
  const inputs: Omit<Inputs, "log"> = { occupations: [], products: [], meteorological: [], files: [] };
  const unused = new Set<string>();

  function read(file: PlainFile, entry: Inputs["files"][number], needs: Needs): void {
    const contents: Contents = { occupations: [], unused, losses: [], products: [], meteorological: [] };
    try {
      if (file.kind === "unknown") entry.kind = readOther(file, contents);
      else readColumns(file, needs, contents);
      for (const occupation of contents.occupations) addOccupation(inputs.occupations, occupation);
      inputs.products.push(...contents.products);
      inputs.meteorological.push(...contents.meteorological);
      if (contents.background) inputs.backgroundFiles = [...(inputs.backgroundFiles ?? []), contents.background];
    } catch (error) {
      if (!isFileFault(error)) throw error;
      contents.losses = [{ code: "fileLeftOut", detail: `It was left out. ${error.message}` }];
    } finally {
      file.chunks.return(undefined);
    }
    for (const { code, detail } of contents.losses) findings.noteFile(code, file.name, detail);
  }

  // Products come last, when it is known which hours and which antenna are needed.
  const later: { file: PlainFile; entry: Inputs["files"][number] }[] = [];
  try {
    for (const file of plainFiles(files, onProgress)) {
      const entry = { name: file.name, kind: file.kind };
      inputs.files.push(entry);
      if (isProductKind(file.kind)) later.push({ file, entry });
      else within(quoteName(file.name), () => read(file, entry, { systems, wanted }));
    }
    const choose = (told: Findings) => chooseOccupation(inputs.occupations, stationId, told);
    const log = choose(new Findings());
    const needs = { systems, wanted: wanted ?? (log.setup && wantedBy(log)) };
    for (const { file, entry } of later) within(quoteName(file.name), () => read(file, entry, needs));
    if (unused.size > 0) findings.note("systemLeftOut", `Not used, though observed: ${[...unused].sort().join("; ")}.`);
    // A file that starts with a product may go on with observations.
    return { ...inputs, log: choose(findings) };
  } finally {
    for (const { file } of later) file.chunks.return(undefined);
  }
}
