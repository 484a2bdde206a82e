import { AirColumn } from "../atmosphere/column.js";
import { interpolate } from "../atmosphere/interpolation.js";
import { HUMIDITY_AT, LEVELS_M, MOIST_LEVELS_M, PRESSURE_AT, STATE_SIZE } from "../atmosphere/levels.js";
import { dayOfYear, daysApartInYear } from "../earth/iso-time.js";
import { addMatrix, copy } from "../inversion/dense.js";
import { clamp } from "../inversion/statistics.js";
import type { Flag } from "../schemas/retrieval-result.js";
import { raiseGround } from "./altitude.js";
import { builtInClimatology } from "./built-in.js";
import type { Climatology, Occasion, Season } from "./climatology.js";
import { elsewhereFlags, sampleFlags } from "./fitness.js";
import { relativeState, scaleErrors, standardGrid, weightedMoments } from "./moments.js";
import { FEWEST_ASCENTS, type Prior, type PriorMember } from "./prior.js";

/** Ascents count fully within the first of these from the date, and not at all beyond the second. */
const FULL_DAYS = 40;
const LAST_DAYS = 65;
/** Statistics are kept for dates this far apart. */
const STEP_DAYS = 5;
/** The built-in covariance joins in as this many ascents, which gives a small sample its floor of variance. */
const BORROWED_ASCENTS = 3;
/** The many sondes of one day see the same weather. */
const INDEPENDENT_PER_DAY = 2;
const MOST_CACHED = 80;

interface Sample {
  states: Float64Array[];
  /** What each ascent counts for as an independent case. */
  independence: number[];
}

function sampleOf({ members, heightM, moistCount, summary }: Prior): Sample {
  const perDate = new Map<string | undefined, number>();
  for (const { date } of members) perDate.set(date, (perDate.get(date) ?? 0) + 1);
  const independence = members.map(({ date }) =>
    date ? Math.min(INDEPENDENT_PER_DAY / (perDate.get(date) ?? 1), 1) : 1,
  );
  const moistM = heightM.slice(0, moistCount);
  const grid = standardGrid({ latitudeDeg: summary.latitudeDeg ?? 45, altitudeM: summary.altitudeM });
  // A prior names its own levels, so it outlives a change of the retrieval's.
  const states = members.map(({ state }) => {
    const humidity = state.slice(heightM.length);
    const temperatureK = LEVELS_M.map((h) => interpolate(heightM, state, h));
    const specific = Float64Array.from([
      ...temperatureK,
      ...MOIST_LEVELS_M.map((h) => interpolate(moistM, humidity, h)),
      humidity[moistCount],
    ]);
    return relativeState(new AirColumn(grid, specific));
  });
  return { states, independence };
}

/** Seasonal statistics of a user's ascents. It reads the members only for a season that it does not hold. */
class LocalClimatology implements Climatology {
  readonly name: string;
  readonly digest: string;
  readonly seasons = new Map<string, Season>();
  private sample?: Sample;

  constructor(private readonly prior: Prior) {
    this.name = prior.summary.name;
    this.digest = prior.summary.digest;
  }

  season(occasion: Occasion): Season {
    const day = STEP_DAYS * Math.round(occasion.dayOfYear / STEP_DAYS);
    const latitudeDeg = this.prior.summary.latitudeDeg ?? Math.round(occasion.latitudeDeg);
    const key = `${day} ${latitudeDeg}`;
    let season = this.seasons.get(key);
    if (!season) {
      if (this.seasons.size >= MOST_CACHED) this.seasons.clear();
      season = this.compute({ latitudeDeg, altitudeM: this.prior.summary.altitudeM, dayOfYear: day });
      this.seasons.set(key, season);
    }
    const { moments, flags } = season;
    return {
      ...season,
      moments: { mean: moments.mean.slice(), covariance: copy(moments.covariance) },
      flags: [...flags, ...elsewhereFlags(this.prior, occasion)],
    };
  }

  private compute(site: Occasion): Season {
    const { members } = this.prior;
    this.sample ??= sampleOf(this.prior);
    const { states, independence } = this.sample;
    const seasonal = members.map(({ date }) => {
      const apart = date ? daysApartInYear(dayOfYear(date), site.dayOfYear) : 0;
      return clamp((LAST_DAYS - apart) / (LAST_DAYS - FULL_DAYS), 0, 1);
    });
    const seasonalCount = seasonal.reduce((sum, weight) => sum + weight);
    const inSeason = seasonalCount >= FEWEST_ASCENTS;
    const weights = inSeason ? seasonal : members.map(() => 1);
    const count = inSeason ? seasonalCount : members.length;
    const moments = weightedMoments(states, weights);

    const independent = weights.reduce((sum, weight, i) => sum + weight * independence[i], 0);
    const borrowedShare = inSeason ? BORROWED_ASCENTS / (BORROWED_ASCENTS + independent) : 1;
    // Both the mean and the spread come from a sample.
    const ownShare = inSeason ? (1 - borrowedShare) * (1 + 2 / Math.max(independent - 1, 1)) : 1;
    scaleErrors(moments.covariance, new Float64Array(STATE_SIZE).fill(Math.sqrt(ownShare)));
    // Above the ascents' tops the members are filled in from the climate, and vary too little.
    const unmeasured = (top: (member: PriorMember) => number, heightM: number) =>
      members.reduce((sum, member, i) => sum + (top(member) < heightM ? weights[i] : 0), 0) / count;
    const factors = new Float64Array(STATE_SIZE).map((_, i) => {
      if (i === PRESSURE_AT) return Math.sqrt(borrowedShare);
      const filled =
        i < HUMIDITY_AT
          ? unmeasured((m) => m.temperatureTopM, LEVELS_M[i])
          : unmeasured((m) => m.humidityTopM, LEVELS_M[i - HUMIDITY_AT]);
      return Math.sqrt(Math.max(borrowedShare, filled));
    });
    const borrowed = raiseGround(builtInClimatology().season(site).moments, site.altitudeM).covariance;
    scaleErrors(borrowed, factors);
    addMatrix(moments.covariance, 1, borrowed);

    const outOfSeason: Flag = {
      code: "priorOutOfSeason",
      effect: "degraded",
      detail: `The prior has too few ascents within about ${LAST_DAYS} days of this date, so those of all seasons were used.`,
      value: seasonalCount,
      threshold: FEWEST_ASCENTS,
    };
    const flags = [...sampleFlags(this.prior), ...(inSeason ? [] : [outOfSeason])];
    return { moments, site, ascentCount: weights.filter(Boolean).length, flags };
  }
}

const known = new WeakMap<Prior, LocalClimatology>();

/** The same object for the same prior, so that its seasons are computed once. */
function localClimatologyOf(prior: Prior): LocalClimatology {
  const climatology = known.get(prior) ?? new LocalClimatology(prior);
  known.set(prior, climatology);
  return climatology;
}

export const climatologyOf = (prior?: Prior): Climatology => (prior ? localClimatologyOf(prior) : builtInClimatology());

/** The seasons computed for a prior so far, oldest first. They are plain data, which another process may be given. */
export const seasonsOf = (prior: Prior): Map<string, Season> => localClimatologyOf(prior).seasons;
