import { HOUR_S } from "../earth/constants.js";
import { clamp } from "../inversion/statistics.js";
import { PARTS } from "./eddies.js";

/** Evidence counts for the hours around it, fading over this time. */
const MEMORY_S = 10 * HOUR_S;
/** The typical size weighs as much as this many independent numbers. */
const TYPICAL_WEIGHT = 4;
const [LEAST_VARIANCE, MOST_VARIANCE] = [1 / 16, 25];
const TYPICAL = PARTS.map(() => 1);

/** For each part, the sum of squares that it explains and the number of independent values behind that. */
export interface Evidence {
  energy: number[];
  freedom: number[];
}

const noEvidence = (): Evidence => ({ energy: PARTS.map(() => 0), freedom: PARTS.map(() => 0) });

const plus = (own: Evidence, other: Evidence, apartS: number): Evidence => ({
  energy: own.energy.map((x, p) => x + Math.exp(-apartS / MEMORY_S) * other.energy[p]),
  freedom: own.freedom.map((x, p) => x + Math.exp(-apartS / MEMORY_S) * other.freedom[p]),
});

const variancesOf = ({ energy, freedom }: Evidence): number[] =>
  energy.map((x, p) => clamp((x + TYPICAL_WEIGHT) / (freedom[p] + TYPICAL_WEIGHT), LEAST_VARIANCE, MOST_VARIANCE));

/**
 * The variance of each part over its typical one, hour by hour. It is fitted by MacKay's fixed-point rule for the
 * greatest likelihood.
 */
export class Sizes {
  private byHour = new Map<number, number[]>();
  private gathered = new Map<number, Evidence>();
  private lastGathered = this.gathered;
  private readonly start: number[];

  /** @param past the evidence of earlier data, as it stood at a time. */
  constructor(private readonly past?: Evidence & { timeS: number }) {
    this.start = past ? variancesOf(past) : TYPICAL;
  }

  at(timeS: number): number[] {
    const hour = Math.floor(timeS / HOUR_S);
    return this.byHour.get(hour) ?? this.byHour.get(hour - 1) ?? this.start;
  }

  /** Both figures are for the size as it now stands. */
  add(timeS: number, part: number, energy: number, freedom: number): void {
    const hour = Math.floor(timeS / HOUR_S);
    const sums = this.gathered.get(hour) ?? noEvidence();
    this.gathered.set(hour, sums);
    sums.energy[part] += energy * this.at(timeS)[part];
    sums.freedom[part] += freedom;
  }

  /** Takes the sizes that the evidence since the last call asks for, unless all are within a share of the present ones. */
  refit(settledShare: number): boolean {
    const hours = [...this.gathered].sort(([a], [b]) => a - b);
    const before = this.sumsUpTo(hours);
    const next = new Map<number, number[]>();
    let [after, change] = [noEvidence(), 0];
    for (let i = hours.length - 1; i >= 0; i--) {
      const [hour, own] = hours[i];
      const apartS = ((hours[i + 1]?.[0] ?? hour) - hour) * HOUR_S;
      const variances = variancesOf(plus(before[i], after, apartS));
      after = plus(own, after, apartS);
      for (const [p, old] of this.at(hour * HOUR_S).entries())
        change = Math.max(change, Math.abs(Math.log(variances[p] / old)) / 2);
      next.set(hour, variances);
    }
    [this.lastGathered, this.gathered] = [this.gathered, new Map()];
    if (change > settledShare) this.byHour = next;
    return change > settledShare;
  }

  /** What the last fit had from before a time. */
  evidenceBefore(timeS: number): Evidence {
    const hours = [...this.lastGathered].filter(([hour]) => hour * HOUR_S < timeS).sort(([a], [b]) => a - b);
    return this.sumsUpTo([...hours, [timeS / HOUR_S, noEvidence()]])[hours.length];
  }

  private sumsUpTo(hours: [number, Evidence][]): Evidence[] {
    let [sum, lastS] = [this.past ?? noEvidence(), this.past?.timeS ?? Number.NEGATIVE_INFINITY];
    return hours.map(([hour, own]) => {
      [sum, lastS] = [plus(own, sum, Math.max(hour * HOUR_S - lastS, 0)), hour * HOUR_S];
      return sum;
    });
  }
}
