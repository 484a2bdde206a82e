import { block } from "../inversion/dense.js";
import { type Belief, type Datum, type DatumFit, type Probe, type Smoothed, smooth } from "../inversion/smoother.js";
import { EditLog } from "../observations/edits.js";
import { prepareTracks } from "../observations/prepare.js";
import type { Track } from "../observations/track.js";
import type { Station } from "../schemas/fields.js";
import type { Pass } from "../schemas/passes.js";
import { DELAY_SLOT_S, delayDatum, GRADIENT_SLOT_S, gradientDatum, inSlots, type Reading } from "./delays.js";
import { fitOf, type TrackFit } from "./residual-tests.js";
import { type Evidence, Sizes } from "./sizes.js";
import type { Timeline } from "./timeline.js";
import { centreS, TrackModel } from "./track-model.js";

/**
 * A pass that begins within this after a cut in time, or before it, lies wholly before the cut. So what a caller has
 * kept of it from the cut onward is known for a remnant, and nothing counts twice.
 */
const REMNANT_S = 180;
/** Passes enter the field at these steps, so that several share the cost of each move in time. */
const ENTRY_STEP_S = 600;

export interface Observed {
  station: Station;
  passes: Pass[];
  delays: Reading[];
  gradients: Reading[];
}

/** All that the observations before a time have to say of the field after it. */
export interface Past {
  timeS: number;
  evidence?: Evidence;
  belief?: Belief;
  withoutPasses?: Belief;
}

/** The field solved once, for the present rays and weights. */
export interface Sweep extends Omit<Smoothed, "fits"> {
  tracks: TrackFit[];
  delays: (DatumFit & { reading: Reading })[];
}

const beginsBefore = ({ samples }: Track, cutS?: number): boolean =>
  cutS !== undefined && samples[0].timeS < cutS + REMNANT_S;

/** A station's observations as data of one field in place, height and time. */
export class Field {
  readonly log = new EditLog();
  readonly sizes: Sizes;
  /** In order of time. */
  tracks: TrackModel[];
  delays: Reading[];
  /** Those that quality control has taken out. */
  readonly strayDelays: Reading[] = [];
  readonly gradients: Reading[];
  private readonly delayTimesS: number[];

  /** @param keepAtS a time at which sweeps keep the belief from all before it. */
  constructor(
    { station, passes, delays, gradients }: Observed,
    readonly timeline: Timeline,
    private readonly past?: Past,
    private readonly keepAtS?: number,
  ) {
    const { layered } = timeline.layout;
    const isNew = ({ timeS }: Reading) => this.isOpenAt(timeS);
    const entryS = (track: Track) => {
      const timeS = timeline.timeOf(ENTRY_STEP_S * Math.round(centreS(track) / ENTRY_STEP_S));
      return keepAtS !== undefined && beginsBefore(track, keepAtS) ? Math.min(timeS, keepAtS - 1) : timeS;
    };
    const tracerFor = (leg: Track) =>
      beginsBefore(leg, past?.timeS) ? undefined : timeline.over([entryS(leg)])[0].knot.tracer;
    this.tracks = prepareTracks(passes, station, tracerFor, layered, this.log)
      .map((track) => new TrackModel(track, entryS(track), timeline, this.log))
      .sort((a, b) => a.timeS - b.timeS);
    const newDelays = delays.filter(isNew);
    this.delays = inSlots(newDelays, DELAY_SLOT_S);
    this.delayTimesS = newDelays.map(({ timeS }) => timeS);
    this.gradients = layered ? [] : inSlots(gradients.filter(isNew), GRADIENT_SLOT_S);
    this.sizes = new Sizes(past?.evidence && { ...past.evidence, timeS: past.timeS });
    // Every knot that the data need, so that a solution can move them all.
    for (const { timeS } of [...this.delays, ...this.gradients]) timeline.over([timeS]);
  }

  /** Whether a time is one that no earlier solution has settled. */
  isOpenAt(timeS: number): boolean {
    return !this.past || timeS >= this.past.timeS;
  }

  /** Whether any zenith delay, or any observation of a pass, whether used or not, has a time that `holds`. */
  hasDataIn(holds: (timeS: number) => boolean): boolean {
    return (
      this.delayTimesS.some((timeS) => holds(timeS)) ||
      this.tracks.some(({ track }) => track.samples.some(({ timeS }) => holds(timeS))) ||
      this.log.entries.some(({ timeS }) => holds(timeS))
    );
  }

  /** Takes faulty delays out. Says whether there were any. */
  excludeDelays(faulty: Reading[]): boolean {
    const leaving = new Set(faulty);
    this.strayDelays.push(...faulty);
    this.delays = this.delays.filter((reading) => !leaving.has(reading));
    return faulty.length > 0;
  }

  sweep(probes: Probe[], delays = this.delays): Sweep {
    const { timeline, sizes } = this;
    for (const model of this.tracks) model.aim();
    this.tracks = this.tracks.filter(({ track }) => track.samples.length);
    const models = this.tracks;
    const variances = models.map(({ timeS }) => sizes.at(timeS));
    const weighed = models.map((model, i) => model.weigh(variances[i]));
    const data = [
      ...weighed.map(({ datum }) => datum),
      ...delays.map((reading) => delayDatum(timeline, reading)),
      ...this.gradients.map((reading) => gradientDatum(timeline, reading)),
    ];
    const { fits, ...rest } = smooth(timeline.layout.process(sizes), data, probes, this.past?.belief, this.keepAtS);
    let trackFits: TrackFit[] | undefined;
    return {
      ...rest,
      // A sweep that only moves the rays never asks for these.
      get tracks() {
        trackFits ??= models.map((model, i) => fitOf(model, weighed[i], fits[i], variances[i]));
        return trackFits;
      },
      delays: delays.map((reading, i) => ({ ...fits[weighed.length + i], reading })),
    };
  }

  /** The same field from the zenith delays and the first guesses alone; nothing if there never were any delays. */
  sweepWithoutPasses(probes: Probe[]): Smoothed | undefined {
    if (!this.delays.length && !this.past?.withoutPasses) return undefined;
    const { layout } = this.timeline;
    const narrowed = <T extends Datum | Probe>(one: T): T => ({
      ...one,
      rows: block(one.rows, 0, one.rows.rows, 0, layout.evenSize),
    });
    const data = this.delays.map((reading) => narrowed(delayDatum(this.timeline, reading)));
    const process = layout.process(this.sizes, layout.evenSize);
    return smooth(process, data, probes.map(narrowed), this.past?.withoutPasses, this.keepAtS);
  }
}
