import { mean, reducedChiSquareLimit } from "../inversion/statistics.js";
import type { Tracer } from "../rays/tracer.js";
import { predict } from "./forward.js";
import { driftSigma, type Predictions } from "./jumps.js";
import { isPath, type Sample, type Track } from "./track.js";

/** A track holds two or three independent numbers, and fewer in real air; this many bins lose none of them. */
const BIN_COUNTS = { layered: 64, real: 24 };
/** In real air, averaging stops helping here: multipath is not white. */
const LEAST_SIGMA_SHARE = 0.2;
/** Multipath alone can give a bin this many times the variance of the white noise. */
const LEAST_SCATTER = 4;

/** Bins are even in this, so that they are narrow near the horizon, where the signal changes fast. */
const position = ({ elevationRad }: Sample): number => Math.log(Math.max(elevationRad, -0.04) + 0.05);

function merge(track: Track, members: Sample[], layered: boolean): Sample {
  const [first] = members;
  const average = (pick: (sample: Sample) => number | undefined) => mean(members.map((sample) => pick(sample) ?? 0));
  return {
    ...first,
    indexes: members.flatMap(({ indexes }) => indexes),
    sigma: first.sigma * Math.max(members.length ** -0.5, layered ? 0 : LEAST_SIGMA_SHARE),
    elevationRad: average(({ elevationRad }) => elevationRad),
    rangeM: average(({ rangeM }) => rangeM),
    antennaRadiusM: isPath(track)
      ? members[members.length >> 1].antennaRadiusM
      : average(({ antennaRadiusM }) => antennaRadiusM),
    azimuthRad: Math.atan2(
      average(({ azimuthRad }) => Math.sin(azimuthRad)),
      average(({ azimuthRad }) => Math.cos(azimuthRad)),
    ),
    timeS: average(({ timeS }) => timeS),
    byOrbitM: first.byOrbitM?.map((_, axis) => average(({ byOrbitM }) => byOrbitM?.[axis])),
    centralRadPerS: first.centralRadPerS && average(({ centralRadPerS }) => centralRadPerS),
    radialMPerS: first.radialMPerS && average(({ radialMPerS }) => radialMPerS),
  };
}

/** The variance of a bin's departures about a line in elevation, over the stated one, where that is beyond chance; otherwise 1. */
function scatterOf(track: Track, members: Sample[], departures: number[]): number {
  const [first, last] = [members[0], members[members.length - 1]];
  const [middleRad, centre] = [mean(members.map(({ elevationRad }) => elevationRad)), mean(departures)];
  let [spread, cross, square] = [0, 0, 0];
  for (const [i, { elevationRad }] of members.entries()) {
    spread += (elevationRad - middleRad) ** 2;
    cross += (elevationRad - middleRad) * (departures[i] - centre);
    square += (departures[i] - centre) ** 2;
  }
  const sloped = members.length > 2 && spread > 1e-18;
  const freedom = members.length - (sloped ? 2 : 1);
  const stated = first.sigma ** 2 + driftSigma(track, first, last) ** 2;
  const ratio = (square - (sloped ? cross ** 2 / spread : 0)) / (freedom * stated);
  // With no line taken out, the air's own change across the bin is in it too.
  const isJudged = sloped || spread <= 1e-18;
  return isJudged && ratio > Math.max(reducedChiSquareLimit(freedom, 5), LEAST_SCATTER) ? ratio : 1;
}

/** Averages a dense track in bins of elevation. What is averaged is the departure from the first guess, which is nearly straight. */
export function binTrack(track: Track, predictions: Predictions, tracer: Tracer, layered: boolean): void {
  const { samples } = track;
  const binCount = layered ? BIN_COUNTS.layered : BIN_COUNTS.real;
  if (samples.length <= binCount) return;
  const start = position(samples[0]);
  const width = (position(samples[samples.length - 1]) - start) / binCount || 1;
  const bins: Sample[][] = [];
  let reached = -1;
  for (const [i, sample] of samples.entries()) {
    const bin = Math.min(Math.floor((position(sample) - start) / width), binCount - 1);
    if (bin > reached || sample.arc !== samples[i - 1].arc) bins.push([]);
    reached = Math.max(reached, bin);
    bins[bins.length - 1].push(sample);
  }
  let excess = 0;
  track.samples = bins.map((members) => {
    if (members.length === 1) return members[0];
    const bin = merge(track, members, layered);
    const predicted = predict(track, bin, tracer);
    if (predicted === undefined) return members[0];
    const departures = members.map((sample) => sample.value - (predictions.get(sample) ?? 0));
    const scatter = scatterOf(track, members, departures);
    bin.value = predicted + mean(departures);
    bin.sigma *= Math.sqrt(scatter);
    excess += (scatter - 1) * members.length;
    return bin;
  });
  track.scatter = 1 + excess / samples.length;
}
