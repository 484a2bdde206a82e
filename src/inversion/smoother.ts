import {
  addAt,
  addIdentity,
  addMatrix,
  addRows,
  apply,
  applyTransposed,
  cholesky,
  copy,
  copyOf,
  invertLower,
  type Matrix,
  transpose,
  vector,
  zeros,
} from "./dense.js";
import { type MarkovProcess, Transition } from "./markov.js";
import { addProducts, times, timesTransposed } from "./products.js";

export interface Gaussian {
  mean: Float64Array;
  covariance: Matrix;
}

/** The state at a time, given all data before it. */
export interface Belief extends Gaussian {
  timeS: number;
}

/** values = rows · state + white errors of unit size. */
export interface Datum {
  timeS: number;
  rows: Matrix;
  values: Float64Array;
}

/** Asks for rows · state, averaged over some rising times. */
export interface Probe {
  timesS: number[];
  rows: Matrix;
}

/** A datum against all data. With C the covariance of all values, these are its parts of C⁻¹ values and of C⁻¹. */
export interface DatumFit {
  residual: Float64Array;
  precision: Matrix;
  /** The smoothed state at its time. */
  state: Float64Array;
}

/** What a step says of each rough part's variance: it is as assumed if `energy` and `freedom` sum alike. */
export interface StepEvidence {
  timeS: number;
  energy: Float64Array;
  freedom: Float64Array;
}

export interface Smoothed {
  fits: DatumFit[];
  answers: Gaussian[];
  evidence: StepEvidence[];
  kept?: Belief;
}

/** A probe's average so far, with its covariance with the present state. */
interface Tally extends Gaussian {
  cross: Matrix;
}

/** A datum as the filter took it. `rows`, `gain` (H P) and `news` are multiplied by `inverse`, that of the factor of H P Hᵀ + I. */
interface Update {
  index: number;
  inverse: Matrix;
  rows: Matrix;
  gain: Matrix;
  news: Float64Array;
}

/** All that happens at one time: the move to it, its updates, and the probes that end there. */
interface Step {
  timeS: number;
  transition: Transition;
  updates: Update[];
  ended: Tally[];
}

/** Rooms for what one update needs only while it lasts. */
const [SPREAD_ROOM, HALF_ROOM] = [zeros(16, 96), zeros(16, 96)];

function update(now: Gaussian, datum: Datum, index: number, open: Set<Tally>): Update {
  const spread = times(datum.rows, now.covariance, SPREAD_ROOM);
  const inverse = invertLower(cholesky(addIdentity(timesTransposed(spread, datum.rows))));
  const misfit = copyOf(datum.values);
  addAt(misfit, 0, -1, apply(datum.rows, now.mean), 0, misfit.length);
  const [rows, gain, news] = [times(inverse, datum.rows), times(inverse, spread), apply(inverse, misfit)];
  const learn = (of: Gaussian, factor: Matrix) => {
    addRows(of.mean, 0, news, news.length, factor);
    addProducts(of.covariance, -1, factor, factor);
  };
  learn(now, gain);
  for (const tally of open) {
    const seen = transpose(timesTransposed(tally.cross, rows));
    learn(tally, seen);
    addProducts(tally.cross, -1, seen, gain);
  }
  return { index, inverse, rows, gain, news };
}

function addToTally(tally: Tally, now: Gaussian, { rows, timesS }: Probe): void {
  const weight = 1 / timesS.length;
  const cross = times(rows, now.covariance);
  addAt(tally.mean, 0, weight, apply(rows, now.mean), 0, rows.rows);
  if (timesS.length === 1) {
    [tally.cross, tally.covariance] = [cross, timesTransposed(cross, rows)];
    return;
  }
  addMatrix(tally.cross, weight / 2, cross);
  const half = timesTransposed(tally.cross, rows);
  addMatrix(tally.covariance, weight, half);
  addMatrix(tally.covariance, weight, transpose(half));
  addMatrix(tally.cross, weight / 2, cross);
}

