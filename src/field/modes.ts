import { readFileSync } from "node:fs";
import { addOuter, type Matrix, zeros } from "../inversion/dense.js";
import type { Part } from "./eddies.js";

/**
 * One number of the state: a pattern of eddies round the station, of unit variance at the typical size. The sight
 * lines are the paths at `TABLE_RAD`, then N at the ground.
 */
export interface Mode {
  part: Part;
  /** If so, the values below are for each N-unit of a knot's `eddyScale`. */
  moist: boolean;
  /** It varies as the cosine, or the sine, of order · azimuth. */
  order: number;
  isSine: boolean;
  lifetimeS: number;
  /** What it adds to each sight line. */
  seen: Float64Array;
  /** What it adds to N at each moist level above the station; empty unless its order is 0. */
  overhead: Float64Array;
}

export interface EddyTable {
  /** In rising order. */
  modes: Mode[];
  /** What N of the eddies' shape, even all round, adds to each sight line. */
  even: number[];
  /** The covariance that the modes leave between the sight lines of one azimuth. */
  fine: Matrix;
  /** How fast the moist modes together wander between those lines: a covariance for each second. */
  wander: Matrix;
  /** The covariance that they leave between the levels overhead. */
  unseen: { part: Part; lifetimeS: number; covariance: Matrix }[];
}

interface Stored {
  modes: (Omit<Mode, "isSine" | "seen" | "overhead"> & { seen: number[]; overhead: number[] })[];
  even: number[];
  fine: number[];
  unseen: { part: Part; lifetimeS: number; covariance: number[] }[];
}

function square(values: number[]): Matrix {
  const size = Math.sqrt(values.length);
  return { rows: size, columns: size, data: Float64Array.from(values) };
}

function open({ modes, even, fine, unseen }: Stored): EddyTable {
  const wander = zeros(even.length, even.length);
  for (const { moist, lifetimeS, seen } of modes) if (moist) addOuter(wander, 2 / lifetimeS, Float64Array.from(seen));
  return {
    modes: modes.flatMap(({ part, moist, order, lifetimeS, ...values }) => {
      const [seen, overhead] = [Float64Array.from(values.seen), Float64Array.from(values.overhead)];
      return (order ? [false, true] : [false]).map((isSine) => ({
        part,
        moist,
        order,
        isSine,
        lifetimeS,
        seen,
        overhead,
      }));
    }),
    even,
    fine: square(fine),
    wander,
    unseen: unseen.map((one) => ({ ...one, covariance: square(one.covariance) })),
  };
}

let loaded: EddyTable | undefined;

/** It is the same for every station. `scripts/build-eddies.js` makes it. */
export function eddyTable(): EddyTable {
  loaded ??= open(JSON.parse(readFileSync(new URL("../../assets/eddy-modes.json", import.meta.url), "utf8")));
  return loaded;
}
