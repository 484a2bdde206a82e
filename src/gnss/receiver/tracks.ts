import { SPEED_OF_LIGHT_M_PER_S } from "../../earth/constants.js";
import { countUpTo, usualStepS } from "../series.js";
import { CHANNEL_STEP, ionosphereFreeWeights, SYSTEMS, type SystemFacts } from "../systems.js";
import { measureChannel } from "./glonass-channel.js";
import type { ObservationLog, Signal } from "./observation-log.js";
import { markSlips } from "./slips.js";

/** Across a longer gap, a slip cannot be told from the ionosphere. */
const LONGEST_GAP_S = 150;

/** All of one satellite's epochs that have two phases and a code. */
export interface Track {
  satellite: string;
  system: SystemFacts;
  /** Two RINEX band numbers, and their carriers. */
  bands: string;
  carriersHz: number[];
  /** Rising indexes into the timeline. */
  epochs: number[];
  /** Free of the ionosphere; the code is not where only one band has it. */
  phaseM: number[];
  codeM: number[];
  /** 1 where the phase does not continue from the entry before. */
  slips: Uint8Array;
}

export interface Timeline {
  /** Rising time tags, by the receiver's clock. */
  gpsS: Float64Array;
  stepS: number;
  longestGapS: number;
}

/** One band of one satellite at every epoch of the timeline: the value, and the signal that gave it. */
interface Column {
  values: Float64Array;
  from: (Signal | undefined)[];
}

/** At each epoch, the value of the signal that the receiver tracked most. Near the horizon that is the strongest. */
function merge(signals: Signal[], ranks: Int32Array): Column {
  const column: Column = { values: new Float64Array(ranks.length).fill(Number.NaN), from: new Array(ranks.length) };
  for (const signal of signals.toSorted((a, b) => a.values.length - b.values.length)) {
    const [epochs, values] = [signal.epochs.values, signal.values.values];
    for (let i = 0; i < epochs.length; i++) {
      column.values[ranks[epochs[i]]] = values[i];
      column.from[ranks[epochs[i]]] = signal;
    }
  }
  return column;
}

/** The best pair of bands that was tracked at least half as long as any. */
function chooseBands(system: SystemFacts, signals: Signal[]): string | undefined {
  const count = (band: string) =>
    Math.max(0, ...signals.map((s) => (s.isPhase && s.band === band ? s.values.length : 0)));
  const counts = system.pairs.map((pair) => Math.min(count(pair[0]), count(pair[1])));
  return system.pairs.find((_, i) => counts[i] > 0 && 2 * counts[i] >= Math.max(...counts));
}

const hasTimeIn = (risingS: Float64Array, afterS: number, untilS: number): boolean =>
  risingS.length > 0 && countUpTo(risingS, untilS) > countUpTo(risingS, afterS);

function findSlips({ epochs, carriersHz }: Track, phases: Column[], timeline: Timeline, log: ObservationLog) {
  const gpsS = epochs.map((epoch) => timeline.gpsS[epoch]);
  const breaksS = log.breaksGpsS.values;
  const slips = new Uint8Array(epochs.length).fill(1, 0, 1);
  for (let i = 1; i < epochs.length; i++) {
    if (gpsS[i] - gpsS[i - 1] > timeline.longestGapS || hasTimeIn(breaksS, gpsS[i - 1], gpsS[i])) slips[i] = 1;
  }
  for (const { from } of phases) {
    let signal: Signal | undefined;
    let lostS: Float64Array = new Float64Array(0);
    for (let i = 0; i < epochs.length; i++) {
      if (from[epochs[i]] !== signal) {
        signal = from[epochs[i]];
        lostS = signal?.lostLockGpsS.values ?? lostS;
        slips[i] = 1;
      } else if (hasTimeIn(lostS, gpsS[i - 1], gpsS[i])) slips[i] = 1;
    }
  }
  const [first, second] = phases.map(({ values }) => values);
  const differenceM = epochs.map(
    (k) => SPEED_OF_LIGHT_M_PER_S * (first[k] / carriersHz[0] - second[k] / carriersHz[1]),
  );
  markSlips(gpsS, differenceM, slips);
  return slips;
}

/** Why a satellite that was observed has no track. */
export type Lack = "secondFrequency" | "code" | "channel";

function buildTrack(satellite: string, log: ObservationLog, timeline: Timeline, ranks: Int32Array): Track | Lack {
  const signals = [...(log.signals.get(satellite)?.values() ?? [])];
  const system = SYSTEMS[satellite[0]];
  const bands = system && chooseBands(system, signals);
  if (!system || !bands) return "secondFrequency";
  const columns = (isPhase: boolean) =>
    [...bands].map((band) =>
      merge(
        signals.filter((s) => s.isPhase === isPhase && s.band === band),
        ranks,
      ),
    );
  const [phases, codes] = [columns(true), columns(false)];
  let carriersHz = [...bands].map((band) => system.carriersHz[band]);
  if (system.name === "glonass") {
    // A slot passes from satellite to satellite, so a stated channel holds only where the data do not contradict it.
    const channel =
      measureChannel(phases[0].values, codes[0].values, carriersHz[0]) ?? log.glonassChannels.get(satellite);
    if (channel === undefined) return "channel";
    carriersHz = carriersHz.map((carrierHz) => carrierHz * (1 + channel * CHANNEL_STEP));
  }
  const weights = ionosphereFreeWeights(carriersHz);
  const metresPerCycle = weights.map((weight, i) => (weight * SPEED_OF_LIGHT_M_PER_S) / carriersHz[i]);
  const track: Track = {
    satellite,
    system,
    bands,
    carriersHz,
    epochs: [],
    phaseM: [],
    codeM: [],
    slips: Uint8Array.of(),
  };
  for (let k = 0; k < ranks.length; k++) {
    const phaseM = metresPerCycle[0] * phases[0].values[k] + metresPerCycle[1] * phases[1].values[k];
    const firstM = codes[0].values[k];
    const secondM = codes[1].values[k];
    const codeM = weights[0] * firstM + weights[1] * secondM || firstM || secondM;
    if (Number.isNaN(phaseM + codeM)) continue;
    track.epochs.push(k);
    track.phaseM.push(phaseM);
    track.codeM.push(codeM);
  }
  if (track.epochs.length === 0)
    return codes.some(({ values }) => values.some(Number.isFinite)) ? "secondFrequency" : "code";
  return { ...track, slips: findSlips(track, phases, timeline, log) };
}

/** Puts the log in order of time, and combines each satellite's two carriers. */
export function buildTracks(log: ObservationLog): { timeline: Timeline; tracks: Track[]; lacks: Map<string, Lack> } {
  const gpsS = log.epochsGpsS.values.toSorted();
  const ranks = Int32Array.from(log.epochsGpsS.values, (timeS) => countUpTo(gpsS, timeS) - 1);
  const stepS = usualStepS(gpsS);
  const timeline = { gpsS, stepS, longestGapS: Math.max(LONGEST_GAP_S, 1.5 * Math.min(stepS, 900)) };
  log.breaksGpsS.values.sort();
  const tracks: Track[] = [];
  const lacks = new Map<string, Lack>();
  for (const satellite of [...log.signals.keys()].sort()) {
    for (const signal of log.signals.get(satellite)?.values() ?? []) signal.lostLockGpsS.values.sort();
    const track = buildTrack(satellite, log, timeline, ranks);
    if (typeof track === "string") lacks.set(satellite, track);
    else tracks.push(track);
  }
  return { timeline, tracks, lacks };
}
