// What one solution of a station hands on to the next.

import { SECONDS_PER_DAY } from "../../earth/constants.js";
import { add, subtract } from "../../earth/vector.js";
import { rounded } from "../../inversion/statistics.js";
import { fromEastNorthUp, toEastNorthUp } from "../site.js";
import type { Adjustment } from "./adjustment.js";
import { type Constraint, LOADING_SIGMAS_M, lastingConstraints, near, WET_DELAY } from "./constraints.js";
import { CALIBRATED_SIGMAS_M } from "./range-model.js";
import { Skyline } from "./skyline.js";
import type { Unknowns } from "./unknowns.js";

/** In a day: plates, loading and the frame move the antenna, and the other waves beat with the main one. */
const WALKS_M = { position: 0.002, loading: 0.002 };
/** What another calibration, or better orbits, may do to the position. */
const NEW_MODEL_SIGMA_M = 0.1;
const WET_TERM = 5;

/** Plain JSON. */
export interface StationKnowledge {
  /** It holds the observations before this time, and none after. */
  unixS: number;
  /** Of the antenna's reference point, Earth-fixed. */
  positionM: number[];
  /** The main wave of the vertical ocean loading, in phase and in quadrature. */
  loadingM: number[];
  zenithDelayM: number;
  zenithDelayUnixS: number;
  /** Of east, north, up, the two of the loading, and the zenith delay. */
  covarianceM2: number[][];
  /** By satellite that ANTEX lacks: the antenna's offset along x and z, then the errors of the two. */
  offsetsM: Record<string, number[]>;
  /** The calibration and the loading table that it was learnt with, and whether with forecast orbits alone. */
  antenna: string;
  hasLoadingTable: boolean;
  isFromForecasts: boolean;
}

function conditionsOf({ model }: Unknowns) {
  const { calibration, loading } = model.equipment;
  const { type, serial, model: release } = calibration?.antenna ?? {};
  return {
    antenna: calibration ? `${type} ${serial} ${release?.slice(0, 5)}` : "",
    hasLoadingTable: loading !== undefined,
  };
}

/** The unknowns that the covariance is of, with the node of the wet delay that is nearest to a time. */
function termsAt({ position, loading, wetDelay }: Unknowns, unixS: number) {
  const apart = (node: number) => Math.abs(node * wetDelay.stepS - unixS);
  const [node, wet] = [...wetDelay.unknowns].reduce((best, entry) => (apart(entry[0]) < apart(best[0]) ? entry : best));
  return {
    indexes: [position, position + 1, position + 2, loading, loading + 1, wet],
    nodeUnixS: node * wetDelay.stepS,
  };
}

/** @param adjustment of the observations before `unixS`, under what was known before them. */
export function knowledgeOf(
  { unknowns, values, normals }: Adjustment,
  unixS: number,
  isFromForecasts: boolean,
  known?: StationKnowledge,
): StationKnowledge {
  const { site, sightings, transmitters, hydrostaticDelayM } = unknowns.model;
  const { indexes, nodeUnixS } = termsAt(unknowns, unixS);
  const whitened = (index: number) => normals.whiten(normals.unit(index));
  const covariance = (a: Float64Array, b: Float64Array) => a.reduce((sum, value, i) => sum + value * b[i], 0);
  const columns = indexes.map(whitened);
  const means = indexes.map((index) => values[index]);
  const offsetsM = { ...known?.offsetsM };
  for (const [track, { file, offsetM }] of transmitters.entries()) {
    const at = unknowns.offsets[track];
    if (file || at < 0) continue;
    const sigmasM = [at, at + 1].map(whitened).map((column) => Math.sqrt(covariance(column, column)));
    const entry = [offsetM[0] + values[at], offsetM[2] + values[at + 1], ...sigmasM];
    offsetsM[sightings.tracks[track].satellite] = entry.map((valueM) => rounded(valueM, 4));
  }
  return {
    unixS,
    positionM: add(site.positionM, fromEastNorthUp(site.frame, means)),
    loadingM: means.slice(3, WET_TERM),
    zenithDelayM: hydrostaticDelayM + means[WET_TERM],
    zenithDelayUnixS: nodeUnixS,
    covarianceM2: columns.map((a) => columns.map((b) => covariance(a, b))),
    offsetsM,
    ...conditionsOf(unknowns),
    isFromForecasts,
  };
}

/** What was known, as it bears on a new solution: the constraints on what lasts, and the position's shift and errors. */
export function priorOf(known: StationKnowledge, unknowns: Unknowns, isFromForecasts: boolean) {
  const { site, sightings, transmitters, hydrostaticDelayM } = unknowns.model;
  const { indexes, nodeUnixS } = termsAt(unknowns, known.zenithDelayUnixS);
  const { antenna, hasLoadingTable } = conditionsOf(unknowns);
  const days =
    Math.max(
      Math.abs(nodeUnixS - known.unixS),
      sightings.gpsS(sightings.cells[sightings.cells.length - 1][0]) - sightings.gpsS(sightings.cells[0][0]),
    ) / SECONDS_PER_DAY;
  const isNewModel = antenna !== known.antenna || (known.isFromForecasts && !isFromForecasts);
  const positionM2 = WALKS_M.position ** 2 * days + (isNewModel ? NEW_MODEL_SIGMA_M ** 2 : 0);
  const loadingM2 =
    WALKS_M.loading ** 2 * days + (hasLoadingTable === known.hasLoadingTable ? 0 : LOADING_SIGMAS_M.unmodelled ** 2);
  const wetM2 =
    (WET_DELAY.walkMPerRootHour ** 2 * Math.abs(nodeUnixS - known.zenithDelayUnixS)) / 3600 +
    (isNewModel ? NEW_MODEL_SIGMA_M ** 2 : 0);
  const grownM2 = [positionM2, positionM2, positionM2, loadingM2, loadingM2, wetM2];
  const covarianceM2 = known.covarianceM2.map((row, i) => row.with(i, row[i] + grownM2[i]));
  const shiftM = toEastNorthUp(site.frame, subtract(known.positionM, site.positionM));
  const means = [...shiftM, ...known.loadingM, known.zenithDelayM - hydrostaticDelayM];

  const unaided = lastingConstraints(unknowns);
  const offsets = unaided.offsets.flatMap((pair, track) => {
    const entry = known.offsetsM[sightings.tracks[track].satellite];
    const { file, offsetM } = transmitters[track];
    if (!entry || file) return pair;
    // Their errors are kept without what ties them together, so none is trusted more than a calibration.
    return pair.map(({ indexes: [index] }, i) =>
      near(index, entry[i] - offsetM[2 * i], Math.max(entry[2 + i], CALIBRATED_SIGMAS_M[i])),
    );
  });
  const station = jointly(indexes, means, covarianceM2) ?? unaided.station;
  return {
    constraints: [...offsets, ...station],
    shiftM,
    sigmasM: shiftM.map((_, axis) => Math.sqrt(covarianceM2[axis][axis])),
  };
}

/** Independent constraints that say the same as a mean with a covariance: the rows of its inverse Cholesky factor. */
function jointly(indexes: number[], means: number[], covariance: number[][]): Constraint[] | undefined {
  const factor = Skyline.of(covariance);
  if (!factor.factorise()) return undefined;
  const columns = means.map((_, j) => factor.whiten(factor.unit(j)));
  const values = factor.whiten(Float64Array.from(means));
  return means.map((_, i) => ({
    indexes,
    coefficients: columns.map((column) => column[i]),
    value: values[i],
    sigma: 1,
  }));
}
