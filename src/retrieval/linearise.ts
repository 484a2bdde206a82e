import { LEVEL_COUNT, LEVELS_M } from "../atmosphere/levels.js";
import { addAt, addOuter, apply, applyTransposed, identity, type Matrix, zeros } from "../inversion/dense.js";
import { reduce } from "../inversion/reduce.js";
import type { LinearProblem } from "../inversion/statistical.js";
import type { EditLog } from "../observations/edits.js";
import { gradientResponse, SHARED_GRADIENT_SIGMA_M, sharesGradients } from "../observations/error-model.js";
import { predict } from "../observations/forward.js";
import { keepsEnough } from "../observations/prepare.js";
import { hasConstant, observationCount, type Sample, type Track } from "../observations/track.js";
import { Whitener } from "../observations/whitening.js";
import { Tracer } from "../rays/tracer.js";

const NORTH = LEVEL_COUNT;
const EAST = LEVEL_COUNT + 1;

/** One track's stretch of the whitened observations. */
export interface Block {
  whitener: Whitener;
  start: number;
  /** What the linearisation's air gives for each sample. */
  predicted: Float64Array;
}

/**
 * All observations, linear in the change of N from one profile. `kernel`, `data` and `noise` are the reduced problem;
 * the shared gradients are part of its noise.
 */
export interface Linearisation extends LinearProblem {
  blocks: Block[];
  /** Rows: each reduced observation as a sum of whitened ones. */
  basis: Matrix;
  /** The whitened misfit that no profile or gradient can change. */
  outside: Float64Array;
  /** The reduced observations' response to one standard deviation of the north and of the east gradient. */
  gradients?: [Float64Array, Float64Array];
}

/** The tracks of a retrieval, with the weights of their errors. */
export class Window {
  /** Multiplies every stated error. */
  noiseScale = 1;
  private readonly whiteners = new Map<Track, Whitener>();

  constructor(
    private readonly all: Track[],
    readonly layered: boolean,
    readonly log: EditLog,
  ) {}

  get tracks(): Track[] {
    return this.all.filter(({ samples }) => samples.length);
  }

  /** To be called when a track's samples or arcs have changed. */
  edited(track: Track): void {
    this.whiteners.delete(track);
    if (track.kind !== "zenithDelay") keepsEnough(track, this.log, observationCount(track));
  }

  widenErrors(factor: number): void {
    this.noiseScale *= factor;
    this.whiteners.clear();
  }

  /** Aims every ray through a profile (eq. 14). A sample that none reaches is set aside for good. */
  linearise(refractivity: Float64Array): Linearisation {
    const tracer = new Tracer(LEVELS_M, refractivity);
    for (;;) {
      const linear = this.attempt(tracer, refractivity);
      if (linear) return linear;
    }
  }

  private attempt(tracer: Tracer, refractivity: Float64Array): Linearisation | undefined {
    const { tracks } = this;
    const count = tracks.reduce((sum, { samples }) => sum + samples.length, 0);
    const responses = zeros(LEVEL_COUNT + 2, count);
    const misfit = new Float64Array(count);
    const kernel = new Float64Array(LEVEL_COUNT);
    const blocks: Block[] = [];
    let start = 0;
    let anyShared = false;
    for (const track of tracks) {
      const shared = !this.layered && sharesGradients(track);
      const predicted = new Float64Array(track.samples.length);
      const unreached: Sample[] = [];
      let constant = 0;
      for (const [i, sample] of track.samples.entries()) {
        const value = predict(track, sample, tracer, kernel);
        if (value === undefined) unreached.push(sample);
        predicted[i] = value ?? 0;
        // A constant may be thousands of kilometres: it goes before it can cost precision.
        if (hasConstant(track) && sample.arc !== track.samples[i - 1]?.arc) constant = sample.value - predicted[i];
        misfit[start + i] = sample.value - constant - predicted[i];
        for (let level = 0; level < LEVEL_COUNT; level++) responses.data[level * count + start + i] = kernel[level];
        if (!shared) continue;
        const response = SHARED_GRADIENT_SIGMA_M * gradientResponse(track, sample);
        responses.data[NORTH * count + start + i] = response * Math.cos(sample.azimuthRad);
        responses.data[EAST * count + start + i] = response * Math.sin(sample.azimuthRad);
      }
      if (unreached.length) {
        this.log.excludeUnreached(track, unreached);
        this.edited(track);
      } else {
        const whitener = this.whiteners.get(track) ?? new Whitener(track, this.layered, this.noiseScale);
        this.whiteners.set(track, whitener);
        whitener.whiten(misfit, start);
        for (let j = 0; j < responses.rows; j++) whitener.whiten(responses.data, j * count + start);
        blocks.push({ whitener, start, predicted });
      }
      start += predicted.length;
      anyShared ||= shared;
    }
    return blocks.length === tracks.length ? compress(blocks, responses, misfit, refractivity, anyShared) : undefined;
  }
}

function compress(
  blocks: Block[],
  responses: Matrix,
  misfit: Float64Array,
  refractivity: Float64Array,
  shared: boolean,
): Linearisation {
  // N at any height is known beforehand to a few per cent.
  const scales = new Float64Array(responses.rows).map((_, j) => (j < LEVEL_COUNT ? 0.04 * refractivity[j] : 1));
  const { basis, kernel: both } = reduce(responses, scales);
  const data = apply(basis, misfit);
  addAt(misfit, 0, -1, applyTransposed(basis, data), 0, misfit.length);

  const kernel = zeros(both.rows, LEVEL_COUNT);
  for (let i = 0; i < both.rows; i++) addAt(kernel.data, i * LEVEL_COUNT, 1, both.data, i * both.columns, LEVEL_COUNT);
  const column = (j: number) => data.map((_, i) => both.data[i * both.columns + j]);
  const gradients: Linearisation["gradients"] = shared ? [column(NORTH), column(EAST)] : undefined;
  const noise = identity(both.rows);
  for (const gradient of gradients ?? []) addOuter(noise, 1, gradient);
  return { kernel, data, noise, blocks, basis, outside: misfit, gradients };
}
