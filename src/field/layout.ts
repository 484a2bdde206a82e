import { HOUR_S, RAD_PER_DEG } from "../earth/constants.js";
import type { MarkovProcess } from "../inversion/markov.js";
import { PARTS } from "./eddies.js";
import { eddyTable, type Mode } from "./modes.js";
import type { Sizes } from "./sizes.js";

const PROFILE_LIFETIME_S = 12 * HOUR_S;
const PRESSURE_LIFETIME_S = 36 * HOUR_S;
/** The error of one solution's zenith delays lasts: days for the antenna's part, hours for the orbits', less for noise. */
export const DELAY_ERRORS = [
  { share: 0.65, lifetimeS: 48 * HOUR_S },
  { share: 0.55, lifetimeS: 3 * HOUR_S },
  { share: 0.48, lifetimeS: HOUR_S / 2 },
];

/** Paths at these apparent elevations, and the pressure, hold all that observations can tell of the profile. */
const SEEN_AT_DEG = {
  layered: [90, 9, 4.5, 2.8, 1.9, 1.3, 0.9, 0.6, 0.35, 0.15, 0],
  uneven: [90, 5, 2.2, 1.1, 0.5, 0.1],
};

/**
 * Where each number stands in the field's state: the profile's directions, their rates, the zenith delays' errors,
 * and the eddies' modes.
 */
export class Layout {
  readonly seenAtRad: number[];
  readonly profileCount: number;
  readonly delayErrorsAt: number;
  readonly modesAt: number;
  readonly modes: Mode[];
  /** The numbers up to here are even in azimuth, and are all that the air overhead depends on. */
  readonly evenSize: number;
  /** The places of the numbers behind the rows of an `Overhead`. */
  readonly overheadAt: number[];
  readonly size: number;
  /** Each mode's place in `PARTS`. */
  readonly partOfMode: number[];
  private readonly lifetimeS: Float64Array;

  constructor(readonly layered: boolean) {
    this.seenAtRad = SEEN_AT_DEG[layered ? "layered" : "uneven"].map((deg) => deg * RAD_PER_DEG);
    this.profileCount = 1 + this.seenAtRad.length;
    this.delayErrorsAt = 2 * this.profileCount;
    this.modesAt = this.delayErrorsAt + DELAY_ERRORS.length;
    this.modes = layered ? [] : eddyTable().modes;
    this.evenSize = this.modesAt + this.modes.filter(({ order }) => !order).length;
    this.overheadAt = [...Array(this.evenSize).keys()].filter((i) => i < this.profileCount || i >= this.modesAt);
    this.size = this.modesAt + this.modes.length;
    this.partOfMode = this.modes.map(({ part }) => PARTS.indexOf(part));
    const profileS = [PRESSURE_LIFETIME_S, ...this.seenAtRad.map(() => PROFILE_LIFETIME_S)];
    const roughS = [...DELAY_ERRORS, ...this.modes].map(({ lifetimeS }) => lifetimeS);
    this.lifetimeS = Float64Array.from([...profileS, ...profileS, ...roughS]);
  }

  lifetimeOf(index: number): number {
    return this.lifetimeS[index];
  }

  /** How the first `size` numbers change with time. */
  process(sizes: Sizes, size = this.size): MarkovProcess {
    const variances = new Float64Array(size).fill(1);
    const variancesAt = (timeS: number) => {
      const byPart = sizes.at(timeS);
      for (let i = this.modesAt; i < size; i++) variances[i] = byPart[this.partOfMode[i - this.modesAt]];
      return variances;
    };
    return { size, smoothCount: this.profileCount, lifetimeS: this.lifetimeS, variancesAt };
  }
}

const layouts = new Map<boolean, Layout>();

export function layoutOf(layered: boolean): Layout {
  const layout = layouts.get(layered) ?? new Layout(layered);
  layouts.set(layered, layout);
  return layout;
}
