import { LEVEL_COUNT, LEVELS_M } from "../atmosphere/levels.js";
import { addAt, addOuter, applyTransposed, column, identity, inner, type Matrix, zeros } from "../inversion/dense.js";
import { reduce } from "../inversion/reduce.js";
import type { LinearProblem } from "../inversion/statistical.js";
import type { EditLog } from "../observations/edits.js";
import { gradientResponse, SHARED_GRADIENT_SIGMA_M, sharesGradients } from "../observations/error-model.js";
import { predict } from "../observations/forward.js";
import { keepsEnough } from "../observations/prepare.js";
import { hasConstant, observationCount, type Sample, type Track } from "../observations/track.js";
import { Whitener } from "../observations/whitening.js";
import { Tracer } from "../rays/tracer.js";

/** A row of the system holds the kernel at each level, then the response to each shared error, then the misfit. */
const NORTH = LEVEL_COUNT;
const EAST = NORTH + 1;
const SURROUNDINGS = NORTH + 2;
const MISFIT = NORTH + 3;
const WIDTH = MISFIT + 1;

/** One track's stretch of the whitened observations. */
export interface Block {
  whitener: Whitener;
  start: number;
  /** What the linearisation's air gives for each sample. */
  predicted: Float64Array;
}

/**
 * All observations, linear in the change of N from one profile. `kernel`, `data` and `noise` are the reduced problem;
 * the shared errors are part of its noise.
 */
export interface Linearisation extends LinearProblem {
  blocks: Block[];
  /** Rows: each reduced observation as a sum of whitened ones. */
  basis: Matrix;
  /** The whitened misfit that no profile or shared error can change. */
  outside: Float64Array;
  /** The reduced observations' response to one standard deviation of the north and of the east gradient. */
  gradients?: [Float64Array, Float64Array];
}

/** The tracks of a retrieval, with the weights of their errors. */
export class Window {
  /** Multiplies every stated error. */
  noiseScale = 1;
  private readonly layered: boolean;
  private readonly whiteners = new Map<Track, Whitener>();

  constructor(
    private readonly all: Track[],
    readonly log: EditLog,
    /** From `surroundingsSigma`; absent for perfectly layered air. */
    private readonly surroundings?: Float64Array,
  ) {
    this.layered = !surroundings;
  }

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
    const system = zeros(count, WIDTH);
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
        const at = (start + i) * WIDTH;
        system.data.set(kernel, at);
        system.data[at + MISFIT] = sample.value - constant - predicted[i];
        if (this.surroundings && track.kind !== "zenithDelay")
          system.data[at + SURROUNDINGS] = inner(kernel, this.surroundings);
        if (!shared) continue;
        const response = SHARED_GRADIENT_SIGMA_M * gradientResponse(track, sample);
        system.data[at + NORTH] = response * Math.cos(sample.azimuthRad);
        system.data[at + EAST] = response * Math.sin(sample.azimuthRad);
      }
      if (unreached.length) {
        this.log.excludeUnreached(
          track,
          unreached,
          "the air that the observations ask for; the lowest of them may be faulty",
        );
        this.edited(track);
      } else {
        const whitener = this.whiteners.get(track) ?? new Whitener(track, this.layered, this.noiseScale);
        this.whiteners.set(track, whitener);
        whitener.whitenRows(system, start);
        blocks.push({ whitener, start, predicted });
      }
      start += predicted.length;
      anyShared ||= shared;
    }
    return blocks.length === tracks.length ? compress(blocks, system, refractivity, anyShared) : undefined;
  }
}

function compress(blocks: Block[], system: Matrix, refractivity: Float64Array, shared: boolean): Linearisation {
  const scales = new Float64Array(WIDTH).fill(1, NORTH, MISFIT);
  // N at any height is known beforehand to a few per cent.
  addAt(scales, 0, 0.04, refractivity, 0, LEVEL_COUNT);
  const { basis, reduced } = reduce(system, scales);
  const data = column(reduced, MISFIT);
  const outside = column(system, MISFIT);
  addAt(outside, 0, -1, applyTransposed(basis, data), 0, outside.length);

  const kernel = zeros(reduced.rows, LEVEL_COUNT);
  for (let i = 0; i < reduced.rows; i++) addAt(kernel.data, i * LEVEL_COUNT, 1, reduced.data, i * WIDTH, LEVEL_COUNT);
  const responses = [NORTH, EAST, SURROUNDINGS].map((j) => column(reduced, j));
  const gradients: Linearisation["gradients"] = shared ? [responses[0], responses[1]] : undefined;
  const noise = identity(reduced.rows);
  for (const response of responses) addOuter(noise, 1, response);
  return { kernel, data, noise, blocks, basis, outside, gradients };
}
