import { SPEED_OF_LIGHT_M_PER_S } from "../../earth/constants.js";
import { countUpTo, usualStepS } from "../../inversion/order.js";
import { median } from "../../inversion/statistics.js";
import { CHANNEL_STEP, ionosphereFreeWeights, SYSTEMS, type SystemFacts } from "../systems.js";
import { measureChannel } from "./glonass-channel.js";
import type { Lack } from "./lacks.js";
import { keptSlotOf, type ObservationLog, type Signal } from "./observation-log.js";
import { markSlips } from "./slips.js";

export type { Lack };

/** Across a longer gap, a slip cannot be told from the ionosphere. */
const LONGEST_GAP_S = 150;
/** A satellite that shows for fewer epochs, at the horizon, is not missed. */
const FEWEST_TELLING = 10;
/** With a loss of lock before this share of its epochs, a phase is of no use. */
const MOST_FLAGGED = 0.8;
/** The two nearest carriers, BeiDou's B1I and B1C, are nine times as far apart. */
const SAME_CARRIER = 0.001;
const RATIO_SAMPLES = 30;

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

/** One band of one satellite at every epoch of the timeline: the value, and which of the signals gave it. */
interface Column {
  values: Float64Array;
  from: Uint8Array;
  signals: Signal[];
}

/** At each epoch, the value of the signal that the receiver tracked most. Near the horizon that is the strongest. */
function merge(column: Column, signals: Signal[], ranks: Int32Array): void {
  const { values, from } = column;
  values.fill(Number.NaN);
  column.signals = signals.toSorted((a, b) => a.values.length - b.values.length);
  for (const [index, signal] of column.signals.entries()) {
    const [epochs, own] = [signal.epochs.values, signal.values.values];
    for (let i = 0; i < epochs.length; i++) {
      const rank = ranks[epochs[i]];
      values[rank] = own[i];
      from[rank] = index;
    }
  }
}

/** The best pair of bands that was tracked at least half as long as any. */
export function chooseBands(system: SystemFacts, signals: Signal[]): string | undefined {
  const count = (band: string) =>
    Math.max(0, ...signals.map((s) => (s.isPhase && s.band === band ? s.values.length : 0)));
  const counts = system.pairs.map((pair) => Math.min(count(pair[0]), count(pair[1])));
  return system.pairs.find((_, i) => counts[i] > 0 && 2 * counts[i] >= Math.max(...counts));
}

function holdsLock({ lostLockGpsS, values }: Signal): boolean {
  const mostCount = Math.max(MOST_FLAGGED * values.length, FEWEST_TELLING);
  return lostLockGpsS.length <= mostCount || new Set(lostLockGpsS.values.map(keptSlotOf)).size <= mostCount;
}

/** How much faster the first phase runs than the second, which is the ratio of their carriers. NaN for too few. */
function measureRatio(first: Float64Array, second: Float64Array): number {
  const ratios: number[] = [];
  for (let k = 1; k < first.length && ratios.length < RATIO_SAMPLES; k++) {
    const cycles = second[k] - second[k - 1];
    const ratio = (first[k] - first[k - 1]) / cycles;
    // The ionosphere moves a phase by less than a cycle in an epoch.
    if (Math.abs(cycles) > 1e3 && !Number.isNaN(ratio)) ratios.push(ratio);
  }
  return ratios.length < FEWEST_TELLING ? Number.NaN : median(ratios);
}

/** The bands that the phases bear out: BeiDou's B1I and B1C have been written under each other's names. */
function confirmBands(system: SystemFacts, bands: string, [first, second]: Column[]): string | undefined {
  const ratio = measureRatio(first.values, second.values);
  const candidates = system.name === "beidou" ? [bands, `1${bands[1]}`, `2${bands[1]}`] : [bands];
  return candidates.find(
    ([a, b]) => !(Math.abs((ratio * system.carriersHz[b]) / system.carriersHz[a] - 1) > SAME_CARRIER),
  );
}

/** Marks the entries that follow one of the rising times. */
function markTimes(risingS: Float64Array, gpsS: Float64Array, mark: (entry: number) => void): void {
  for (const timeS of risingS) {
    const count = countUpTo(gpsS, timeS);
    const entry = gpsS[count - 1] === timeS ? count - 1 : count;
    if (entry < gpsS.length) mark(entry);
  }
}

