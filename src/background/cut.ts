// A model's files, cut down to be stored: a small CF netCDF file for each time, which is read like any other.
import { RAD_PER_DEG } from "../earth/constants.js";
import { parseTimeS } from "../earth/iso-time.js";
import { formatUnix } from "../earth/time-scales.js";
import { InputError } from "../errors.js";
import { type ModelLevel, ModelReader, type ModelStep } from "../formats/models/index.js";
import type { ModelGrid } from "../formats/models/model.js";
import { readSoundings } from "../formats/soundings/index.js";
import type { NamedBytes } from "../formats/text/decode.js";
import { type Variable, writeNetcdf } from "../results/netcdf/classic.js";
import { isOtherModelFile, NO_FIELDS } from "./files.js";
import { eastOfDeg, nodesOf, type Place } from "./stencil.js";

/** Beside those of the known places. A global model is left with a node every 220 km or so. */
const MOST_THINNED_NODES = 12_000;
const FILL = -(2 ** 31) + 1;

interface Cut extends NamedBytes {
  start: string;
  end: string;
}

/** The node nearest the middle of each cell of an equal-area grid, or nothing if there are too many such cells. */
function nodesByCell({ latitudeDeg, longitudeDeg }: ModelGrid, cellDeg: number): number[] | undefined {
  const best = new Map<number, { node: number; distance: number }>();
  for (let node = 0; node < latitudeDeg.length; node++) {
    const y = (latitudeDeg[node] + 90) / cellDeg;
    const row = Math.round(y);
    const columns = Math.max(Math.round((360 / cellDeg) * Math.sin(row * cellDeg * RAD_PER_DEG)), 1);
    const x = (columns * (eastOfDeg(longitudeDeg[node], 0) + 180)) / 360;
    const cell = row * 2 ** 16 + (Math.round(x) % columns);
    const distance = (y - row) ** 2 + (x - Math.round(x)) ** 2;
    if (distance < (best.get(cell)?.distance ?? 1)) best.set(cell, { node, distance });
    if (best.size > MOST_THINNED_NODES) return undefined;
  }
  return [...best.values()].map(({ node }) => node);
}

function thinned(grid: ModelGrid): number[] {
  if (grid.latitudeDeg.length <= MOST_THINNED_NODES) return Array.from(grid.latitudeDeg, (_, node) => node);
  for (let cellDeg = 1 / 32; ; cellDeg *= Math.SQRT2) {
    const nodes = nodesByCell(grid, cellDeg);
    if (nodes) return nodes;
  }
}

function toNetcdf({ unixS, runUnixS = unixS, nodes, levels }: ModelStep): Uint8Array {
  const coordinate = (name: string, dimensions: string[], units: string, values: ArrayLike<number>): Variable => ({
    name,
    dimensions,
    attributes: { standard_name: name, units },
    values: Float64Array.from(values),
  });
  const count = nodes.latitudeDeg.length;
  const field = (name: string, units: string, step: number, pick: (level: ModelLevel) => Float32Array): Variable => {
    const values = new Int32Array(levels.length * count);
    for (const [i, level] of levels.entries())
      values.set(
        Int32Array.from(pick(level), (value) => (Number.isFinite(value) ? Math.round(value / step) : FILL)),
        i * count,
      );
    return {
      name,
      dimensions: ["air_pressure", "node"],
      attributes: {
        standard_name: name,
        units,
        scale_factor: Float64Array.of(step),
        _FillValue: Int32Array.of(FILL),
        coordinates: "time latitude longitude",
      },
      values,
    };
  };
  const seconds = "seconds since 1970-01-01";
  return writeNetcdf({
    dimensions: { air_pressure: levels.length, node: count },
    attributes: { Conventions: "CF-1.8" },
    variables: [
      coordinate("time", [], seconds, [unixS]),
      coordinate("forecast_reference_time", [], seconds, [runUnixS]),
      coordinate(
        "air_pressure",
        ["air_pressure"],
        "hPa",
        levels.map(({ pressureHpa }) => pressureHpa),
      ),
      coordinate("latitude", ["node"], "degrees_north", nodes.latitudeDeg),
      coordinate("longitude", ["node"], "degrees_east", nodes.longitudeDeg),
      field("geopotential_height", "m", 0.25, (level) => level.geopotentialM),
      field("air_temperature", "K", 0.05, (level) => level.temperatureK),
      field("specific_humidity", "g/kg", 0.002, (level) => level.humidityGPerKg),
    ],
  });
}

/** Decodes each file once. The places keep all the nodes that they need; elsewhere the grid is thinned. */
export class BackgroundCutter {
  private readonly reader: ModelReader;
  private readonly sondes: Cut[] = [];

  constructor(places: Place[]) {
    this.reader = new ModelReader({
      nodes: (grid) =>
        [...new Set([...thinned(grid), ...places.flatMap((place) => nodesOf(grid, place))])].sort((a, b) => a - b),
      time: () => true,
    });
  }

  /** Takes a plain file of a model, or one of radiosondes, which is kept as it is. */
  add(file: NamedBytes): void {
    if (this.reader.add(file)) return;
    if (isOtherModelFile(file.bytes)) throw new InputError(`It ${NO_FIELDS}.`);
    const placed = readSoundings([file]).ascents.filter(
      ({ time, latitudeDeg, longitudeDeg }) => time && latitudeDeg !== undefined && longitudeDeg !== undefined,
    );
    const times = placed.map(({ time = "" }) => parseTimeS(time)).sort((a, b) => a - b);
    if (!times.length) throw new InputError("Its ascents lack a time or a position.");
    this.sondes.push({ ...file, start: formatUnix(times[0]), end: formatUnix(times[times.length - 1]) });
  }

  /** The cuts are made one at a time, as they are taken. */
  finish(): { cuts: Iterable<Cut>; skipped: { name: string; reason: string }[] } {
    const { steps, faults } = this.reader.finish();
    const { sondes } = this;
    function* cuts(): Generator<Cut> {
      for (const step of steps)
        yield { name: step.name, bytes: toNetcdf(step), start: formatUnix(step.unixS), end: formatUnix(step.unixS) };
      yield* sondes;
    }
    return {
      cuts: cuts(),
      skipped: faults.map(({ name, reason }) => ({ name, reason: `It ${reason}.` })),
    };
  }
}
