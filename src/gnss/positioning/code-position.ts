import { add, dot, norm, scale, unit, vectorAt } from "../../earth/vector.js";
import { InputError } from "../../errors.js";
import { median } from "../../inversion/statistics.js";
import type { Sightings } from "./sightings.js";
import { Skyline } from "./skyline.js";

const MOST_CELLS = 24;
const [MOST_STEPS, SETTLED_M] = [30, 0.5];
/** Nearer than this, elevations are known well enough to allow for the air. */
const NEAR_M = 10_000;
const FEWEST_SATELLITES = 4;
const EARTH_RADIUS_M = 6_371_000;
const ZENITH_DELAY_M = 2.4;
/** Beyond this a code is down-weighted; a median beyond the second means that nothing fits. */
const [USUAL_MISFIT_M, WORST_MISFIT_M] = [5, 100];
const AXES = [0, 1, 2];

/** One Gauss-Newton step, with each epoch's clock taken out, and little weight on codes that fit worse than most did. */
function improve(sightings: Sightings, cells: Int32Array[], positionM: number[], lastMisfitM: number) {
  const usualM = Math.max(USUAL_MISFIT_M, 2 * lastMisfitM);
  const normals = new Skyline(new Int32Array(3));
  let right = [0, 0, 0];
  const misfitsM: number[] = [];
  for (const cell of cells) {
    const rows = Array.from(cell, (row) => {
      const lineM = sightings.lineOfSightM(row, positionM);
      const sine = lastMisfitM < NEAR_M ? Math.max(0.02, dot(unit(lineM), unit(positionM))) : 1;
      return { toward: unit(lineM), sine, residualM: sightings.codeM[row] - norm(lineM) - ZENITH_DELAY_M / sine };
    });
    const clockM = median(rows.map(({ residualM }) => residualM));
    let [sum, sumWeight, sumM] = [[0, 0, 0], 0, 0];
    for (const { toward, sine, residualM } of rows) {
      const misfitM = residualM - clockM;
      const weight = sine ** 2 / (1 + (misfitM / usualM) ** 2);
      misfitsM.push(Math.abs(misfitM));
      normals.addOuter(AXES, toward, 3, weight);
      right = add(right, scale(toward, -weight * misfitM));
      [sum, sumWeight, sumM] = [add(sum, scale(toward, weight)), sumWeight + weight, sumM + weight * misfitM];
    }
    normals.addOuter(AXES, sum, 3, -1 / sumWeight);
    right = add(right, scale(sum, sumM / sumWeight));
  }
  const stepM = normals.factorise() ? vectorAt(normals.solve(Float64Array.from(right))) : [0, 0, 0];
  return { positionM: add(positionM, stepM), misfitM: median(misfitsM), stepM: norm(stepM) };
}

function fitCells(sightings: Sightings, cells: Int32Array[]) {
  const overhead = cells
    .flatMap((cell) => Array.from(cell, (row) => sightings.lineOfSightM(row, [0, 0, 0])))
    .reduce(add);
  let fit = { positionM: scale(unit(overhead), EARTH_RADIUS_M), misfitM: EARTH_RADIUS_M, stepM: EARTH_RADIUS_M };
  for (let step = 0; step < MOST_STEPS && fit.stepM > SETTLED_M; step++)
    fit = improve(sightings, cells, fit.positionM, fit.misfitM);
  return fit;
}

/** The antenna's position to a few metres, from the codes alone. It owes nothing to the header, which may be wrong. */
export function codePositionM(sightings: Sightings): number[] {
  const usable = sightings.cells.filter(({ length }) => length >= FEWEST_SATELLITES);
  const cells = usable.filter((_, i) => i % Math.ceil(usable.length / MOST_CELLS) === 0);
  if (cells.length === 0) {
    throw new InputError(
      `No epoch has ${FEWEST_SATELLITES} satellites with two frequencies, an orbit and a clock. ` +
        "Supply orbits and clocks for all the systems observed.",
    );
  }
  let fit = fitCells(sightings, cells);
  // A satellite overhead has such leverage that it can be kilometres off and still seem to fit.
  for (let track = 0; track < sightings.tracks.length && !(fit.misfitM < 2 * USUAL_MISFIT_M); track++) {
    const without = fitCells(
      sightings,
      cells.map((cell) => cell.filter((row) => sightings.track[row] !== track)),
    );
    if (without.misfitM < fit.misfitM / 2) fit = without;
  }
  if (fit.misfitM <= WORST_MISFIT_M && Math.abs(norm(fit.positionM) - EARTH_RADIUS_M) < 30_000) return fit.positionM;
  throw new InputError(
    "The pseudoranges fit no fixed place on the ground with these orbits. Check that the receiver stood still, and " +
      "that the dates and the time system (TIME OF FIRST OBS) of the observations are right.",
  );
}
