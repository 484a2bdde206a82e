// GRIB, through ecCodes: it lists the messages, places the grid's nodes, and repacks the values as plain floats.
import { STANDARD_GRAVITY_M_PER_S2 } from "../../earth/gravity.js";
import { InputError, LimitError } from "../../errors.js";
import { EcCodes } from "../eccodes.js";
import { utcMs } from "../text/calendar.js";
import {
  type FieldHeader,
  type FieldSink,
  MOST_NODES,
  type ModelGrid,
  type Quantity,
  type Saturation,
} from "./model.js";

const QUANTITIES: Record<string, [Quantity, number] | undefined> = {
  t: ["temperature", 1],
  q: ["specificHumidity", 1],
  r: ["relativeHumidity", 1],
  gh: ["height", 1],
  z: ["height", 1 / STANDARD_GRAVITY_M_PER_S2],
};
const KEYS = [
  "count",
  "shortName",
  "level",
  "dataDate",
  "dataTime",
  "validityDate",
  "validityTime",
  "centre:s",
  "generatingProcessIdentifier",
  "gridType",
  "numberOfDataPoints",
];
const anyOf = (names: string[]) => names.map((name) => `shortName is "${name}"`).join(" || ");
/** Lists the messages of use, and writes each to a file of its own. tlat and tlon place the nodes of ICON's own grid. */
const RULES = `
if ((typeOfLevel is "isobaricInhPa" && (${anyOf(Object.keys(QUANTITIES))})) || ${anyOf(["tlat", "tlon"])}) {
  if (gridType is "unstructured_grid") { print "${KEYS.map((key) => `[${key}]`).join(" ")} [uuidOfHGrid]"; }
  else { print "${KEYS.map((key) => `[${key}]`).join(" ")} [md5GridSection]"; }
  write "message[count]";
}`;
const REPACK = "edition=2,bitmapPresent=0,packingType=grid_ieee,precision=1";
/** What ecCodes gives for a missing value. */
const MISSING = 9999;
const MOST_VALUES_AT_ONCE = 2 ** 24;
const MOST_FILES_AT_ONCE = 500;
/** NCEP's numbers for the analysis and the forecast of GFS, and for its ensemble. */
const GFS_PROCESSES = ["81", "82", "96", "107"];

interface Message {
  file: string;
  shortName: string;
  gridType: string;
  gridId: string;
  nodeCount: number;
  header: Pick<FieldHeader, "pressureHpa" | "unixS" | "runUnixS" | "saturation">;
}

/** A message may follow the heading of a bulletin. */
export function isGrib(bytes: Uint8Array): boolean {
  const at = Buffer.from(bytes.subarray(0, 256)).indexOf("GRIB");
  return at >= 0 && [1, 2].includes(bytes[at + 7]);
}

function unixSOf(date: string, time: string): number {
  const [day, clock] = [Number(date), Number(time)];
  const ms = utcMs(
    Math.floor(day / 10_000),
    Math.floor(day / 100) % 100,
    day % 100,
    Math.floor(clock / 100),
    clock % 100,
  );
  if (ms === undefined) throw new InputError(`A message has the impossible time ${date} ${time}.`);
  return ms / 1000;
}

function toMessage(line: string): Message {
  const [count, shortName, level, runDate, runTime, date, time, centre, process, gridType, nodes, gridId] = line
    .trim()
    .split(" ");
  const saturation: Saturation =
    centre === "ecmf" ? "ifs" : centre === "kwbc" && GFS_PROCESSES.includes(process) ? "gfs" : "water";
  if (gridType === "sh") throw new InputError("Its fields are spherical harmonics. Retrieve them on a grid.");
  if (Number(nodes) > MOST_NODES)
    throw new LimitError(`Its grid has ${nodes} points; the limit is ${MOST_NODES}. Cut out a region.`);
  const header = {
    pressureHpa: Number(level),
    unixS: unixSOf(date, time),
    runUnixS: unixSOf(runDate, runTime),
    saturation,
  };
  return { file: `message${count}`, shortName, gridType, gridId, nodeCount: Number(nodes), header };
}

