import { RAD_PER_DEG } from "../earth/constants.js";
import type { Edit } from "../schemas/retrieval-result.js";
import type { Sample, Track } from "./track.js";

const MOST_LISTED = 1000;

export const degrees = ({ elevationRad }: Sample): string => `${(elevationRad / RAD_PER_DEG).toFixed(2)}°`;

export interface LoggedEdit {
  edit: Edit;
  /** The `lowestS` of its track. */
  timeS: number;
  /** How many observations it took out. */
  count: number;
}

/** The record of all that quality control does. */
export class EditLog {
  readonly entries: LoggedEdit[] = [];

  split(track: Track, before: Sample, after: Sample, reason: Edit["reason"], detail: string): void {
    const observations = [before.indexes[before.indexes.length - 1], after.indexes[0]];
    const edit: Edit = { pass: track.pass, action: "split", reason, observations, detail };
    this.entries.push({ edit, timeS: track.lowestS, count: 0 });
  }

  /** Takes samples out of their track. */
  exclude(track: Track, samples: Sample[], reason: Edit["reason"], detail: string): void {
    if (!samples.length) return;
    const leaving = new Set(samples);
    track.samples = track.samples.filter((sample) => !leaving.has(sample));
    this.record(track, samples, "excludedObservations", reason, detail);
  }

  excludeUnreached(track: Track, samples: Sample[], air: string): void {
    this.exclude(track, samples, "noRay", `No upward ray reaches the satellite here in ${air}.`);
  }

  /** Empties the track. */
  drop(track: Track, reason: Edit["reason"], detail: string): void {
    this.record(track, track.samples, "droppedPass", reason, detail);
    track.samples = [];
  }

  private record(
    { pass, lowestS }: Track,
    samples: Sample[],
    action: Edit["action"],
    reason: Edit["reason"],
    detail: string,
  ): void {
    const indexes = samples.flatMap((sample) => sample.indexes).sort((a, b) => a - b);
    const edit = { pass, action, reason, observations: indexes.slice(0, MOST_LISTED), detail };
    this.entries.push({ edit, timeS: lowestS, count: indexes.length });
  }
}
