import { EARTH_ROTATION_RAD_PER_S } from "../../earth/constants.js";
import { rotateAboutZ } from "../../earth/vector.js";
import type { OrbitNode } from "../../formats/sp3.js";
import { countUpTo, usualStepS } from "../../inversion/order.js";
import type { ProductOf } from "./product.js";

/** How far a product is stretched past its ends: enough for the light time and the receiver's clock. */
export const REACH_S = 0.5;
const [NODES, FEWEST_NODES] = [10, 8];
/** One missing epoch is bridged; two are not. */
const LONGEST_GAP_STEPS = 2.5;
const LONGEST_GAP_S = 2000;

interface Node extends Omit<OrbitNode, "line"> {
  file: ProductOf<"orbits">;
  longestGapS: number;
  /** Lower is better. */
  rank: number;
}

const joins = (before: Node | undefined, after: Node | undefined): boolean =>
  !!before && !!after && after.gpsS - before.gpsS <= Math.max(before.longestGapS, after.longestGapS);

/** Observed nodes before predicted ones, each in the files' order. A poorer node is taken only where the better leave a gap. */
function bestNodes(satellite: string, files: readonly ProductOf<"orbits">[]): Node[] {
  let chosen: Node[] = [];
  for (const [rank, file] of [...files, ...files].entries()) {
    const part = file.orbits.get(satellite)?.filter(({ isPredicted }) => isPredicted === rank >= files.length) ?? [];
    const stepS = usualStepS(Float64Array.from(part, ({ gpsS }) => gpsS));
    const longestGapS = Math.min(LONGEST_GAP_STEPS * Math.max(stepS, 450), LONGEST_GAP_S);
    const timesS = chosen.map(({ gpsS }) => gpsS);
    const fresh = part.filter(({ gpsS }) => {
      const next = countUpTo(timesS, gpsS);
      return timesS[next - 1] !== gpsS && !joins(chosen[next - 1], chosen[next]);
    });
    const added = fresh.map(({ gpsS, positionM, isPredicted, followsManoeuvre }) => ({
      gpsS,
      positionM,
      isPredicted,
      followsManoeuvre,
      file,
      longestGapS,
      rank,
    }));
    chosen = chosen.concat(added).sort((a, b) => a.gpsS - b.gpsS);
  }
  return chosen;
}

/** One satellite's orbit from any number of SP3 files, interpolated by a polynomial in a frame that does not turn. */
export class Orbit {
  /** As `moveTo` leaves them: Earth-fixed at that instant; and position times velocity, for the relativistic clock term. */
  readonly positionM = new Float64Array(3);
  radialM2PerS = 0;
  private readonly nodes: Node[];
  private readonly gpsS: Float64Array;
  /** The node whose step is fitted, the nodes of the fit, and whether an unbroken orbit goes on from that node. */
  private fitted = { node: -1, count: 0, continues: false };
  private readonly fromNodeS = new Float64Array(NODES);
  private readonly coefficients = new Float64Array(3 * NODES);

  /** @param files best first. */
  constructor(satellite: string, files: readonly ProductOf<"orbits">[]) {
    this.nodes = bestNodes(satellite, files);
    this.gpsS = Float64Array.from(this.nodes, ({ gpsS }) => gpsS);
  }

  /**
   * Returns the poorer of the nodes around the time, or undefined where there is no orbit. The time is given in two parts
   * because one number would round it to 0.2 µs.
   */
  moveTo(gpsS: number, laterS: number): Pick<Node, "file" | "isPredicted"> | undefined {
    const { nodes, coefficients, fromNodeS, positionM } = this;
    const node = countUpTo(this.gpsS, gpsS + laterS + REACH_S) - 1;
    if (node < 0) return undefined;
    if (node !== this.fitted.node) this.fit(node);
    const { count, continues } = this.fitted;
    const sinceS = gpsS - this.gpsS[node] + laterS;
    if (count < FEWEST_NODES || (!continues && sinceS > REACH_S)) return undefined;
    this.radialM2PerS = 0;
    for (let axis = 0; axis < 3; axis++) {
      let value = 0;
      let slope = 0;
      for (let k = count - 1; k >= 0; k--) {
        slope = slope * (sinceS - fromNodeS[k]) + value;
        value = value * (sinceS - fromNodeS[k]) + coefficients[3 * k + axis];
      }
      positionM[axis] = value;
      this.radialM2PerS += value * slope;
    }
    const cos = Math.cos(EARTH_ROTATION_RAD_PER_S * sinceS);
    const sin = Math.sin(EARTH_ROTATION_RAD_PER_S * sinceS);
    const xM = positionM[0];
    positionM[0] = cos * xM + sin * positionM[1];
    positionM[1] = cos * positionM[1] - sin * xM;
    return sinceS > REACH_S && nodes[node + 1].rank > nodes[node].rank ? nodes[node + 1] : nodes[node];
  }

  /** Whether the orbit is unbroken from the node before this one. */
  private continuesTo(node: number): boolean {
    return joins(this.nodes[node - 1], this.nodes[node]) && !this.nodes[node].followsManoeuvre;
  }

  /** The nodes around a step, as evenly on both sides as those that are accepted allow. */
  private around(node: number, accepts: (other: Node) => boolean): Node[] {
    let [first, end] = [node, node + 1];
    while (end - first < NODES) {
      const hasEarlier = this.continuesTo(first) && accepts(this.nodes[first - 1]);
      const hasLater = this.continuesTo(end) && accepts(this.nodes[end]);
      if (hasLater && (!hasEarlier || end - node - 1 <= node - first)) end++;
      else if (hasEarlier) first--;
      else break;
    }
    return this.nodes.slice(first, end);
  }

  /** Newton's divided differences through the nodes around one, in the axes that the Earth has at that node. */
  private fit(node: number): void {
    const { coefficients, fromNodeS } = this;
    const { gpsS, file } = this.nodes[node];
    const continues = this.continuesTo(node + 1);
    // Two products differ by centimetres or more, which a polynomial through both would spread for an hour.
    const isAlike = (other: Node) => other.file.centre === file.centre && other.file.grade === file.grade;
    let used = this.around(node, isAlike);
    if (used.length < FEWEST_NODES || (continues && !isAlike(this.nodes[node + 1])))
      used = this.around(node, () => true);
    for (let k = 0; k < used.length; k++) {
      fromNodeS[k] = used[k].gpsS - gpsS;
      const turnedM = rotateAboutZ(used[k].positionM, EARTH_ROTATION_RAD_PER_S * fromNodeS[k]);
      for (let axis = 0; axis < 3; axis++) coefficients[3 * k + axis] = turnedM[axis];
    }
    for (let order = 1; order < used.length; order++) {
      for (let k = used.length - 1; k >= order; k--) {
        const spanS = fromNodeS[k] - fromNodeS[k - order];
        for (let at = 3 * k; at < 3 * k + 3; at++) coefficients[at] = (coefficients[at] - coefficients[at - 3]) / spanS;
      }
    }
    this.fitted = { node, count: used.length, continues };
  }
}
