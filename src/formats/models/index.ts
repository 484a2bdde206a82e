import { specificHumidityGPerKg } from "../../atmosphere/moist-air.js";
import { isNetcdf } from "../netcdf/index.js";
import { type NamedBytes, within } from "../text/decode.js";
import { readCf } from "./cf.js";
import { GribReader, isGrib } from "./grib.js";
import type { FieldHeader, FieldSink, ModelGrid, Quantity } from "./model.js";
import { modelSaturationHpa } from "./saturation.js";

/** Higher levels do not bear on the rays more than the climate does. */
const TOP_HPA = 30;
const FEWEST_LEVELS = 4;

/** By its first bytes. Radiosondes come as netCDF too. */
export const mayBeModel = (head: Uint8Array): boolean => isGrib(head) || isNetcdf(head);

export interface ModelLevel {
  pressureHpa: number;
  /** At each node; NaN where missing. */
  geopotentialM: Float32Array;
  temperatureK: Float32Array;
  humidityGPerKg: Float32Array;
}

/** A model's air at one time, at some of its nodes. */
export interface ModelStep {
  /** Of the first file that had a part of it. */
  name: string;
  unixS: number;
  runUnixS?: number;
  nodes: ModelGrid;
  /** From the lowest up. */
  levels: ModelLevel[];
}

/** What to keep of the files. */
interface Selection {
  nodes(grid: ModelGrid): number[];
  time(unixS: number): boolean;
}

/** All that was met on one grid, kept or not. */
export interface Model {
  name: string;
  grid: ModelGrid;
  timesUnixS: Set<number>;
  kept: number[];
  nodes: ModelGrid;
}

interface Gathered extends Omit<ModelStep, "levels"> {
  saturation: FieldHeader["saturation"];
  levels: Map<number, Partial<Record<Quantity, Float32Array>>>;
}

function levelsOf({ levels, saturation }: Gathered): ModelLevel[] {
  return [...levels]
    .sort(([a], [b]) => b - a)
    .flatMap(([pressureHpa, { temperature, height, specificHumidity, relativeHumidity }]) => {
      if (!temperature || !height) return [];
      const humidityGPerKg =
        specificHumidity?.map((q) => 1000 * q) ??
        relativeHumidity?.map((pct, i) =>
          specificHumidityGPerKg((pct / 100) * modelSaturationHpa(saturation, temperature[i]), pressureHpa),
        );
      return humidityGPerKg ? [{ pressureHpa, geopotentialM: height, temperatureK: temperature, humidityGPerKg }] : [];
    });
}

function shortfall({ levels }: Gathered): string {
  const count = (...keys: Quantity[]) => [...levels.values()].filter((level) => keys.some((key) => level[key])).length;
  return (
    `has temperature on ${count("temperature")} pressure level(s), humidity on ${count("specificHumidity", "relativeHumidity")} ` +
    `and geopotential on ${count("height")}; all three are needed on at least ${FEWEST_LEVELS}`
  );
}

/** Gathers the fields of any number of files, which may hold one each, and keeps a selection of them. */
export class ModelReader {
  readonly models = new Map<string, Model>();
  private readonly gathered = new Map<string, Gathered>();
  private readonly grib = new GribReader();
  private readonly unplaced: NamedBytes[] = [];

  constructor(private readonly selection: Selection) {}

  /** @returns whether it is GRIB or netCDF with fields of use. */
  add(file: NamedBytes): boolean {
    const outcome = this.read(file);
    if (outcome === "unplaced") this.unplaced.push(file);
    return outcome !== "noFields";
  }

  /** The whole steps, and in words what the others lack. */
  finish(): { steps: ModelStep[]; faults: { name: string; reason: string }[] } {
    const reason = "is on ICON's triangular grid, which needs its files of CLAT and CLON beside it";
    const faults = this.unplaced.filter((file) => this.read(file) === "unplaced").map(({ name }) => ({ name, reason }));
    const steps = [...this.gathered.values()].flatMap((gathered) => {
      const levels = levelsOf(gathered);
      if (levels.length >= FEWEST_LEVELS) return [{ ...gathered, levels }];
      faults.push({ name: gathered.name, reason: shortfall(gathered) });
      return [];
    });
    return { steps, faults: [...new Map(faults.map((fault) => [fault.name, fault])).values()] };
  }

  private read({ name, bytes }: NamedBytes) {
    const sink: FieldSink = {
      wants: (header) => {
        const level = this.levelOf(header, name);
        // ERA5 keeps its newest days in a second version of each field, and leaves the first one empty.
        if (!level || level[header.quantity]?.some(Number.isFinite)) return undefined;
        return header.quantity === "relativeHumidity" && level.specificHumidity
          ? undefined
          : this.modelOf(header.grid, name).kept;
      },
      take: (header, values) => {
        const level = this.levelOf(header, name);
        if (level && !level[header.quantity]?.some(Number.isFinite)) level[header.quantity] = Float32Array.from(values);
      },
    };
    return within(name, () => {
      if (isGrib(bytes)) return this.grib.read(bytes, sink);
      return isNetcdf(bytes) && readCf(bytes, sink) ? "read" : "noFields";
    });
  }

  private modelOf(grid: ModelGrid, name: string): Model {
    let model = this.models.get(grid.id);
    if (!model) {
      const kept = this.selection.nodes(grid);
      const [latitudeDeg, longitudeDeg] = [grid.latitudeDeg, grid.longitudeDeg].map((all) =>
        kept.map((node) => all[node]),
      );
      model = { name, grid, timesUnixS: new Set(), kept, nodes: { id: grid.id, latitudeDeg, longitudeDeg } };
      this.models.set(grid.id, model);
    }
    return model;
  }

  /** Where a field goes, if it is selected. */
  private levelOf({ grid, unixS, runUnixS, pressureHpa, saturation }: FieldHeader, name: string) {
    const { timesUnixS, kept, nodes } = this.modelOf(grid, name);
    timesUnixS.add(unixS);
    if (!kept.length || !this.selection.time(unixS) || !(pressureHpa >= TOP_HPA && pressureHpa <= 1100))
      return undefined;
    const key = [grid.id, unixS, runUnixS].join();
    const step: Gathered = this.gathered.get(key) ?? { name, unixS, runUnixS, nodes, saturation, levels: new Map() };
    const level = step.levels.get(pressureHpa) ?? {};
    this.gathered.set(key, step);
    step.levels.set(pressureHpa, level);
    return level;
  }
}
