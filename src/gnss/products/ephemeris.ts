import { SPEED_OF_LIGHT_M_PER_S } from "../../earth/constants.js";
import type { Track } from "../receiver/tracks.js";
import { BroadcastOrbit, type BroadcastState } from "./broadcast-orbit.js";
import { type Choice, type ClockSource, isForecast, SYSTEM_TIME } from "./choice.js";
import { SatelliteClock } from "./clocks.js";
import { Messages } from "./messages.js";
import { Orbit, REACH_S } from "./orbit.js";

/** Why an observation has no orbit and clock. */
export const WANTS = ["noOrbit", "noClock", "noMessage", "unhealthy", "tooCoarse"] as const;
export type Want = (typeof WANTS)[number];

/** Longer than any gap that the phase is followed across. */
const LONGEST_HANDOVER_S = 1800;

/** What serves a satellite from one file of clocks. The two are set up when first needed. */
interface Precise {
  source: ClockSource;
  clock?: SatelliteClock;
  orbit?: Orbit;
}

/** One satellite's position and clock, from the best product that has them at each time. */
export class Ephemeris {
  // As `moveTo` leaves them.
  /** At transmission, Earth-fixed at that instant. */
  positionM: ArrayLike<number> = [];
  /** Relativity included. */
  clockM = 0;
  /** That of a file, with the error of its interpolation. */
  clock: SatelliteClock | undefined;
  /** Index into the choice's supplies. */
  supply = 0;
  /** Where a message has just replaced another: the state by the old one, from which the range must go on. */
  replaced: BroadcastState | undefined;
  private readonly precise: Precise[];
  private readonly orbits = new Map<string, Orbit>();
  private messages?: Messages;
  private broadcast?: BroadcastOrbit;

  constructor(
    private readonly track: Pick<Track, "satellite" | "system">,
    private readonly choice: Choice,
    private readonly fromGpsS: number,
    private readonly untilGpsS: number,
  ) {
    this.precise = choice.clockSources
      .filter(({ table }) => table.series.has(track.satellite))
      .map((source) => ({ source, clock: undefined, orbit: undefined }));
  }

  /**
   * Tag less code is the satellite's clock at transmission, whatever the receiver's clock does or how it jumps.
   * Times must rise from call to call.
   */
  moveTo(tagS: number, codeM: number, takesForecasts: boolean): Want | undefined {
    const laterS = -codeM / SPEED_OF_LIGHT_M_PER_S;
    const message = takesForecasts ? this.messageAt(tagS) : undefined;
    this.replaced = undefined;
    for (const precise of this.precise) {
      const { file, table, grade, reference } = precise.source;
      if (tagS < file.extent.fromGpsS - REACH_S || tagS > file.extent.untilGpsS + REACH_S) continue;
      if (isForecast(grade) && !takesForecasts) break;
      const series = precise.clock ? undefined : table.series.get(this.track.satellite);
      if (series) precise.clock = new SatelliteClock(series, this.fromGpsS, this.untilGpsS, isForecast(grade));
      if (!precise.clock?.moveTo(tagS + laterS)) continue;
      precise.orbit ??= this.orbitFor(file.centre);
      const { clock, orbit } = precise;
      const node = orbit.moveTo(tagS, laterS - clock.offsetM / SPEED_OF_LIGHT_M_PER_S);
      if (!node || (node.isPredicted && !takesForecasts)) continue;
      // No prediction foresees the manoeuvre or the failure that a health flag tells of.
      if (message === "unhealthy" && (node.isPredicted || isForecast(grade))) return message;
      this.positionM = orbit.positionM;
      this.clockM = clock.offsetM - (2 * orbit.radialM2PerS) / SPEED_OF_LIGHT_M_PER_S;
      this.clock = clock;
      this.supply = this.choice.supply(
        node.file,
        node.isPredicted ? "predicted" : node.file.grade,
        file,
        grade,
        reference,
      );
      return undefined;
    }
    if (!message) {
      const node = this.orbitFor("").moveTo(tagS, laterS);
      return node && (takesForecasts || !node.isPredicted) ? "noClock" : "noOrbit";
    }
    if (this.track.system.name === "glonass" && !this.choice.needsGlonassMessages) return "tooCoarse";
    if (typeof message === "string") return message;
    if (this.broadcast?.message !== message.message) {
      const isRecent =
        Math.abs(tagS - (this.broadcast?.message.gpsS ?? 0)) < this.track.system.message.afterS + LONGEST_HANDOVER_S;
      this.replaced = isRecent ? this.broadcast?.at(tagS, laterS) : undefined;
      this.broadcast = new BroadcastOrbit(message.message);
    }
    ({ positionM: this.positionM, clockM: this.clockM } = this.broadcast.at(tagS, laterS));
    this.clock = undefined;
    this.supply = this.choice.supply(message.file, "broadcast", message.file, "broadcast", SYSTEM_TIME);
    return undefined;
  }

  /** Undefined if there are no navigation files at all. */
  private messageAt(gpsS: number) {
    if (this.choice.messages.size === 0) return undefined;
    this.messages ??= new Messages(this.choice.messages.get(this.track.satellite) ?? [], this.track.system.message);
    return this.messages.at(gpsS);
  }

  private orbitFor(clockCentre: string): Orbit {
    const orbit =
      this.orbits.get(clockCentre) ?? new Orbit(this.track.satellite, this.choice.orbitFilesFor(clockCentre));
    this.orbits.set(clockCentre, orbit);
    return orbit;
  }
}
