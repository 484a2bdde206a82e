import { gpsToUnixS } from "../../earth/time-scales.js";
import type { Arcs } from "./arcs.js";
import type { RangeModel } from "./range-model.js";
import { NODE_STEP_S, STEPS_IN_DRIFT } from "./wander.js";

/** The principal lunar tide, which dominates the ocean's load on a coast. */
const M2_RAD_PER_S = (2 * Math.PI) / 44_714.16;

/** A quantity that is linear between nodes at round UTC times. Only nodes beside an epoch exist. */
export class Nodes {
  /** From a node's time, in steps since 1970, to the index of its unknown; in order of time. */
  readonly unknowns = new Map<number, number>();

  constructor(readonly stepS: number) {}

  /** The two unknowns around a time, and the weight of the second. */
  around(unixS: number): { before: number; after: number; part: number } {
    const node = Math.floor(unixS / this.stepS);
    return {
      before: this.unknowns.get(node) ?? -1,
      after: this.unknowns.get(node + 1) ?? -1,
      part: unixS / this.stepS - node,
    };
  }
}

/** How many terms of an equation all satellites of an epoch share, and how many it may have in all. */
export const [SHARED_TERMS, MOST_TERMS] = [11, 15];
/** The first of these move the antenna. */
const POSITION_TERMS = 5;

/** The indexes of one arc's unknowns. */
interface Levels {
  /** One constant; or, where the range wanders, a level at each node from `firstNode` on. */
  levels: number[];
  firstNode: number;
  drifts: number[];
}

/** The unknowns of the positioning, numbered by the time at which each last appears; and the equation of each sighting. */
export class Unknowns {
  count = 0;
  readonly wetDelay = new Nodes(NODE_STEP_S);
  readonly eastGradient = new Nodes(3600);
  readonly northGradient = new Nodes(3600);
  /** By arc; undefined for an arc that is not used. */
  readonly ofArc: (Levels | undefined)[];
  /** By track, the first of two: its antenna's offset along x and z. -1 if only broadcast orbits serve it. */
  readonly offsets: Int32Array;
  /** The first of two: the vertical tide of ocean loading, in phase and in quadrature. */
  readonly loading: number;
  /** The first of three: east, north and up. */
  readonly position: number;
  /** The equation last asked for: its terms, of which those from `levelTerm` on are the arc's. */
  readonly indexes = new Int32Array(MOST_TERMS);
  readonly coefficients = new Float64Array(MOST_TERMS);
  termCount = 0;
  levelTerm = 0;
  /** Its epoch: the node before, and the part of the way from there to the next. */
  node = 0;
  nodePart = 0;
  private epoch = -1;
  private gradientPart = 0;
  private tideCos = 0;
  private tideSin = 0;
  /** By epoch. */
  private readonly unixS: Float64Array;

  constructor(
    readonly model: RangeModel,
    readonly arcs: Arcs,
  ) {
    const { sightings } = model;
    this.unixS = sightings.timeline.gpsS.map(gpsToUnixS);
    const pending: { lastUnixS: number; assign: (index: number) => void }[] = [];
    this.ofArc = arcs.firstRow.map((first, arc) => {
      if (arcs.ofRow[first] < 0) return undefined;
      const [fromS, untilS] = [first, arcs.lastRow[arc]].map((row) => this.unixS[sightings.epoch[row]]);
      const own: Levels = { levels: [], firstNode: Math.floor(fromS / NODE_STEP_S), drifts: [] };
      const stepCount = sightings.wanderOf(first) ? Math.floor(untilS / NODE_STEP_S) + 1 - own.firstNode : 0;
      const add = (list: number[], lastStep: number) =>
        pending.push({
          lastUnixS: stepCount ? (own.firstNode + Math.min(lastStep, stepCount) + 1) * NODE_STEP_S : untilS,
          assign: (index) => list.push(index),
        });
      for (let step = 0; step <= stepCount; step++) add(own.levels, step);
      for (let step = 0; step < stepCount; step += STEPS_IN_DRIFT) add(own.drifts, step + STEPS_IN_DRIFT);
      return own;
    });
    const timesS = [...this.unixS].filter((_, epoch) => sightings.rowCounts[epoch] > 0);
    for (const { stepS, unknowns } of [this.wetDelay, this.eastGradient, this.northGradient]) {
      const starts = [...new Set(timesS.map((unixS) => Math.floor(unixS / stepS)))];
      for (const node of new Set(starts.flatMap((start) => [start, start + 1]))) {
        pending.push({ lastUnixS: (node + 1) * stepS, assign: (index) => unknowns.set(node, index) });
      }
    }
    for (const { assign } of pending.sort((a, b) => a.lastUnixS - b.lastUnixS)) assign(this.count++);
    this.offsets = new Int32Array(sightings.tracks.length).fill(-1);
    for (let row = 0; row < sightings.count; row++) {
      if (this.offsets[sightings.track[row]] >= 0 || sightings.supplyOf(row).grade === "broadcast") continue;
      this.offsets[sightings.track[row]] = this.count;
      this.count += 2;
    }
    this.loading = this.count;
    this.position = this.loading + 2;
    this.count = this.position + 3;
    this.indexes.set([this.position, this.position + 1, this.position + 2, this.loading, this.loading + 1]);
  }

