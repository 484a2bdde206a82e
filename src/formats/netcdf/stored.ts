export type Attributes = Record<string, string | number | number[] | undefined>;

export interface VariableHeader {
  name: string;
  dimensions: string[];
  shape: number[];
  attributes: Attributes;
}

/** A netCDF file of either kind, with its numeric variables as they are stored. */
export interface StoredFile {
  attributes: Attributes;
  variables: VariableHeader[];
  /** The values whose first indices are `leading`, the last dimension running fastest; or those of them at `places`. */
  read(name: string, leading: number[], places?: number[]): Float64Array;
  close(): void;
}

export const sizeOf = (shape: number[]): number => shape.reduce((product, size) => product * size, 1);