/** Kalman's filter. A probe is carried along, as if part of the state, from its first time to its last. */
function filter(process: MarkovProcess, data: Datum[], probes: Probe[], start?: Belief, keepAtS?: number) {
  const agenda = new Map<number, { data: number[]; probes: number[] }>();
  const at = (timeS: number) => {
    const due = agenda.get(timeS) ?? { data: [], probes: [] };
    agenda.set(timeS, due);
    return due;
  };
  for (const [i, { timeS }] of data.entries()) at(timeS).data.push(i);
  for (const [i, { timesS }] of probes.entries()) for (const timeS of timesS) at(timeS).probes.push(i);
  if (keepAtS !== undefined) at(keepAtS);

  const { size } = process;
  const blank = (count: number) => ({ mean: vector(count), covariance: zeros(count, count) });
  const now = start ? { mean: start.mean.slice(), covariance: copy(start.covariance) } : blank(size);
  const tallies = probes.map(
    ({ rows: { rows }, timesS }): Tally => ({ ...blank(rows), cross: zeros(timesS.length > 1 ? rows : 0, size) }),
  );
  const open = new Set<Tally>();
  const steps: Step[] = [];
  let kept: Belief | undefined;
  for (const [timeS, due] of [...agenda].sort(([a], [b]) => a - b)) {
    const lastS = steps.at(-1)?.timeS ?? start?.timeS ?? Number.NEGATIVE_INFINITY;
    const transition = new Transition(process, Math.max(timeS - lastS, 0), timeS);
    transition.move(now.mean);
    if (start || steps.length) transition.moveMatrix(now.covariance);
    transition.addPush(now.covariance);
    for (const { cross } of open) for (let i = 0; i < cross.rows; i++) transition.move(cross.data, 1, i * size);
    if (timeS === keepAtS) kept = { timeS, mean: now.mean.slice(), covariance: copy(now.covariance) };

    const updates = due.data.map((i) => update(now, data[i], i, open));
    const ended: Tally[] = [];
    for (const i of due.probes) {
      addToTally(tallies[i], now, probes[i]);
      open.add(tallies[i]);
      if (timeS !== probes[i].timesS.at(-1)) continue;
      open.delete(tallies[i]);
      ended.push(tallies[i]);
    }
    steps.push({ timeS, transition, updates, ended });
  }
  return { steps, tallies, kept };
}

/** Takes an update into `pull` and `weight`, the gradient and curvature that all later data give the state. */
function stepBack({ inverse, rows, gain, news }: Update, pull: Float64Array, weight: Matrix) {
  addAt(news, 0, -1, apply(gain, pull), 0, news.length);
  addRows(pull, 0, news, news.length, rows);
  const later = times(gain, weight, SPREAD_ROOM);
  const inner = addIdentity(timesTransposed(later, gain));
  const half = times(inner, rows, HALF_ROOM);
  addMatrix(half, -2, later);
  addProducts(weight, 0.5, rows, half, true);
  return { residual: applyTransposed(inverse, news), precision: times(transpose(inverse), times(inner, inverse)) };
}

/**
 * The exact posterior of a Markov process, in time linear in the data (Durbin and Koopman's disturbance smoother).
 * @param start what earlier data gave; without it, the steady state.
 * @param keepAtS a time at which to keep the belief from the data before it, for a later start.
 */
export function smooth(
  process: MarkovProcess,
  data: Datum[],
  probes: Probe[],
  start?: Belief,
  keepAtS?: number,
): Smoothed {
  const { size } = process;
  const { steps, tallies, kept } = filter(process, data, probes, start, keepAtS);
  const [pull, weight] = [vector(size), zeros(size, size)];
  const fits = new Array<DatumFit>(data.length);
  const evidence: StepEvidence[] = [];
  const states: Float64Array[] = [];
  for (let s = steps.length - 1; s >= 0; s--) {
    const { timeS, transition, updates, ended } = steps[s];
    for (const { mean, covariance, cross } of ended) {
      addAt(mean, 0, 1, apply(cross, pull), 0, mean.length);
      addMatrix(covariance, -1, timesTransposed(times(cross, weight, SPREAD_ROOM), cross));
    }
    const backward = updates.toReversed().map((one) => ({ index: one.index, ...stepBack(one, pull, weight) }));
    const state = transition.pushed(pull);
    for (const { index, residual, precision } of backward) fits[index] = { residual, precision, state };
    states[s] = state;

    const [energy, freedom] = [vector(size), vector(size)];
    for (let i = 2 * process.smoothCount; i < size; i++) {
      energy[i] = state[i] * pull[i];
      freedom[i] = transition.push[i] * weight.data[i * (size + 1)];
    }
    evidence[s] = { timeS, energy, freedom };
    transition.move(pull, -1);
    if (s > 0) transition.moveMatrix(weight, -1);
  }

  // So far each state holds only its own step's push.
  const carried = start ? apply(start.covariance, pull) : vector(size);
  if (start) addAt(carried, 0, 1, start.mean, 0, size);
  for (const [s, state] of states.entries()) {
    steps[s].transition.move(carried);
    addAt(carried, 0, 1, state, 0, size);
    state.set(carried);
  }
  return { fits, answers: tallies.map(({ mean, covariance }) => ({ mean, covariance })), evidence, kept };
}
