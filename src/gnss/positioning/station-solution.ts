import { unixToGpsS } from "../../earth/time-scales.js";
import { add, norm, scale, subtract, vectorAt } from "../../earth/vector.js";
import { InputError } from "../../errors.js";
import type { Setup } from "../../formats/rinex/observation-header.js";
import type { ProductGrade } from "../../schemas/products.js";
import type { GnssSystem, Positioning, RinexResult } from "../../schemas/rinex.js";
import type { Findings } from "../findings.js";
import type { Inputs } from "../inputs.js";
import { AntennaCatalogue } from "../products/antennas.js";
import { Choice, isForecast } from "../products/choice.js";
import { ofKind } from "../products/product.js";
import { noteLacks } from "../receiver/lacks.js";
import { buildTracks, type Timeline } from "../receiver/tracks.js";
import { fromEastNorthUp, type Site, siteAt, toEastNorthUp } from "../site.js";
import type { Adjustment } from "./adjustment.js";
import { codePositionM } from "./code-position.js";
import { heldAt } from "./constraints.js";
import { checkKinds, checkSightings, checkTracks } from "./coverage.js";
import { findEquipment } from "./equipment.js";
import { knowledgeOf, priorOf, type StationKnowledge } from "./knowledge.js";
import { noteLosses } from "./losses.js";
import { Positioner, type Solution } from "./positioning.js";
import { RangeModel } from "./range-model.js";
import { remarkOn } from "./remarks.js";
import { screen } from "./screening.js";
import { findSightings } from "./sightings.js";
import { Usage } from "./usage.js";
import { ZenithDelays } from "./zenith-delay.js";

/** East, north and up: the daily scatter of float solutions beyond their formal errors. */
const UNSEEN_POSITION_SIGMAS_M = { observed: [0.005, 0.005, 0.01], forecast: [0.02, 0.02, 0.02] };
/** Above 10°, a wrong height moves the zenith delay by about this part of it. */
const DELAY_PER_HEIGHT = 0.4;
const [GIVEN_HEIGHT_SIGMA_M, WORST_GIVEN_POSITION_M] = [0.03, 0.5];
/** Of the three axes together. A live station is tested at every piece, so chance must all but never reach it. */
const MOVED_SIGMAS = 5;

export interface StationSolution {
  setup: Setup;
  /** The antenna's reference point. */
  site: Site;
  timeline: Timeline;
  solution: Solution;
  zenithDelays: ZenithDelays;
  positioning: Positioning;
  /** The inputs' files, each product with what it served. */
  files: RinexResult["files"];
  /** How far the observations put the antenna from where it was known to be, if that is too far to be chance. */
  markerMovedM?: number;
  /** The same for the observations from a time on, against all before it. */
  movedSinceM(unixS: number): number | undefined;
  /** The poorest grade of the orbits and clocks that served between two times. */
  productGradeDuring(fromUnixS: number, untilUnixS: number): ProductGrade | undefined;
  /** What was known, and what the observations before this time add. Given with those after, nothing counts twice. */
  knowledgeAt(unixS: number): StationKnowledge;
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
  // Short of a contradiction, most of a difference from a poor estimate is the estimate's own error.
  const share = value > threshold ? 1 : 1 / (1 + (sigmasM[2] / GIVEN_HEIGHT_SIGMA_M) ** 2);
  return DELAY_PER_HEIGHT * share * Math.abs(missM[2]);
}

/** The distance between the position known and the one estimated without it, if their errors cannot explain it. */
function moveM(missM: number[], knownSigmasM: number[], sigmasM: number[]): number | undefined {
  const sigmas = norm(missM.map((valueM, axis) => valueM / Math.hypot(knownSigmasM[axis], sigmasM[axis])));
  return sigmas > MOVED_SIGMAS ? norm(missM) : undefined;
}

/** From the files' contents to the ranges, less all that is known of them beforehand. */
function modelRanges(inputs: Inputs, setup: Setup, systems: GnssSystem[] | undefined, findings: Findings): RangeModel {
  const { log, products } = inputs;
  for (const { channels } of ofKind(products, "navigation"))
    for (const [satellite, channel] of channels) log.glonassChannels.set(satellite, channel);
  const { timeline, tracks, lacks } = buildTracks(log);
  checkTracks(timeline, tracks, lacks, systems);
  const sightings = findSightings(timeline, tracks, new Choice(products, tracks));
  checkSightings(sightings, products);
  noteLacks(lacks, tracks, findings);

  const { orbits } = sightings.supplyOf(sightings.count >> 1);
  const catalogue = new AntennaCatalogue(
    ofKind(products, "antennas"),
    orbits.kind === "orbits" ? (orbits.antennaModel ?? orbits.frame) : "",
  );
  const rough = siteAt(codePositionM(sightings));
  return new RangeModel(sightings, rough, catalogue, findEquipment(products, catalogue, setup, rough, findings));
}