/** The values of each message, in turn. Once repacked, they are the last bytes before its closing 7777. */
function* valuesOf(tools: EcCodes, messages: Message[]): Generator<(node: number) => number> {
  const largest = messages.reduce((most, { nodeCount }) => Math.max(most, nodeCount), 1);
  const atOnce = Math.min(Math.floor(MOST_VALUES_AT_ONCE / largest), MOST_FILES_AT_ONCE);
  for (let first = 0; first < messages.length; first += atOnce) {
    const batch = messages.slice(first, first + atOnce);
    tools.run("grib_set", "-r", "-s", REPACK, ...batch.map(({ file }) => file), "floats");
    const floats = tools.read("floats");
    const view = new DataView(floats.buffer, floats.byteOffset, floats.length);
    let end = 0;
    for (const { nodeCount } of batch) {
      const length = end + 16 <= floats.length ? Number(view.getBigUint64(end + 8)) : 0;
      end += length;
      const start = end - 4 - 4 * nodeCount;
      // The data section opens with its length and the number 7.
      if (length < 4 * nodeCount + 25 || view.getUint32(start - 5) !== 4 * nodeCount + 5)
        throw new InputError("ecCodes could not unpack its values.");
      yield (node) => {
        const value = view.getFloat32(start + 4 * node);
        return value === MISSING ? Number.NaN : value;
      };
    }
  }
}

function placeNodes(tools: EcCodes, message: Message): ModelGrid {
  const text = tools.run("grib_get_data", "-m", "nan", "-F", "%.6g", message.file);
  const [valueAt] = valuesOf(tools, [message]);
  const [latitudeDeg, longitudeDeg] = [new Float32Array(message.nodeCount), new Float32Array(message.nodeCount)];
  const row = /\n *(\S+) +(\S+) +(\S+)/g;
  row.lastIndex = text.indexOf("\n");
  for (let i = 0; i < message.nodeCount; i++) {
    const found = row.exec(text);
    // For some projections ecCodes lists the nodes in another order than it stores them.
    if (!found || Math.abs(Number(found[3]) - valueAt(i)) > 1e-4 * Math.abs(valueAt(i)))
      throw new InputError(
        "Its points are scanned in an order that is not read. Interpolate it to latitude and longitude.",
      );
    latitudeDeg[i] = Number(found[1]);
    longitudeDeg[i] = Number(found[2]);
  }
  return { id: message.gridId, latitudeDeg, longitudeDeg };
}

/** Reads any number of files, and places each of their grids once. */
export class GribReader {
  private readonly grids = new Map<string, Partial<ModelGrid>>();

  /** Unplaced, with no field taken: the file is on ICON's own grid, whose coordinates are yet to be read. */
  read(bytes: Uint8Array, sink: FieldSink): "read" | "unplaced" | "noFields" {
    return EcCodes.use("GRIB", (tools) => {
      tools.write("given", bytes);
      tools.write("rules", RULES);
      const messages = tools.run("grib_filter", "rules", "given").split("\n").filter(Boolean).map(toMessage);
      this.learnGrids(tools, messages);
      const fields = messages.filter(({ shortName }) => QUANTITIES[shortName]);
      if (!fields.every((message) => this.gridOf(message))) return "unplaced";
      const wanted = fields.flatMap((message) => {
        const [quantity, factor] = QUANTITIES[message.shortName] as [Quantity, number];
        const header = { ...message.header, quantity, grid: this.gridOf(message) as ModelGrid };
        const nodes = sink.wants(header);
        return nodes ? [{ ...message, header, factor, nodes }] : [];
      });
      let i = 0;
      for (const valueAt of valuesOf(tools, wanted)) {
        const { header, factor, nodes } = wanted[i++];
        sink.take(
          header,
          Float64Array.from(nodes, (node) => factor * valueAt(node)),
        );
      }
      return messages.length ? "read" : "noFields";
    });
  }

  private gridOf({ gridId, nodeCount }: Message): ModelGrid | undefined {
    const grid = this.grids.get(gridId);
    return grid?.latitudeDeg?.length === nodeCount && grid.longitudeDeg?.length === nodeCount
      ? (grid as ModelGrid)
      : undefined;
  }

  private learnGrids(tools: EcCodes, messages: Message[]): void {
    for (const message of messages) {
      const { gridId: id, shortName } = message;
      if (this.gridOf(message)) continue;
      if (message.gridType !== "unstructured_grid") this.grids.set(id, placeNodes(tools, message));
      else if (!QUANTITIES[shortName]) {
        const [valueAt] = valuesOf(tools, [message]);
        const values = new Float32Array(message.nodeCount).map((_, node) => valueAt(node));
        this.grids.set(id, {
          ...this.grids.get(id),
          id,
          [shortName === "tlat" ? "latitudeDeg" : "longitudeDeg"]: values,
        });
      }
    }
  }
}
