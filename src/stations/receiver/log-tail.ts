// The phases and codes that a station keeps: an observation log that can be cut, merged and stored.
import type { Setup } from "../../formats/rinex/setup.js";
import { keptSlotOf, ObservationLog } from "../../gnss/receiver/observation-log.js";
import { chooseBands } from "../../gnss/receiver/tracks.js";
import { SYSTEMS } from "../../gnss/systems.js";
import { countUpTo } from "../../inversion/order.js";
import { mergeTimed } from "../observations.js";
import { type CodedSignal, decodeSignals, encodeSignals, type SignalTail } from "./signal-coding.js";

/** A millimetre of phase and a quarter metre of code: rounding adds a tenth or so of a receiver's own noise. */
const COUNTS_PER = { cycle: 200, metre: 4 };

export interface LogTail {
  /** Rising. */
  epochsGpsS: number[];
  breaksGpsS: number[];
  glonassChannels: [string, number][];
  /** By satellite, then by type. */
  signals: Map<string, Map<string, SignalTail>>;
}

export interface StoredLog extends Omit<LogTail, "signals"> {
  signals: { satellite: string; types: string[]; coded: CodedSignal[] }[];
}

const isPhase = (type: string): boolean => type[0] === "L";
const countsPerUnit = (type: string): number => (isPhase(type) ? COUNTS_PER.cycle : COUNTS_PER.metre);
const mergeTimes = (...lists: ArrayLike<number>[]): number[] =>
  [...new Set(lists.flatMap((list) => Array.from(list)))].sort((a, b) => a - b);
const byName = <T>(entries: Iterable<[string, T]>) => [...entries].sort(([a], [b]) => (a < b ? -1 : 1));

/** At each of the epochs, the value of the last signal that has one. */
function overlay(signals: SignalTail[], epochOf: Map<number, number>, epochsGpsS: number[]): SignalTail {
  const merged: SignalTail = { gpsS: [], counts: [], lostLockGpsS: mergeTimes(...signals.map((s) => s.lostLockGpsS)) };
  const values = new Float64Array(epochsGpsS.length).fill(Number.NaN);
  for (const { gpsS, counts } of signals) {
    for (let i = 0; i < gpsS.length; i++) {
      const epoch = epochOf.get(gpsS[i]);
      if (epoch !== undefined) values[epoch] = counts[i];
    }
  }
  for (let epoch = 0; epoch < values.length; epoch++) {
    if (Number.isNaN(values[epoch])) continue;
    merged.gpsS.push(epochsGpsS[epoch]);
    merged.counts.push(values[epoch]);
  }
  return merged;
}

const indexOf = (epochsGpsS: number[]) => new Map(epochsGpsS.map((gpsS, epoch) => [gpsS, epoch]));

/**
 * Keeps what the positioning can use: each satellite's best pair of bands and the pair that it would choose now, with
 * all their phases and one code each.
 */
export function tailOfLog(log: ObservationLog): LogTail {
  const epochsGpsS = mergeTimes(log.epochsGpsS.values);
  const [epochOf, readGpsS] = [indexOf(epochsGpsS), log.epochsGpsS.values];
  const signals: LogTail["signals"] = new Map();
  for (const [satellite, all] of byName(log.signals)) {
    const system = SYSTEMS[satellite[0]];
    const bands = system ? system.pairs[0] + (chooseBands(system, [...all.values()]) ?? "") : "";
    const groups = new Map<string, SignalTail[]>();
    for (const [type, signal] of byName(all).sort(([, a], [, b]) => a.values.length - b.values.length)) {
      if (!bands.includes(signal.band) || signal.values.length === 0) continue;
      const name = signal.isPhase ? type : `C${signal.band}`;
      const part = {
        gpsS: Array.from(signal.epochs.values, (epoch) => readGpsS[epoch]),
        counts: Array.from(signal.values.values, (value) => Math.round(value * countsPerUnit(name))),
        lostLockGpsS: [...signal.lostLockGpsS.values],
      };
      groups.set(name, [...(groups.get(name) ?? []), part]);
    }
    signals.set(satellite, new Map(byName(groups).map(([type, parts]) => [type, overlay(parts, epochOf, epochsGpsS)])));
  }
  const glonassChannels = byName(log.glonassChannels);
  return { epochsGpsS, breaksGpsS: mergeTimes(log.breaksGpsS.values), glonassChannels, signals };
}