const shiftOf = ({ values, unknowns }: Adjustment) => vectorAt(values, unknowns.position);

/**
 * From the files' contents to the station's position, clock and zenith delay.
 * @param known from the observations before these.
 */
export function solveStation(
  inputs: Inputs,
  givenM: number[] | undefined,
  systems: GnssSystem[] | undefined,
  findings: Findings,
  known?: StationKnowledge,
): StationSolution {
  const setup = findings.explaining(() => checkKinds(inputs));
  const model = findings.explaining(() => modelRanges(inputs, setup, systems, findings));
  const { site: rough, sightings, equipment } = model;
  const screening = screen(model);
  const positioner = findings.explaining(() => new Positioner(model, screening.levelsM));
  const { unknowns } = positioner;
  noteLosses(positioner, screening, findings);

  const isFromForecasts = sightings.cells.every((cell) => isForecast(sightings.supplyOf(cell[0]).grade));
  const unseenM = UNSEEN_POSITION_SIGMAS_M[isFromForecasts ? "forecast" : "observed"];
  const sigmasOf = ({ normals }: Adjustment) =>
    unseenM.map((sigmaM, axis) => Math.sqrt(normals.varianceOf(normals.unit(unknowns.position + axis)) + sigmaM ** 2));
  const withAntenna = (sigmasM: number[]) => sigmasM.with(2, Math.hypot(sigmasM[2], equipment.sigmasM.height));

  let solution = positioner.solve(positioner.unaided);
  let prior = known && priorOf(known, unknowns, isFromForecasts);
  const markerMovedM = prior && moveM(subtract(shiftOf(solution), prior.shiftM), prior.sigmasM, sigmasOf(solution));
  if (markerMovedM !== undefined) {
    prior = undefined;
    findings.note(
      "markerMoved",
      `The antenna is ${markerMovedM.toFixed(2)} m from where earlier observations put it, so its position is learnt anew.`,
    );
  }
  const lasting = prior?.constraints ?? positioner.unaided;
  if (prior) solution = positioner.solve(lasting);

  const toAntennaM = fromEastNorthUp(rough.frame, setup.offsetEastNorthUpM);
  let [sigmasM, extraSigmaM] = [withAntenna(sigmasOf(solution)), equipment.sigmasM.delay];
  if (givenM) {
    const shiftM = toEastNorthUp(rough.frame, subtract(add(givenM, toAntennaM), rough.positionM));
    extraSigmaM = Math.hypot(extraSigmaM, checkGivenPosition(subtract(shiftM, shiftOf(solution)), sigmasM, findings));
    solution = positioner.solve([...lasting, ...heldAt(unknowns, shiftM)]);
    sigmasM = scale(sigmasM, 0);
  }

  const solveBefore = (unixS: number) => positioner.solveBetween(0, unixToGpsS(unixS), lasting);
  const usage = new Usage(solution);
  remarkOn(usage, inputs.products, findings);
  const site = siteAt(add(rough.positionM, fromEastNorthUp(rough.frame, shiftOf(solution))));
  const markerPositionM = givenM ?? subtract(site.positionM, toAntennaM);
  return {
    setup,
    site,
    timeline: sightings.timeline,
    solution,
    zenithDelays: new ZenithDelays(solution, extraSigmaM),
    positioning: {
      markerPositionM,
      sigmaEastNorthUpM: sigmasM,
      source: givenM ? "given" : "estimated",
      ...(setup.approximatePositionM && {
        headerDistanceM: norm(subtract(markerPositionM, setup.approximatePositionM)),
      }),
      ellipsoidHeightM: site.ellipsoidHeightM,
      antenna: setup.antennaType,
      ...usage.summary(),
    },
    files: inputs.files.map((file) => {
      const usedFor = usage.usesOf(file.name);
      return usedFor.length > 0 ? { ...file, usedFor } : file;
    }),
    markerMovedM,
    productGradeDuring: (fromUnixS, untilUnixS) => usage.gradeDuring(fromUnixS, untilUnixS),
    movedSinceM(unixS) {
      const earlier = solveBefore(unixS);
      const later = positioner.solveBetween(unixToGpsS(unixS), Number.POSITIVE_INFINITY, positioner.unaided);
      return moveM(subtract(shiftOf(later), shiftOf(earlier)), sigmasOf(earlier), sigmasOf(later));
    },
    knowledgeAt: (unixS) => knowledgeOf(solveBefore(unixS), unixS, isFromForecasts, known),
  };
}
