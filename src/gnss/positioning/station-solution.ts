import { add, norm, scale, subtract } from "../../earth/vector.js";
import { InputError } from "../../errors.js";
import type { Setup } from "../../formats/rinex/observation-header.js";
import type { GnssSystem, Positioning } from "../../schemas/rinex.js";
import { type Findings, quote } from "../findings.js";
import type { Inputs } from "../inputs.js";
import { AntennaCatalogue } from "../products/antennas.js";
import type { ClockSource } from "../products/clocks.js";
import { ofKind } from "../products/product.js";
import { buildTracks, type Timeline } from "../receiver/tracks.js";
import { fromEastNorthUp, type Site, siteAt, toEastNorthUp } from "../site.js";
import { codePositionM } from "./code-position.js";
import { checkKinds, checkSightings, checkTracks, noteStrays } from "./coverage.js";
import { type Solution, solvePosition } from "./positioning.js";
import { RangeModel } from "./range-model.js";
import { Sightings } from "./sightings.js";
import { ZenithDelays } from "./zenith-delay.js";

/** East, north and up: the daily scatter of float solutions beyond their formal errors. */
const UNSEEN_POSITION_SIGMAS_M = [0.005, 0.005, 0.01];
/** What the want of a calibration does to the zenith delay and to the height. */
const ANTENNA_SIGMAS_M = { none: { delay: 0.02, height: 0.1 }, noRadome: { delay: 0.005, height: 0.02 } };
/** Above 10°, a wrong height moves the zenith delay by about this part of it. */
const DELAY_PER_HEIGHT = 0.4;
const WORST_GIVEN_POSITION_M = 0.5;
const POOR_MISFIT = 2;
const FINE_CLOCK_STEP_S = 60;

export interface StationSolution {
  setup: Setup;
  /** The antenna's reference point. */
  site: Site;
  timeline: Timeline;
  solution: Solution;
  zenithDelays: ZenithDelays;
  positioning: Positioning;
}

function findReceiver(catalogue: AntennaCatalogue, setup: Setup, hasAntex: boolean, findings: Findings) {
  const found = catalogue.receiver(setup);
  const type = quote(setup.antennaType);
  if (!found) {
    const cause = hasAntex ? `The ANTEX files do not have the antenna ${type}` : "There is no ANTEX file";
    const detail = `${cause}, so the zenith delay may be 2 cm off. Add the IGS's, and check the header's antenna type.`;
    findings.affectWindows({ code: "noAntennaModel", effect: "degraded", detail });
    return { antenna: undefined, sigmasM: ANTENNA_SIGMAS_M.none };
  }
  if (!found.lacksRadome) return { antenna: found.antenna, sigmasM: { delay: 0, height: 0 } };
  const detail = `The ANTEX files have the antenna ${type} only without its radome; that calibration was used.`;
  findings.affectWindows({ code: "noRadomeModel", effect: "note", detail });
  return { antenna: found.antenna, sigmasM: ANTENNA_SIGMAS_M.noRadome };
}

/** Compares the user's position with the estimate, and returns the error that the difference brings to the delay. */
function checkGivenPosition(missM: number[], sigmasM: number[], findings: Findings): number {
  const [value, threshold] = [norm(missM), 3 * norm(sigmasM)];
  const finding = `The given position is ${value.toFixed(2)} m from the one that the observations show`;
  const remedy = "Give the marker's position in the orbits' frame at this date, or let it be estimated.";
  if (value > WORST_GIVEN_POSITION_M + threshold) throw InputError.at("/positionM", `${finding}. ${remedy}`);
  if (value > threshold) {
    findings.affectWindows({
      code: "givenPositionDisagrees",
      effect: "degraded",
      detail: `${finding}. ${remedy}`,
      value,
      threshold,
    });
  }
  return DELAY_PER_HEIGHT * Math.abs(missM[2]);
}