  /** Sets the equation of a row, and returns its residual less the standard hydrostatic delay. */
  equation(row: number): number {
    const { model, indexes, coefficients } = this;
    if (model.sightings.epoch[row] !== this.epoch) this.moveTo(row);
    const { nodePart, gradientPart } = this;
    const eastward = model.gradientMapping[row] * model.east[row];
    const northward = model.gradientMapping[row] * model.north[row];
    coefficients[0] = -model.east[row];
    coefficients[1] = -model.north[row];
    coefficients[2] = -model.up[row];
    coefficients[3] = -model.up[row] * this.tideCos;
    coefficients[4] = -model.up[row] * this.tideSin;
    coefficients[5] = model.wetMapping[row] * (1 - nodePart);
    coefficients[6] = model.wetMapping[row] * nodePart;
    coefficients[7] = eastward * (1 - gradientPart);
    coefficients[8] = eastward * gradientPart;
    coefficients[9] = northward * (1 - gradientPart);
    coefficients[10] = northward * gradientPart;
    let term = SHARED_TERMS;
    const offset = this.offsets[model.sightings.track[row]];
    if (offset >= 0) {
      indexes[term] = offset;
      coefficients[term++] = model.perOffsetX[row];
      indexes[term] = offset + 1;
      coefficients[term++] = model.perOffsetZ[row];
    }
    this.levelTerm = term;
    const own = this.arcs.ofRow[row] < 0 ? undefined : this.ofArc[this.arcs.ofRow[row]];
    if (own?.levels.length === 1) {
      indexes[term] = own.levels[0];
      coefficients[term++] = 1;
    } else if (own) {
      indexes[term] = own.levels[this.node - own.firstNode];
      coefficients[term++] = 1 - nodePart;
      indexes[term] = own.levels[this.node - own.firstNode + 1];
      coefficients[term++] = nodePart;
    }
    this.termCount = term;
    return model.wetResidualM[row];
  }

  /** A high row's residual after all the unknowns: the receiver's clock, the first value of its constant, and noise. */
  unexplainedM(row: number, values: Float64Array): number {
    let residualM = this.equation(row);
    for (let term = 0; term < this.termCount; term++) residualM -= this.coefficients[term] * values[this.indexes[term]];
    return residualM;
  }

  /** Any row's residual after the position and the antenna's offset: it still holds all of the air's delay. */
  delayedM(row: number, values: Float64Array): number {
    this.equation(row);
    let residualM = this.model.residualM[row];
    for (let term = 0; term < this.levelTerm; term++)
      if (term < POSITION_TERMS || term >= SHARED_TERMS)
        residualM -= this.coefficients[term] * values[this.indexes[term]];
    return residualM;
  }

  private moveTo(row: number): void {
    this.epoch = this.model.sightings.epoch[row];
    const unixS = this.unixS[this.epoch];
    const node = Math.floor(unixS / NODE_STEP_S);
    if (node !== this.node) {
      const around = [this.wetDelay, this.eastGradient, this.northGradient].map((nodes) => nodes.around(unixS));
      this.indexes.set(
        around.flatMap(({ before, after }) => [before, after]),
        POSITION_TERMS,
      );
    }
    this.node = node;
    this.nodePart = unixS / NODE_STEP_S - node;
    this.gradientPart = (unixS / this.eastGradient.stepS) % 1;
    this.tideCos = Math.cos(M2_RAD_PER_S * unixS);
    this.tideSin = Math.sin(M2_RAD_PER_S * unixS);
  }
}
