import { gpsToUnixS } from "../../earth/time-scales.js";
import type { Arcs } from "./arcs.js";
import { gradientMappingPerCosine } from "./mapping.js";
import type { RangeModel } from "./range-model.js";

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

/** How many terms of an equation all satellites of an epoch share, and how many it has in all. */
export const [SHARED_TERMS, TERMS] = [11, 14];

/** The unknowns of the positioning, numbered by the time at which each last appears; and the equation of each sighting. */
export class Unknowns {
  count = 0;
  readonly wetDelay = new Nodes(300);
  readonly eastGradient = new Nodes(3600);
  readonly northGradient = new Nodes(3600);
  /** By arc; -1 for an arc that is not used. */
  readonly constants: Int32Array;
  /** The first of two for each track: its antenna's offset along x and z. */
  readonly offsets: number;
  /** The first of two: the vertical tide of ocean loading, in phase and in quadrature. */
  readonly loading: number;
  /** The first of three: east, north and up. */
  readonly position: number;
  /** The indexes and the coefficients of the equation last asked for. */
  readonly indexes = new Int32Array(TERMS);
  readonly coefficients = new Float64Array(TERMS);
  private epoch = { index: -1, wetPart: 0, gradientPart: 0, cos: 0, sin: 0 };

  constructor(
    readonly model: RangeModel,
    readonly arcs: Arcs,
  ) {
    const { sightings } = model;
    const { cells, tracks } = sightings;
    this.constants = new Int32Array(arcs.constantM.length).fill(-1);
    const pending: { lastUnixS: number; assign: (index: number) => void }[] = [];
    for (const arc of new Set(arcs.ofRow)) {
      if (arc >= 0)
        pending.push({ lastUnixS: gpsToUnixS(arcs.endGpsS[arc]), assign: (index) => (this.constants[arc] = index) });
    }
    const timesS = cells.map((cell) => gpsToUnixS(sightings.gpsS(cell[0])));
    for (const { stepS, unknowns } of [this.wetDelay, this.eastGradient, this.northGradient]) {
      const starts = [...new Set(timesS.map((unixS) => Math.floor(unixS / stepS)))];
      for (const node of new Set(starts.flatMap((start) => [start, start + 1]))) {
        pending.push({ lastUnixS: (node + 1) * stepS, assign: (index) => unknowns.set(node, index) });
      }
    }
    for (const { assign } of pending.sort((a, b) => a.lastUnixS - b.lastUnixS)) assign(this.count++);
    this.offsets = this.count;
    this.loading = this.offsets + 2 * tracks.length;
    this.position = this.loading + 2;
    this.count = this.position + 3;
    this.indexes.set([this.position, this.position + 1, this.position + 2, this.loading, this.loading + 1]);
  }

  /** Sets `indexes` and `coefficients` for a row, and returns its residual less the standard hydrostatic delay. */
  equation(row: number): number {
    const { model, indexes, coefficients } = this;
    if (model.sightings.epoch[row] !== this.epoch.index) this.moveTo(row);
    const { wetPart, gradientPart, cos, sin } = this.epoch;
    const up = model.up[row];
    const wet = model.mapping.wet(up);
    const gradient = gradientMappingPerCosine(up);
    coefficients[0] = -model.east[row];
    coefficients[1] = -model.north[row];
    coefficients[2] = -up;
    coefficients[3] = -up * cos;
    coefficients[4] = -up * sin;
    coefficients[5] = wet * (1 - wetPart);
    coefficients[6] = wet * wetPart;
    coefficients[7] = gradient * model.east[row] * (1 - gradientPart);
    coefficients[8] = gradient * model.east[row] * gradientPart;
    coefficients[9] = gradient * model.north[row] * (1 - gradientPart);
    coefficients[10] = gradient * model.north[row] * gradientPart;
    coefficients[11] = model.perOffsetX[row];
    coefficients[12] = model.perOffsetZ[row];
    coefficients[13] = 1;
    indexes[11] = this.offsets + 2 * model.sightings.track[row];
    indexes[12] = indexes[11] + 1;
    indexes[13] = this.arcs.ofRow[row] < 0 ? -1 : this.constants[this.arcs.ofRow[row]];
    return model.wetResidualM(row);
  }

  /** A high row's residual after all the unknowns but its constant: the receiver's clock, the constant and noise. */
  unexplainedM(row: number, values: Float64Array): number {
    let residualM = this.equation(row);
    for (let term = 0; term < TERMS - 1; term++) residualM -= this.coefficients[term] * values[this.indexes[term]];
    return residualM;
  }

  /** Any row's residual after the position and the antenna's offset: it still holds all of the air's delay. */
  delayedM(row: number, values: Float64Array): number {
    this.equation(row);
    let residualM = this.model.residualM[row];
    for (const term of [0, 1, 2, 3, 4, 11, 12]) residualM -= this.coefficients[term] * values[this.indexes[term]];
    return residualM;
  }

  private moveTo(row: number): void {
    const gpsS = this.model.sightings.gpsS(row);
    const [wet, east, north] = [this.wetDelay, this.eastGradient, this.northGradient].map((nodes) =>
      nodes.around(gpsToUnixS(gpsS)),
    );
    this.indexes.set([wet.before, wet.after, east.before, east.after, north.before, north.after], 5);
    const [cos, sin] = [Math.cos(M2_RAD_PER_S * gpsS), Math.sin(M2_RAD_PER_S * gpsS)];
    this.epoch = { index: this.model.sightings.epoch[row], wetPart: wet.part, gradientPart: east.part, cos, sin };
  }
}
