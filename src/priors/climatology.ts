import type { Site } from "../atmosphere/column.js";
import type { Surface } from "../schemas/retrieval-request.js";
import type { Flag } from "../schemas/retrieval-result.js";
import type { Moments } from "./moments.js";

export interface Occasion extends Site {
  longitudeDeg?: number;
  dayOfYear: number;
  surface?: Surface;
}

export interface Season {
  /** A fresh copy, which the caller may change. */
  moments: Moments;
  /** The ground to which the moments belong. */
  site: Site;
  /** Where the mean already allows for the terrain: how far the station lies from its altitude. */
  offTerrainM?: number;
  ascentCount: number;
  flags: Flag[];
}

/** A source of statistics of the air: the built-in prior, or one made from a user's ascents. */
export interface Climatology {
  name: string;
  digest: string;
  season(occasion: Occasion): Season;
}