/** What the solution used, with a flag for each thing that makes it poorer. */
function review({ unknowns, misfit, clockM, residualRmsM }: Solution, sources: ClockSource[], findings: Findings) {
  const { sightings, transmitters } = unknowns.model;
  const [used, kinds, epochs] = [new Set<number>(), new Set<ClockSource["kind"]>(), new Set<number>()];
  let clockStepS = 0;
  for (const [index, cell] of sightings.cells.entries()) {
    if (Number.isNaN(clockM[index])) continue;
    epochs.add(sightings.epoch[cell[0]]);
    kinds.add(sources[sightings.clockSource[cell[0]]].kind);
    clockStepS = Math.max(clockStepS, sightings.clockStepS[cell[0]]);
    for (const row of cell) if (unknowns.arcs.ofRow[row] >= 0) used.add(sightings.track[row]);
  }
  if (clockStepS > FINE_CLOCK_STEP_S) {
    const detail = `Satellite clocks were interpolated over ${Math.round(clockStepS / 60)} minutes, which widens the errors. A 30 s clock file narrows them.`;
    findings.affectWindows({
      code: "interpolatedClocks",
      effect: "note",
      detail,
      value: clockStepS,
      threshold: FINE_CLOCK_STEP_S,
    });
  }
  const uncalibrated = [...used].filter((track) => !transmitters[track].isCalibrated).length;
  if (uncalibrated > 0) {
    findings.note(
      "satelliteAntennasEstimated",
      `${uncalibrated} of ${used.size} satellites have no ANTEX entry that is sure to hold on this date, so their antenna offsets were estimated. A newer ANTEX file has them.`,
    );
  }
  if (misfit > POOR_MISFIT) {
    const detail =
      "The phases above 10° scatter far more than a geodetic station's. Look for multipath, a loose antenna or poor orbits.";
    findings.affectWindows({ code: "poorPhaseFit", effect: "degraded", detail, value: misfit, threshold: POOR_MISFIT });
  }
  return {
    systems: [...new Set([...used].map((track) => sightings.tracks[track].system.name))].sort(),
    clocks: kinds.size > 1 ? ("mixed" as const) : [...kinds][0],
    epochCount: epochs.size,
    satelliteCount: used.size,
    phaseResidualRmsM: residualRmsM,
  };
}

/** From the files' contents to the station's position, clock and zenith delay. */
export function solveStation(
  inputs: Inputs,
  givenM: number[] | undefined,
  systems: GnssSystem[] | undefined,
  findings: Findings,
): StationSolution {
  const setup = checkKinds(inputs);
  const orbitFiles = ofKind(inputs.products, "orbits");
  const antennas = ofKind(inputs.products, "antennas").flatMap((file) => file.antennas);
  for (const { channels } of ofKind(inputs.products, "navigation"))
    for (const [satellite, channel] of channels) inputs.log.glonassChannels.set(satellite, channel);
  const { timeline, tracks, lacks } = buildTracks(inputs.log);
  checkTracks(timeline, tracks, lacks, systems);
  const sources: ClockSource[] = [
    ...ofKind(inputs.products, "clocks").map(({ clocks: table }) => ({ table, kind: "clockFile" as const })),
    ...orbitFiles.map(({ clocks }) => ({ table: clocks, kind: "orbitFile" as const })),
  ];
  const sightings = new Sightings(timeline, tracks, orbitFiles, sources);
  checkSightings(sightings, inputs, sources, lacks, findings);

  const [{ frame, antennaModel }] = orbitFiles;
  const catalogue = new AntennaCatalogue(antennas, antennaModel ?? frame);
  const receiver = findReceiver(catalogue, setup, antennas.length > 0, findings);
  const rough = siteAt(codePositionM(sightings));
  const model = new RangeModel(sightings, rough, catalogue, receiver.antenna);
  noteStrays(model, findings);
  const { free, hold } = solvePosition(model);

  const shiftOf = ({ values, unknowns }: Solution) => [...values.subarray(unknowns.position)];
  const toAntennaM = fromEastNorthUp(rough.frame, setup.offsetEastNorthUpM);
  let [solution, variances, extraSigmaM] = [free, free.normals.variances(), receiver.sigmasM.delay];
  let sigmasM = UNSEEN_POSITION_SIGMAS_M.map((unseenM, axis) =>
    Math.hypot(Math.sqrt(variances[free.unknowns.position + axis]), unseenM, axis === 2 ? receiver.sigmasM.height : 0),
  );
  if (givenM) {
    const shiftM = toEastNorthUp(rough.frame, subtract(add(givenM, toAntennaM), rough.positionM));
    extraSigmaM = Math.hypot(extraSigmaM, checkGivenPosition(subtract(shiftM, shiftOf(free)), sigmasM, findings));
    solution = hold(shiftM);
    variances = solution.normals.variances();
    sigmasM = scale(sigmasM, 0);
  }

  const site = siteAt(add(rough.positionM, fromEastNorthUp(rough.frame, shiftOf(solution))));
  const markerPositionM = givenM ?? subtract(site.positionM, toAntennaM);
  const positioning: Positioning = {
    markerPositionM,
    sigmaEastNorthUpM: sigmasM,
    source: givenM ? "given" : "estimated",
    frame,
    ...(setup.approximatePositionM && { headerDistanceM: norm(subtract(markerPositionM, setup.approximatePositionM)) }),
    ellipsoidHeightM: site.ellipsoidHeightM,
    antenna: setup.antennaType,
    ...review(solution, sources, findings),
  };
  return {
    setup,
    site,
    timeline,
    solution,
    zenithDelays: new ZenithDelays(solution, variances, extraSigmaM),
    positioning,
  };
}
