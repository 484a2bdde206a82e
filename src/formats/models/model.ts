export interface ModelGrid {
  /** Tells grids apart, so that the fields of one can come from many files. */
  id: string;
  latitudeDeg: ArrayLike<number>;
  longitudeDeg: ArrayLike<number>;
}

/** In K, kg/kg, per cent and geopotential metres. */
export type Quantity = "temperature" | "specificHumidity" | "relativeHumidity" | "height";

/** Against what a model measures its relative humidity below freezing. */
export type Saturation = "water" | "ifs" | "gfs";

/** One quantity on one pressure level. */
export interface FieldHeader {
  grid: ModelGrid;
  quantity: Quantity;
  pressureHpa: number;
  unixS: number;
  /** The start of the forecast, where the file tells it. */
  runUnixS?: number;
  saturation: Saturation;
}

/** Takes a model's fields one at a time, so that no file is ever decoded whole. */
export interface FieldSink {
  /** The nodes at which a field is wanted, if it is. */
  wants(header: FieldHeader): number[] | undefined;
  /** A value for each of those, NaN where it is missing. */
  take(header: FieldHeader, values: Float64Array): void;
}

/** A model of 9 km has 6.6 million. */
export const MOST_NODES = 8_000_000;
