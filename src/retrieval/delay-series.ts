import { RAD_PER_DEG } from "../earth/constants.js";
import { parseTimeS } from "../earth/iso-time.js";
import { formatUnix } from "../earth/time-scales.js";
import { measureDelay, measureGradients } from "../field/delays.js";
import type { Field, Sweep } from "../field/field.js";
import { estimated } from "../field/windows.js";
import { dotAt, zeros } from "../inversion/dense.js";
import type { Gaussian, Probe } from "../inversion/smoother.js";
import { azimuthDegOf, isPath } from "../observations/track.js";
import type { SeriesWindow, SlantDelays, ZenithDelaySeries } from "../schemas/series.js";
import { tidy } from "./tidy.js";

const STEP_S = 300;
/** A zenith delay covers this on either side of it, so that delays every quarter of an hour leave no holes. */
const REACH_S = 450;

/** The field's own zenith delay and gradients, every five minutes where there are data. */
export class FieldDelays {
  private readonly timesS: number[];
  private offsetsM: number[][] = [];

  constructor(private readonly field: Field) {
    const observedS = [
      ...field.delays.flatMap(({ timeS }) => [timeS - REACH_S / 2, timeS, timeS + REACH_S / 2]),
      ...field.tracks.flatMap(({ track }) => track.samples.map(({ timeS }) => timeS)),
    ];
    const timesS = new Set(observedS.map((timeS) => Math.round(timeS / STEP_S) * STEP_S));
    this.timesS = [...timesS].filter((timeS) => field.isOpenAt(timeS)).sort((a, b) => a - b);
    for (const timeS of this.timesS) field.timeline.over([timeS]);
  }

  probes(): Probe[] {
    const { timeline } = this.field;
    const measures = this.timesS.map((timeS) => [measureDelay(timeline, timeS), measureGradients(timeline, [timeS])]);
    this.offsetsM = measures.map(([delay, gradients]) => [...delay.valuesM, ...gradients.valuesM]);
    return measures.map(([delay, gradients], i) => {
      const rows = zeros(3, timeline.layout.size);
      rows.data.set(delay.rows.data);
      rows.data.set(gradients.rows.data, rows.columns);
      return { timesS: [this.timesS[i]], rows };
    });
  }

  describe(answers: Gaussian[]): ZenithDelaySeries {
    const follow = (row: number, part: 0 | 1, scale: number) =>
      answers.map((answer, i) => tidy(scale * estimated(answer, row, this.offsetsM[i][row])[part]));
    return {
      time: this.timesS.map(formatUnix),
      totalM: follow(0, 0, 1),
      totalSigmaM: follow(0, 1, 1),
      northGradientMm: follow(1, 0, 1000),
      northGradientSigmaMm: follow(1, 1, 1000),
      eastGradientMm: follow(2, 0, 1000),
      eastGradientSigmaMm: follow(2, 1, 1000),
    };
  }
}

/**
 * The paths of the passes, less their constants. A constant is as good as the field's path at the top of its arc: the
 * error of the zenith delay along it, and that of the eddies that differ from the air overhead.
 */
export function slantDelaysOf({ tracks }: Sweep, { timeline, sizes }: Field, windows: SeriesWindow[]): SlantDelays[] {
  const { size, evenSize, modesAt, partOfMode } = timeline.layout;
  const endsS = windows.map(({ end }) => parseTimeS(end));
  let w = 0;
  return tracks.flatMap(({ model, weighed, state, residual }) => {
    const { track, linear, timeS } = model;
    if (!isPath(track)) return [];
    while (w + 1 < windows.length && endsS[w] <= timeS) w++;
    const { zenithTotalDelayM, zenithTotalDelaySigmaM } = windows[w].column;
    const variances = sizes.at(timeS);
    const { samples, satellite } = track;
    const misfitM = weighed.whitener.colour(residual);
    const totalM = samples.map(
      (_, i) => linear.expected[i] + dotAt(linear.system.data, i * (size + 1), state, 0, size) + misfitM[i],
    );
    const fieldVariancesM2 = samples.map((_, i) => {
      let sum =
        ((zenithTotalDelaySigmaM * totalM[i]) / zenithTotalDelayM) ** 2 +
        weighed.covariance.data[i * (samples.length + 1)];
      for (let k = evenSize; k < size; k++)
        sum += variances[partOfMode[k - modesAt]] * linear.system.data[i * (size + 1) + k] ** 2;
      return sum;
    });
    const constantsM2: number[] = [];
    for (const [i, { arc }] of samples.entries())
      constantsM2[arc] = Math.min(constantsM2[arc] ?? fieldVariancesM2[i], fieldVariancesM2[i]);
    return {
      ...(satellite !== undefined && { satellite }),
      time: samples.map((sample) => formatUnix(Math.round(sample.timeS))),
      elevationDeg: samples.map(({ elevationRad }) => tidy(elevationRad / RAD_PER_DEG)),
      azimuthDeg: samples.map((sample) => tidy(azimuthDegOf(sample))),
      totalM: totalM.map(tidy),
      totalSigmaM: samples.map(({ arc, sigma }) => tidy(Math.sqrt(constantsM2[arc] + sigma ** 2))),
    };
  });
}