export function logOfTail(tail: LogTail, setup: Setup | undefined, systems?: readonly string[]): ObservationLog {
  const log = new ObservationLog(setup);
  const epochOf = indexOf(tail.epochsGpsS);
  for (const gpsS of tail.epochsGpsS) log.keep(gpsS);
  for (const gpsS of tail.breaksGpsS) log.breaksGpsS.push(gpsS);
  for (const [satellite, channel] of tail.glonassChannels) log.glonassChannels.set(satellite, channel);
  for (const [satellite, types] of tail.signals) {
    if (systems && !systems.includes(SYSTEMS[satellite[0]]?.name ?? "")) continue;
    for (const [type, { gpsS, counts, lostLockGpsS }] of types) {
      const [signal, perUnit] = [log.signalOf(satellite, type), countsPerUnit(type)];
      for (let i = 0; i < gpsS.length; i++) {
        signal.epochs.push(epochOf.get(gpsS[i]) as number);
        signal.values.push(counts[i] / perUnit);
      }
      for (const timeS of lostLockGpsS) signal.lostLockGpsS.push(timeS);
    }
  }
  return log;
}

/** Where both have an epoch in the same 30 s, the earlier stays; where both have a value, the second's. */
export function mergeLogs(first: LogTail, second: LogTail, slotOf = keptSlotOf): LogTail {
  const tails = [first, second];
  const epochsGpsS = mergeTimed([first.epochsGpsS, second.epochsGpsS], (gpsS) => gpsS, slotOf);
  const epochOf = indexOf(epochsGpsS);
  const signals: LogTail["signals"] = new Map();
  for (const [satellite] of byName(new Map([...first.signals, ...second.signals]))) {
    const sides = tails.flatMap((tail) => tail.signals.get(satellite) ?? []);
    const types = byName(new Map(sides.flatMap((side) => [...side]))).map(([type]) => {
      const parts = sides.flatMap((side) => side.get(type) ?? []);
      return [type, overlay(parts, epochOf, epochsGpsS)] as const;
    });
    signals.set(satellite, new Map(types));
  }
  const glonassChannels = byName(new Map([...first.glonassChannels, ...second.glonassChannels]));
  return { epochsGpsS, breaksGpsS: mergeTimes(first.breaksGpsS, second.breaksGpsS), glonassChannels, signals };
}

export function cutLog(tail: LogTail, fromGpsS: number, untilGpsS: number): LogTail {
  const cut = (values: number[], gpsS = values) =>
    values.slice(countUpTo(gpsS, fromGpsS - 1e-6), countUpTo(gpsS, untilGpsS - 1e-6));
  const signals: LogTail["signals"] = new Map();
  for (const [satellite, types] of tail.signals) {
    const kept = new Map<string, SignalTail>();
    for (const [type, { gpsS, counts, lostLockGpsS }] of types) {
      const signal = { gpsS: cut(gpsS), counts: cut(counts, gpsS), lostLockGpsS: cut(lostLockGpsS) };
      if (signal.gpsS.length) kept.set(type, signal);
    }
    if (kept.size) signals.set(satellite, kept);
  }
  return { ...tail, epochsGpsS: cut(tail.epochsGpsS), breaksGpsS: cut(tail.breaksGpsS), signals };
}

export function storeLog(tail: LogTail): StoredLog {
  const epochOf = indexOf(tail.epochsGpsS);
  const weight = ([type, { gpsS }]: [string, SignalTail]) => (isPhase(type) ? gpsS.length : 0);
  const signals = [...tail.signals].map(([satellite, types]) => {
    const sorted = [...types].sort((a, b) => weight(b) - weight(a));
    const coded = encodeSignals(
      sorted.map(([, signal]) => signal),
      epochOf,
    );
    return { satellite, types: sorted.map(([type]) => type), coded };
  });
  return { ...tail, signals };
}

export function openLog(stored: StoredLog): LogTail {
  const signals = stored.signals.map(({ satellite, types, coded }) => {
    const decoded = decodeSignals(coded, stored.epochsGpsS);
    return [satellite, new Map(byName(decoded.map((signal, i) => [types[i], signal])))] as const;
  });
  return { ...stored, signals: new Map(signals) };
}
