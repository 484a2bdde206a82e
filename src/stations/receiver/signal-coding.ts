// A satellite's signals as small whole numbers. All follow the same range, so each is coded against the first.
import { median } from "../../inversion/statistics.js";

/** One observation type of one satellite, in order of time. */
export interface SignalTail {
  gpsS: number[];
  /** In whole units of the signal's resolution. */
  counts: number[];
  lostLockGpsS: number[];
}

export interface CodedSignal {
  /** The index of each epoch, less the one before. */
  epochs: number[];
  /** Of its steps to those of the satellite's first signal. */
  ratio: number;
  /** How often the rests were differenced. */
  order: number;
  rests: number[];
  lostLockGpsS: number[];
}

const HIGHEST_ORDER = 4;
/** The ratio of two signals' steps is taken from about so many of them. */
const RATIO_SAMPLES = 25;

function differences(values: number[]): number[] {
  const steps = values.slice();
  for (let i = 1; i < steps.length; i++) steps[i] -= values[i - 1];
  return steps;
}

function sums(steps: number[]): number[] {
  const values = steps.slice();
  for (let i = 1; i < values.length; i++) values[i] += values[i - 1];
  return values;
}

/** The guide's change from each of these times to the next; 0 where it lacks either. */
function guideSteps(gpsS: number[], guide: SignalTail | undefined): number[] {
  let [at, before] = [0, Number.NaN];
  return gpsS.map((timeS) => {
    while (guide && guide.gpsS[at] < timeS) at++;
    const count = guide?.gpsS[at] === timeS ? guide.counts[at] : Number.NaN;
    const step = count - before;
    before = count;
    return step || 0;
  });
}

function bitsOf(values: number[]): number {
  let bits = 0;
  for (const value of values) bits -= Math.clz32(Math.min(Math.abs(value), 2 ** 31));
  return bits;
}

function encode(signal: SignalTail, guide: SignalTail | undefined, epochOf: Map<number, number>): CodedSignal {
  const [steps, guided] = [differences(signal.counts), guideSteps(signal.gpsS, guide)];
  const ratios: number[] = [];
  for (let i = 1; i < steps.length; i += Math.ceil(steps.length / RATIO_SAMPLES))
    if (guided[i]) ratios.push(steps[i] / guided[i]);
  const ratio = median(ratios) || 0;
  let rests = steps.map((step, i) => step - Math.round(ratio * guided[i]));
  let order = 1;
  for (let bits = bitsOf(rests); order < HIGHEST_ORDER; order++) {
    const next = differences(rests);
    const nextBits = bitsOf(next);
    if (nextBits >= bits) break;
    [rests, bits] = [next, nextBits];
  }
  const epochs = differences(signal.gpsS.map((timeS) => epochOf.get(timeS) as number));
  return { epochs, ratio, order, rests, lostLockGpsS: signal.lostLockGpsS };
}

/** Nothing is lost. The first signal should be the longest phase. */
export const encodeSignals = (signals: SignalTail[], epochOf: Map<number, number>): CodedSignal[] =>
  signals.map((signal, i) => encode(signal, i ? signals[0] : undefined, epochOf));

export function decodeSignals(coded: CodedSignal[], epochsGpsS: number[]): SignalTail[] {
  const signals: SignalTail[] = [];
  for (const { epochs, ratio, order, rests, lostLockGpsS } of coded) {
    const gpsS = sums(epochs).map((epoch) => epochsGpsS[epoch]);
    const guided = guideSteps(gpsS, signals[0]);
    let steps = rests;
    for (let done = 1; done < order; done++) steps = sums(steps);
    signals.push({ gpsS, counts: sums(steps.map((rest, i) => rest + Math.round(ratio * guided[i]))), lostLockGpsS });
  }
  return signals;
}
