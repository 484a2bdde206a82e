import { RAD_PER_DEG } from "../earth/constants.js";
import { mean } from "../inversion/statistics.js";
import type { Tracer } from "../rays/tracer.js";
import type { Station } from "../schemas/fields.js";
import { FEWEST_OBSERVATIONS, type Pass } from "../schemas/passes.js";
import { binTrack } from "./binning.js";
import type { EditLog } from "./edits.js";
import { predict } from "./forward.js";
import { airAllowance, driftSigma, type Predictions, repairJumps } from "./jumps.js";
import { splitLegs } from "./legs.js";
import { toTrack } from "./passes.js";
import { withoutRepeats } from "./repeats.js";
import { hasConstant, isPath, type Sample, type Track } from "./track.js";

/** Each arc adds a bin and a constant, and a track's cost grows as their cube. */
const MOST_ARCS = 24;

function arcsOf({ samples }: Track): Sample[][] {
  const arcs: Sample[][] = [];
  for (const [i, sample] of samples.entries()) {
    if (sample.arc !== samples[i - 1]?.arc) arcs.push([]);
    arcs[arcs.length - 1].push(sample);
  }
  return arcs;
}

/** Regresses the signal on the first guess's: a wrong sign or unit gives a slope far from 1. */
function checkScale(track: Track, predictions: Predictions, log: EditLog): void {
  let [cross, square, highestRad] = [0, 0, 0];
  let drift = 0;
  for (const arc of arcsOf(track)) {
    const predicted = arc.map((sample) => predictions.get(sample) ?? 0);
    const [centre, valueCentre] = hasConstant(track) ? [mean(predicted), mean(arc.map(({ value }) => value))] : [0, 0];
    for (const [i, { value, elevationRad }] of arc.entries()) {
      cross += (predicted[i] - centre) * (value - valueCentre);
      square += (predicted[i] - centre) ** 2;
      highestRad = Math.max(highestRad, elevationRad);
    }
    drift += (arc.length * driftSigma(track, arc[0], arc[arc.length - 1]) ** 2) / 8;
  }
  const slope = cross / square;
  const sigma = Math.sqrt((track.samples[0].sigma ** 2 + drift) / square);
  if (!(Math.abs(slope - 1) > 0.1 + airAllowance(highestRad) + 4 * sigma)) return;
  const finding = `The signal is ${slope.toPrecision(3)} times what air gives.`;
  if (track.fromRinex) log.drop(track, "falseLock", `${finding} The receiver was not following the direct ray.`);
  else log.drop(track, "wrongScale", `${finding} Check its sign and its unit.`);
}

/** Drops a track that has too little left to use. Says whether it goes on. */
export function keepsEnough(track: Track, log: EditLog, count = track.samples.length): boolean {
  if (count && count < FEWEST_OBSERVATIONS) {
    log.drop(track, "tooFewObservations", `Fewer than ${FEWEST_OBSERVATIONS} usable observations are left.`);
  }
  return track.samples.length > 0;
}

/** Lets neighbours share a radius of curvature, and so the tracer's layers, where that changes a path by under 0.5 mm. */
function shareRadii({ samples }: Track): void {
  let sharedM = 0;
  for (const sample of samples) {
    const toleranceM = 30 * (1 + (sample.elevationRad / RAD_PER_DEG) ** 2);
    if (Math.abs(sample.antennaRadiusM - sharedM) > toleranceM) sharedM = sample.antennaRadiusM;
    sample.antennaRadiusM = sharedM;
  }
}

function nextAimRad(first: Sample, second: Sample, next: Sample): number | undefined {
  const share = (next.elevationRad - second.elevationRad) / (second.elevationRad - first.elevationRad);
  if (first.apparentRad === undefined || second.apparentRad === undefined || !(Math.abs(share) < 3)) return undefined;
  return second.apparentRad + share * (second.apparentRad - first.apparentRad);
}

function screen(track: Track, tracer: Tracer, layered: boolean, log: EditLog): boolean {
  if (isPath(track)) shareRadii(track);
  const predictions: Predictions = new Map();
  const unreached = track.samples.filter((sample, i, all) => {
    // A dense track's last two rays aim the next so well that it seldom needs a second try.
    if (i > 1) sample.apparentRad = nextAimRad(all[i - 2], all[i - 1], sample);
    const predicted = predict(track, sample, tracer);
    if (predicted === undefined) sample.apparentRad = undefined;
    else predictions.set(sample, predicted);
    return predicted === undefined;
  });
  log.excludeUnreached(track, unreached, "the first guess's air: it is below the radio horizon");
  if (!keepsEnough(track, log)) return false;
  repairJumps(track, predictions, log);
  if (!keepsEnough(track, log)) return false;
  const shortest = arcsOf(track)
    .sort((a, b) => b.length - a.length)
    .slice(MOST_ARCS);
  log.exclude(
    track,
    shortest.flat(),
    "tooManyFaults",
    `Slips and gaps cut the pass into many pieces; the ${MOST_ARCS} longest are kept.`,
  );
  checkScale(track, predictions, log);
  binTrack(track, predictions, tracer, layered);
  return track.samples.length > 0;
}

/**
 * A request's passes as tracks that are ordered, screened and binned.
 * @param tracerFor gives the first guess's air for a leg, or nothing if the leg is not wanted.
 */
export function prepareTracks(
  passes: Pass[],
  station: Station,
  tracerFor: (leg: Track) => Tracer | undefined,
  layered: boolean,
  log: EditLog,
): Track[] {
  const tracks = passes.map((pass, i) => toTrack(pass, i, station));
  return withoutRepeats(tracks, log)
    .flatMap((track) => splitLegs(track, log))
    .filter((leg) => {
      const tracer = tracerFor(leg);
      return tracer && screen(leg, tracer, layered, log);
    });
}
