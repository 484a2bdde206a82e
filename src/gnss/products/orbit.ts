import { rotateAboutZ } from "../../earth/vector.js";
import type { OrbitFile, OrbitNode } from "../../formats/sp3.js";
import { countUpTo, usualStepS } from "../series.js";

export const EARTH_ROTATION_RAD_PER_S = 7.2921151467e-5;
/** How far a product is stretched past its ends: enough for the light time and the receiver's clock. */
export const REACH_S = 0.5;
const [NODES, FEWEST_NODES] = [10, 8];
/** One missing epoch is bridged; two are not. */
const LONGEST_GAP_STEPS = 2.5;
const LONGEST_GAP_S = 2000;

export interface OrbitState {
  /** Earth-fixed at that instant. */
  positionM: number[];
  /** Position times velocity, for the relativistic clock term. */
  radialM2PerS: number;
}

/** One satellite's orbit from any number of SP3 files, interpolated by a polynomial in a frame that does not turn. */
export class Orbit {
  private readonly gpsS: number[] = [];
  private readonly positionsM: number[] = [];
  /** For each node, the first node of its unbroken stretch, and the end of that stretch. */
  private readonly firsts: number[] = [];
  private readonly ends: number[] = [];
  private fitted = { node: -1, first: 0, count: 0 };
  private readonly coefficients = new Float64Array(3 * NODES);

  constructor(satellite: string, files: readonly OrbitFile[]) {
    const parts = files.map((file) => file.orbits.get(satellite)).filter((nodes) => nodes !== undefined);
    parts.sort((a, b) => a[0].gpsS - b[0].gpsS || a.length - b.length);
    // Where files overlap the later one takes over: its start is observed where the other's end may be predicted.
    for (const [i, part] of parts.entries()) {
      const later = parts.slice(i + 1).find((other) => other[other.length - 1].gpsS >= part[part.length - 1].gpsS);
      this.append(part, later?.[0].gpsS ?? Number.POSITIVE_INFINITY);
    }
    for (let i = this.gpsS.length - 1; i >= 0; i--) {
      this.ends[i] = this.firsts[i + 1] === this.firsts[i] ? this.ends[i + 1] : i + 1;
    }
  }

  private append(nodes: OrbitNode[], untilS: number): void {
    const longestGapS = Math.min(
      LONGEST_GAP_STEPS * Math.max(usualStepS(Float64Array.from(nodes, ({ gpsS }) => gpsS)), 450),
      LONGEST_GAP_S,
    );
    for (const { gpsS: timeS, positionM, followsManoeuvre } of nodes) {
      const gapS = timeS - (this.gpsS.at(-1) ?? Number.NEGATIVE_INFINITY);
      if (gapS <= 0 || timeS >= untilS) continue;
      const continues = gapS <= longestGapS && !followsManoeuvre;
      this.firsts.push(continues ? this.firsts[this.gpsS.length - 1] : this.gpsS.length);
      this.ends.push(0);
      this.gpsS.push(timeS);
      this.positionsM.push(...positionM);
    }
  }

  /** The time is given in two parts because one number would round it to 0.2 µs. Undefined where there is no orbit. */
  at(gpsS: number, laterS: number): OrbitState | undefined {
    const node = countUpTo(this.gpsS, gpsS + laterS + REACH_S) - 1;
    if (node < 0 || this.ends[node] - this.firsts[node] < FEWEST_NODES) return undefined;
    const sinceS = gpsS - this.gpsS[node] + laterS;
    if (node + 1 === this.ends[node] && sinceS > REACH_S) return undefined;
    if (node !== this.fitted.node) this.fit(node);
    const { first, count } = this.fitted;
    const positionM = [0, 0, 0];
    let radialM2PerS = 0;
    for (let axis = 0; axis < 3; axis++) {
      let value = 0;
      let slope = 0;
      for (let k = count - 1; k >= 0; k--) {
        const fromNodeS = sinceS - (this.gpsS[first + k] - this.gpsS[node]);
        slope = slope * fromNodeS + value;
        value = value * fromNodeS + this.coefficients[3 * k + axis];
      }
      positionM[axis] = value;
      radialM2PerS += value * slope;
    }
    return { positionM: rotateAboutZ(positionM, -EARTH_ROTATION_RAD_PER_S * sinceS), radialM2PerS };
  }

  /** Newton's divided differences through the nodes around one, in the axes that the Earth has at that node. */
  private fit(node: number): void {
    const { gpsS, coefficients } = this;
    const count = Math.min(NODES, this.ends[node] - this.firsts[node]);
    const first = Math.max(this.firsts[node], Math.min(node + 1 - NODES / 2, this.ends[node] - count));
    for (let k = 0; k < count; k++) {
      const positionM = this.positionsM.slice(3 * (first + k), 3 * (first + k + 1));
      coefficients.set(rotateAboutZ(positionM, EARTH_ROTATION_RAD_PER_S * (gpsS[first + k] - gpsS[node])), 3 * k);
    }
    for (let order = 1; order < count; order++) {
      for (let k = count - 1; k >= order; k--) {
        const spanS = gpsS[first + k] - gpsS[first + k - order];
        for (let at = 3 * k; at < 3 * k + 3; at++) coefficients[at] = (coefficients[at] - coefficients[at - 3]) / spanS;
      }
    }
    this.fitted = { node, first, count };
  }
}
