import { SECONDS_PER_DAY } from "../../earth/constants.js";
import { LimitError } from "../../errors.js";
import { NumberList } from "../../formats/columns/number-list.js";
import type { Setup } from "../../formats/rinex/setup.js";

/** Denser epochs add nothing: multipath and eddies stay the same for minutes, and precise clocks come at this step. */
const KEPT_STEP_S = 30;
export const MOST_DAYS = 16;
const MOST_EPOCHS = (MOST_DAYS * SECONDS_PER_DAY) / KEPT_STEP_S;
/** A time tag may fall some milliseconds short of the round second. */
const TAG_TOLERANCE_S = 0.05;

/** One epoch is kept of those that share this number. */
export const keptSlotOf = (gpsS: number): number => Math.floor((gpsS + TAG_TOLERANCE_S) / KEPT_STEP_S);

/** One observation type of one satellite, in the order read. */
export class Signal {
  /** Indexes into the log's epochs. */
  readonly epochs = new NumberList();
  readonly values = new NumberList();
  /** From every epoch, kept or not. */
  readonly lostLockGpsS = new NumberList();

  constructor(
    readonly isPhase: boolean,
    readonly band: string,
  ) {}
}

/** The phases and codes of one antenna in one place, thinned to one epoch in 30 s. */
export class ObservationLog {
  /** In the order read. */
  readonly epochsGpsS = new NumberList();
  /** Times at which every satellite may have lost lock. */
  readonly breaksGpsS = new NumberList();
  /** By satellite, then by type. */
  readonly signals = new Map<string, Map<string, Signal>>();
  readonly glonassChannels = new Map<string, number>();
  /** An event record says that the antenna was moved after the last epoch. */
  endsInMove = false;
  private readonly filledSlots = new Set<number>();

  constructor(public setup?: Setup) {}

  get firstGpsS(): number {
    return this.epochsGpsS.values.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
  }

  get lastGpsS(): number {
    return this.epochsGpsS.values.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY);
  }

  /** The index of the epoch, or -1 if its 30 s already have one. */
  keep(gpsS: number): number {
    const slot = keptSlotOf(gpsS);
    if (this.filledSlots.has(slot)) return -1;
    if (this.filledSlots.size === MOST_EPOCHS) {
      throw new LimitError(`The observations pass the limit of ${MOST_DAYS} days. Process fewer days at a time.`);
    }
    this.filledSlots.add(slot);
    this.epochsGpsS.push(gpsS);
    return this.epochsGpsS.length - 1;
  }

  /** `type` is as in RINEX, with the band as its second character. */
  signalOf(satellite: string, type: string): Signal {
    const signals = this.signals.get(satellite) ?? new Map<string, Signal>();
    const signal = signals.get(type) ?? new Signal(type[0] === "L", type[1]);
    this.signals.set(satellite, signals.set(type, signal));
    return signal;
  }

  /** Takes in the epochs of another log that this one lacks, except those whose indexes are given. */
  absorb(other: ObservationLog, except?: ReadonlySet<number>): void {
    const indexes = Int32Array.from(other.epochsGpsS.values, (gpsS, i) => (except?.has(i) ? -1 : this.keep(gpsS)));
    for (const gpsS of other.breaksGpsS.values) this.breaksGpsS.push(gpsS);
    for (const [satellite, channel] of other.glonassChannels) this.glonassChannels.set(satellite, channel);
    this.endsInMove ||= other.endsInMove;
    for (const [satellite, signals] of other.signals) {
      for (const [type, from] of signals) {
        const to = this.signalOf(satellite, type);
        const [epochs, values] = [from.epochs.values, from.values.values];
        for (let i = 0; i < epochs.length; i++) {
          if (indexes[epochs[i]] < 0) continue;
          to.epochs.push(indexes[epochs[i]]);
          to.values.push(values[i]);
        }
        for (const gpsS of from.lostLockGpsS.values) to.lostLockGpsS.push(gpsS);
      }
    }
  }
}