function findSlips({ epochs, carriersHz }: Track, phases: Column[], timeline: Timeline, log: ObservationLog) {
  const [first, second] = phases;
  const [firstM, secondM] = carriersHz.map((carrierHz) => SPEED_OF_LIGHT_M_PER_S / carrierHz);
  const [gpsS, differenceM] = [new Float64Array(epochs.length), new Float64Array(epochs.length)];
  const slips = new Uint8Array(epochs.length);
  for (let i = 0; i < epochs.length; i++) {
    const k = epochs[i];
    gpsS[i] = timeline.gpsS[k];
    differenceM[i] = first.values[k] * firstM - second.values[k] * secondM;
    const before = i > 0 ? epochs[i - 1] : k;
    const isSwitched = first.from[k] !== first.from[before] || second.from[k] !== second.from[before];
    if (i === 0 || isSwitched || gpsS[i] - gpsS[i - 1] > timeline.longestGapS) slips[i] = 1;
  }
  markTimes(log.breaksGpsS.values, gpsS, (entry) => slips.fill(1, entry, entry + 1));
  for (const { from, signals } of phases) {
    for (const [index, { lostLockGpsS }] of signals.entries()) {
      markTimes(lostLockGpsS.values, gpsS, (entry) => {
        if (from[epochs[entry]] === index) slips[entry] = 1;
      });
    }
  }
  markSlips(gpsS, differenceM, slips);
  return slips;
}

function combine(track: Track, phases: Column[], codes: Column[]): void {
  const { carriersHz, epochs } = track;
  const [firstWeight, secondWeight] = ionosphereFreeWeights(carriersHz);
  const firstM = (firstWeight * SPEED_OF_LIGHT_M_PER_S) / carriersHz[0];
  const secondM = (secondWeight * SPEED_OF_LIGHT_M_PER_S) / carriersHz[1];
  const [firstCycles, secondCycles, firstCodeM, secondCodeM] = [...phases, ...codes].map(({ values }) => values);
  for (let k = 0; k < firstCycles.length; k++) {
    const phaseM = firstM * firstCycles[k] + secondM * secondCycles[k];
    if (Number.isNaN(phaseM)) continue;
    const codeM = firstWeight * firstCodeM[k] + secondWeight * secondCodeM[k] || firstCodeM[k] || secondCodeM[k];
    if (Number.isNaN(codeM)) continue;
    epochs.push(k);
    track.phaseM.push(phaseM);
    track.codeM.push(codeM);
  }
}

/** `columns` is room for two phases and two codes. */
function buildTrack(
  satellite: string,
  log: ObservationLog,
  timeline: Timeline,
  ranks: Int32Array,
  columns: Column[],
): Track | Lack {
  const all = [...(log.signals.get(satellite)?.values() ?? [])];
  const signals = all.filter(holdsLock);
  const system = SYSTEMS[satellite[0]];
  const named = system && chooseBands(system, signals);
  if (!system || !named) return system && chooseBands(system, all) ? "lock" : "secondFrequency";
  const [phases, codes] = [columns.slice(0, 2), columns.slice(2)];
  for (const [i, column] of columns.entries()) {
    merge(
      column,
      signals.filter(({ isPhase, band }) => isPhase === i < 2 && band === named[i % 2]),
      ranks,
    );
  }
  const bands = confirmBands(system, named, phases);
  if (!bands) return "carrier";
  let carriersHz = [...bands].map((band) => system.carriersHz[band]);
  if (system.name === "glonass") {
    // A slot passes from satellite to satellite, so a stated channel holds only where the data do not contradict it.
    const channel =
      measureChannel(phases[0].values, codes[0].values, carriersHz[0]) ?? log.glonassChannels.get(satellite);
    if (channel === undefined) return "channel";
    carriersHz = carriersHz.map((carrierHz) => carrierHz * (1 + channel * CHANNEL_STEP));
  }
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
  combine(track, phases, codes);
  if (track.epochs.length === 0)
    return codes.some(({ values }) => values.some(Number.isFinite)) ? "secondFrequency" : "code";
  track.slips = findSlips(track, phases, timeline, log);
  return track;
}

/** Puts the log in order of time, and combines each satellite's two carriers. */
export function buildTracks(log: ObservationLog): { timeline: Timeline; tracks: Track[]; lacks: Map<string, Lack> } {
  const gpsS = log.epochsGpsS.values.toSorted();
  const ranks = Int32Array.from(log.epochsGpsS.values, (timeS) => countUpTo(gpsS, timeS) - 1);
  const stepS = usualStepS(gpsS);
  const timeline = { gpsS, stepS, longestGapS: Math.max(LONGEST_GAP_S, 1.5 * Math.min(stepS, 900)) };
  const column = (): Column => ({
    values: new Float64Array(ranks.length),
    from: new Uint8Array(ranks.length),
    signals: [],
  });
  const columns = [column(), column(), column(), column()];
  const tracks: Track[] = [];
  const lacks = new Map<string, Lack>();
  for (const satellite of [...log.signals.keys()].sort()) {
    const track = buildTrack(satellite, log, timeline, ranks, columns);
    const seenCount = Math.max(
      0,
      ...Array.from(log.signals.get(satellite)?.values() ?? [], ({ values }) => values.length),
    );
    if (typeof track !== "string") tracks.push(track);
    else if (seenCount >= Math.min(FEWEST_TELLING, gpsS.length)) lacks.set(satellite, track);
  }
  return { timeline, tracks, lacks };
}
