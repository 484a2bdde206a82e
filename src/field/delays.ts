import { LEVELS_M } from "../atmosphere/levels.js";
import { addAt, apply, type Matrix, zeros } from "../inversion/dense.js";
import type { Datum } from "../inversion/smoother.js";
import { mean } from "../inversion/statistics.js";
import { gradientMappingPerCosine } from "../rays/gradient.js";
import { zenithKernelM } from "../rays/zenith.js";
import { TABLE_RAD } from "./eddies.js";
import { DELAY_ERRORS } from "./layout.js";
import { linearRefractivity } from "./overhead.js";
import { blended, type Timeline } from "./timeline.js";

/** Delays and gradients are averaged over these times, within which their errors hardly change. */
export const [DELAY_SLOT_S, GRADIENT_SLOT_S] = [600, 3600];
/** What the lasting errors leave of a delay's stated one. */
const WHITE_SHARE = Math.sqrt(1 - DELAY_ERRORS.reduce((sum, { share }) => sum + share ** 2, 0));
/** A gradient's error lasts for some slots, which are taken as independent, so each counts for less. */
const GRADIENT_WIDENING = 2.5;
/** The sight line, at 14°, whose change with azimuth stands for the gradient that the high satellites give. */
const GRADIENT_LINE = TABLE_RAD.length - 3;
const GRADIENT_RAD = TABLE_RAD[GRADIENT_LINE];
const GRADIENT_PER_PATH = 1 / (Math.cos(GRADIENT_RAD) * gradientMappingPerCosine(Math.sin(GRADIENT_RAD)));

/** A zenith delay, or the north and the east gradient, from the high satellites. */
export interface Reading {
  timeS: number;
  valuesM: number[];
  sigmaM: number;
}

/** Some quantities as the first guess's values plus rows · state. */
export interface Measure {
  valuesM: number[];
  rows: Matrix;
}

/** One reading for each slot of time that has any, in order. The weaker ones count for less. */
export function inSlots(readings: Reading[], slotS: number): Reading[] {
  const slots = new Map<number, Reading[]>();
  for (const reading of readings) {
    const slot = Math.floor(reading.timeS / slotS);
    if (!slots.get(slot)?.push(reading)) slots.set(slot, [reading]);
  }
  const averaged = [...slots.values()].map((members) => {
    const weight = mean(members.map(({ sigmaM }) => sigmaM ** -2));
    const average = (pick: (reading: Reading) => number) =>
      pick(members[0]) + mean(members.map((one) => (pick(one) - pick(members[0])) / one.sigmaM ** 2)) / weight;
    const valuesM = members[0].valuesM.map((_, i) => average((one) => one.valuesM[i]));
    return { timeS: average((one) => one.timeS), valuesM, sigmaM: weight ** -0.5 };
  });
  return averaged.sort((a, b) => a.timeS - b.timeS);
}

export function measureDelay(timeline: Timeline, timeS: number): Measure {
  const blend = timeline.over([timeS]);
  const seen = apply(linearRefractivity(timeline, blend), zenithKernelM(LEVELS_M, blend[0].knot.air.refractivity));
  const { overheadAt, size } = timeline.layout;
  const rows = zeros(1, size);
  for (const [k, index] of overheadAt.entries()) rows.data[index] = seen[k];
  return { rows, valuesM: [seen[overheadAt.length]] };
}

/** North, then east. */
export function measureGradients(timeline: Timeline, timesS: number[]): Measure {
  const { modes, modesAt, size, layered } = timeline.layout;
  const blend = timeline.over(timesS);
  const scale = blended(blend, (knot) => knot.eddyScale);
  const rows = zeros(2, size);
  for (const [k, { order, isSine, moist, seen }] of modes.entries()) {
    if (order === 1)
      rows.data[(isSine ? size : 0) + modesAt + k] = (moist ? scale : 1) * seen[GRADIENT_LINE] * GRADIENT_PER_PATH;
  }
  const valuesM = (["north", "east"] as const).map((way) =>
    blended(blend, ({ guess: { slopes }, air }) => {
      if (!slopes || layered) return 0;
      return zenithKernelM(LEVELS_M, air.refractivity).reduce((sum, m, i) => sum + m * LEVELS_M[i] * slopes[way][i], 0);
    }),
  );
  return { rows, valuesM };
}

function toDatum({ timeS, valuesM }: Reading, measure: Measure, sigmaM: number): Datum {
  const rows = zeros(measure.rows.rows, measure.rows.columns);
  addAt(rows.data, 0, 1 / sigmaM, measure.rows.data, 0, rows.data.length);
  return { timeS, rows, values: Float64Array.from(valuesM, (valueM, i) => (valueM - measure.valuesM[i]) / sigmaM) };
}

export function delayDatum(timeline: Timeline, reading: Reading): Datum {
  const measure = measureDelay(timeline, reading.timeS);
  for (const [i, { share }] of DELAY_ERRORS.entries())
    measure.rows.data[timeline.layout.delayErrorsAt + i] = share * reading.sigmaM;
  return toDatum(reading, measure, WHITE_SHARE * reading.sigmaM);
}

export const gradientDatum = (timeline: Timeline, reading: Reading): Datum =>
  toDatum(reading, measureGradients(timeline, [reading.timeS]), GRADIENT_WIDENING * reading.sigmaM);
