// Interpolation between a model's nodes, known only by their latitudes and longitudes. One way thus serves every grid.
import { RAD_PER_DEG } from "../earth/constants.js";
import type { ModelGrid } from "../formats/models/model.js";

export interface Place {
  latitudeDeg: number;
  longitudeDeg: number;
}

const KM_PER_DEG = 111.2;
/** The diagonal of a cell of 2.5°. */
const FURTHEST_KM = 400;
/** Outside a grid, as for a file of one point, the nearest node serves within this distance. */
const BESIDE_KM = 20;
/** Slopes are taken over the first of these distances to either side that the grid reaches: low rays cross as much. */
const SLOPE_REACHES_KM = [100, 50];
const SECTORS = 16;

/** East and north of a place, in kilometres along its parallel and meridian. */
interface Node {
  index: number;
  x: number;
  y: number;
}

export interface Stencil {
  nodes: number[];
  weights: number[];
  /** The RMS distance to the nodes. */
  distanceKm: number;
}

/** The stencil of a station and, where the grid reaches far enough, those to its north, south, east and west. */
export interface Stencils {
  centre: Stencil;
  sides?: { reachKm: number; stencils: Stencil[] };
}

export const eastOfDeg = (longitudeDeg: number, fromDeg: number): number =>
  ((longitudeDeg - fromDeg + 900) % 360) - 180;

function nodesNear({ latitudeDeg, longitudeDeg }: ModelGrid, place: Place): Node[] {
  const reachKm = FURTHEST_KM + SLOPE_REACHES_KM[0];
  const eastKmPerDeg = KM_PER_DEG * Math.cos(place.latitudeDeg * RAD_PER_DEG);
  const near: Node[] = [];
  for (let index = 0; index < latitudeDeg.length; index++) {
    const y = KM_PER_DEG * (latitudeDeg[index] - place.latitudeDeg);
    if (!(Math.abs(y) <= reachKm)) continue;
    const x = eastKmPerDeg * eastOfDeg(longitudeDeg[index], place.longitudeDeg);
    if (Math.abs(x) <= reachKm) near.push({ index, x, y });
  }
  return near;
}

const squared = ({ x, y }: Node): number => x * x + y * y;
const apartKm = (a: Omit<Node, "index">, b: Node): number => Math.hypot(a.x - b.x, a.y - b.y);

/** The nearest node in each direction from a point, measured from it. */
function surrounding(near: Node[], x: number, y: number): Node[] {
  const nearest: Node[] = [];
  for (const { index, x: nodeX, y: nodeY } of near) {
    const node = { index, x: nodeX - x, y: nodeY - y };
    const sector = Math.floor(SECTORS * (Math.atan2(node.y, node.x) / (2 * Math.PI) + 0.5)) % SECTORS;
    if (squared(node) < (nearest[sector] ? squared(nearest[sector]) : FURTHEST_KM ** 2)) nearest[sector] = node;
  }
  return nearest.filter(Boolean);
}

function toStencil(nodes: Node[], weights: number[]): Stencil {
  const used = [...weights.keys()].filter((i) => weights[i] > 1e-6);
  const total = used.reduce((sum, i) => sum + weights[i], 0);
  return {
    nodes: used.map((i) => nodes[i].index),
    weights: used.map((i) => weights[i] / total),
    distanceKm: Math.sqrt(used.reduce((sum, i) => sum + weights[i] * squared(nodes[i]), 0)),
  };
}

/** Of the triangles around the origin, the one whose corners are nearest by their weights: Delaunay's. */
function triangleAround(nodes: Node[]): { corners: Node[]; weights: number[] } | undefined {
  let best: { corners: Node[]; weights: number[]; cost: number } | undefined;
  for (let i = 2; i < nodes.length; i++) {
    for (let j = 1; j < i; j++) {
      for (let k = 0; k < j; k++) {
        const corners = [nodes[i], nodes[j], nodes[k]];
        const areas = corners.map(
          (_, c) => corners[(c + 1) % 3].x * corners[(c + 2) % 3].y - corners[(c + 1) % 3].y * corners[(c + 2) % 3].x,
        );
        const weights = areas.map((area) => area / (areas[0] + areas[1] + areas[2]));
        // On an edge the third corner has no weight, and must still be a near one.
        const cost = corners.reduce((sum, corner, c) => sum + (weights[c] + 1e-4) * squared(corner), 0);
        if (weights.every((weight) => weight > -1e-6) && !(best && best.cost <= cost))
          best = { corners, weights, cost };
      }
    }
  }
  return best;
}

/** Bilinear where the triangle is half of a grid's cell; otherwise linear in it. */
function stencilAt(near: Node[], x: number, y: number, besideKm: number): Stencil | undefined {
  const nodes = surrounding(near, x, y);
  const triangle = triangleAround(nodes);
  if (!triangle) {
    const [nearest] = nodes.sort((a, b) => squared(a) - squared(b));
    return nearest && squared(nearest) <= besideKm ** 2 ? toStencil([nearest], [1]) : undefined;
  }
  const { corners, weights } = triangle;
  const oppositeKm = corners.map((_, c) => apartKm(corners[(c + 1) % 3], corners[(c + 2) % 3]));
  const square = oppositeKm.indexOf(Math.max(...oppositeKm));
  const [c, a, b] = [0, 1, 2].map((turn) => corners[(square + turn) % 3]);
  const [u, v] = [1, 2].map((turn) => weights[(square + turn) % 3]);
  const across = { x: a.x + b.x - c.x + x, y: a.y + b.y - c.y + y };
  const slackKm = 0.2 * Math.min(...oppositeKm);
  const fourth = near.find((node) => Math.abs(node.y - across.y) < slackKm && apartKm(across, node) < slackKm);
  if (!fourth) return toStencil(corners, weights);
  const d = { index: fourth.index, x: fourth.x - x, y: fourth.y - y };
  return toStencil([c, a, b, d], [(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v]);
}

/** Nothing if the grid does not cover the place. */
export function stencilsAt(grid: ModelGrid, place: Place): Stencils | undefined {
  const near = nodesNear(grid, place);
  const centre = stencilAt(near, 0, 0, BESIDE_KM);
  if (!centre) return undefined;
  for (const reachKm of SLOPE_REACHES_KM) {
    const stencils = [
      [0, 1],
      [0, -1],
      [1, 0],
      [-1, 0],
    ].flatMap(([x, y]) => stencilAt(near, x * reachKm, y * reachKm, 0) ?? []);
    if (stencils.length === 4) return { centre, sides: { reachKm, stencils } };
  }
  return { centre };
}

/** The nodes that a place needs. */
export function nodesOf(grid: ModelGrid, place: Place): number[] {
  const { centre, sides } = stencilsAt(grid, place) ?? {};
  return [...new Set([centre, ...(sides?.stencils ?? [])].flatMap((stencil) => stencil?.nodes ?? []))];
}
