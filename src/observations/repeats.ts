import type { EditLog } from "./edits.js";
import { isPath, type Sample, type Track } from "./track.js";

/** Directions that differ by less than this are one: it allows for a copy that was saved with fewer digits. */
const SAME_RAD = 2e-4;
const REPEATED = "The same observations were given before, and count once.";

const sameRay = (a: Sample, b: Sample): boolean =>
  Math.abs(a.elevationRad - b.elevationRad) < SAME_RAD &&
  Math.abs(Math.sin((a.azimuthRad - b.azimuthRad) / 2)) < 10 * SAME_RAD;

/** The same for any copy of a track, whatever its order and its constant. */
function fingerprint({ kind, samples }: Track): string {
  const least = samples.reduce((low, { value }) => Math.min(low, value), Number.POSITIVE_INFINITY);
  let sum = 0;
  for (const { value, elevationRad, azimuthRad } of samples)
    sum += Math.round(1e5 * (value - least)) + Math.round(1e7 * (elevationRad + (azimuthRad || 0)));
  return `${kind} ${samples.length} ${sum}`;
}

/**
 * Takes out what was given twice: an observation along the same ray at the same time as one in an earlier pass, or
 * an exact copy within a pass; and, where rays cannot be told, a copy of a whole pass.
 */
export function withoutRepeats(tracks: Track[], log: EditLog): Track[] {
  const byTime = new Map<number, { sample: Sample; track: Track }[]>();
  const fingerprints = new Set<string>();
  const isRepeat = (sample: Sample, track: Track): boolean => {
    const others = byTime.get(sample.timeS) ?? [];
    const repeats = others.some(
      (other) =>
        sameRay(other.sample, sample) &&
        (other.track === track ? other.sample.value === sample.value : isPath(other.track) === isPath(track)),
    );
    // No sky holds more satellites; past that, the times are only labels.
    if (!repeats && others.push({ sample, track }) > 200) others.shift();
    byTime.set(sample.timeS, others);
    return repeats;
  };
  return tracks.filter((track) => {
    const { samples } = track;
    let repeats: Sample[] = [];
    if (samples.every(({ timeS, azimuthRad }) => !Number.isNaN(timeS + azimuthRad)))
      repeats = samples.filter((sample) => isRepeat(sample, track));
    else if (tracks.length > 1 && fingerprints.size === fingerprints.add(fingerprint(track)).size) repeats = samples;
    if (repeats.length === samples.length) log.drop(track, "repeated", REPEATED);
    else log.exclude(track, repeats, "repeated", REPEATED);
    return track.samples.length > 0;
  });
}
