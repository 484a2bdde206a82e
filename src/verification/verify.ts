import { parseTimeS } from "../earth/iso-time.js";
import { InputError, LimitError } from "../errors.js";
import { SCORED_HEIGHTS_M } from "../experiments/scores.js";
import { usableSoundings } from "../priors/prior.js";
import { ascentLabel, sources, tallySkipped } from "../priors/skipped.js";
import type { Sounding } from "../priors/sounding.js";
import type { Ascent, SkippedAscents } from "../schemas/ascent.js";
import { check } from "../schemas/check.js";
import type { Flag } from "../schemas/retrieval-result.js";
import {
  ESTIMATES,
  type Estimate,
  LAYER_TOP_M,
  type Match,
  VERIFICATION_DEFAULTS,
  VerificationOptions,
  type VerificationResult,
} from "../schemas/verification.js";
import { VERSION } from "../version.js";
import { counted } from "../wording/text.js";
import { type Differences, differencesOf, type Truth, truthOf } from "./compare.js";
import { type Miss, type Pair, type Timeline, timelinesOf } from "./match.js";
import { profilesOf, type Values, valuesOf } from "./profiles.js";
import { fourFigures, inLayer, scoresOf, statisticsOf } from "./statistics.js";

const MOST_PAIRS = 20_000;
/** The RMS of fewer is uncertain by more than an eighth. */
const FEW_PAIRS = 30;

interface Compared extends Pair {
  truth: Truth;
}

const NO_HEIGHT: Miss = { stage: 6, reason: `It shares no height below ${LAYER_TOP_M} m with its profile.` };

/** Each sonde with each station's nearest profile. Sondes with no pair are counted in `skipped`. */
function pairUp(
  soundings: Sounding[],
  timelines: Timeline[],
  limits: Required<VerificationOptions>,
  skipped: SkippedAscents,
): Compared[] {
  const pairs: Compared[] = [];
  let closest: (Miss & { label: string }) | undefined;
  for (const [i, sounding] of soundings.entries()) {
    const found = timelines.map((timeline) => {
      const pair = timeline.pairWith(sounding, limits);
      if ("reason" in pair) return pair;
      const truth = truthOf(pair);
      return truth.levels[0]?.heightM <= LAYER_TOP_M ? { ...pair, truth } : NO_HEIGHT;
    });
    const misses = found.filter((pair) => "reason" in pair);
    if (pairs.push(...found.filter((pair) => "truth" in pair)) > MOST_PAIRS) {
      throw new LimitError(`There are more than ${MOST_PAIRS} pairs of a sonde and a profile. Check a shorter span.`);
    }
    if (misses.length < found.length) continue;
    const miss = misses.reduce((a, b) => (b.stage > a.stage ? b : a));
    const label = ascentLabel(sounding.ascent, sources.get(sounding.ascent)) || `ascent ${i + 1}`;
    tallySkipped(skipped, miss.reason, label);
    if (!closest || miss.stage > closest.stage) closest = { ...miss, label };
  }
  if (pairs.length) return pairs.sort((a, b) => parseTimeS(a.profile.time) - parseTimeS(b.profile.time));
  throw new InputError(
    `No sonde matches a profile. ${closest?.label}: ${closest?.reason} ${closest?.detail ?? ""}`.trimEnd(),
  );
}

function flagsOf(pairs: Pair[], lackingCount: number): Flag[] {
  const count = (test: (pair: Pair) => boolean) => pairs.filter(test).length;
  const note = (code: string, value: number, detail: string): Flag[] =>
    value ? [{ code, effect: "note", detail, value }] : [];
  const unplaced = count(({ distanceKm }) => distanceKm === undefined);
  const degraded = count(({ profile }) => profile.quality.grade === "degraded");
  const seen = count(({ profile: { departure }, sounding }) => {
    const file = sources
      .get(sounding.ascent)
      ?.replace(/, \w+ \d+$/, "")
      .split(/[\\/]/)
      .at(-1);
    return file !== undefined && file === departure?.source;
  });
  return [
    ...note(
      "sondeWasBackground",
      seen,
      `In ${counted(seen, "pair")} the profile had the sonde's file as its background, so the check is not independent.`,
    ),
    ...note(
      "fewPairs",
      pairs.length < FEW_PAIRS ? pairs.length : 0,
      `With ${counted(pairs.length, "pair")}, the figures are largely chance; ${FEW_PAIRS} would be a start.`,
    ),
    ...note(
      "sondeUnplaced",
      unplaced,
      `In ${counted(unplaced, "pair")} the sonde has no position, and was taken to be near the station.`,
    ),
    ...note(
      "degradedProfiles",
      degraded,
      `In ${counted(degraded, "pair")} the profile is degraded, and counts like the rest.`,
    ),
    ...note(
      "noZenithDelayAlone",
      lackingCount,
      `In ${counted(lackingCount, "pair")} the profile lacks its estimate without the passes, so that is not scored.`,
    ),
  ];
}

function matchOf({ profile, sounding, offsetS, distanceKm, truth }: Compared, estimates: Match["estimates"]): Match {
  const { station, time = "" } = sounding.ascent;
  return {
    station: profile.station,
    time: profile.time,
    grade: profile.quality.grade,
    sonde: { ...(station && { station }), time, precipitableWaterMm: fourFigures(truth.precipitableWaterMm) },
    offsetS,
    ...(distanceKm !== undefined && { distanceKm: fourFigures(distanceKm) }),
    estimates,
  };
}

/**
 * Compares profiles with the radiosondes that were launched near them.
 * @param results a retrieval's, a series' or a RINEX run's result, or a list of them.
 * @param alreadySkipped what the reader of the ascents' files left out.
 */
export function verify(
  results: unknown,
  ascents: Ascent[],
  options: VerificationOptions = {},
  alreadySkipped: SkippedAscents = [],
): VerificationResult {
  const { withinS = VERIFICATION_DEFAULTS.withinS, withinKm = VERIFICATION_DEFAULTS.withinKm } = check(
    VerificationOptions,
    options,
    "/options",
  );
  const profiles = profilesOf(results);
  if (!profiles.length) throw new InputError("There is no profile to check.");
  const skipped = structuredClone(alreadySkipped);
  const soundings = usableSoundings(ascents, 1, skipped, profiles[0].station.latitudeDeg);
  const pairs = pairUp(soundings, timelinesOf(profiles), { withinS, withinKm }, skipped);

  // All estimates are scored on the same pairs, or they could not be compared.
  const lackingCount = pairs.filter(({ profile }) => !profile.withoutPasses).length;
  const names = ESTIMATES.filter((name) => name !== "withoutPasses" || !lackingCount);
  const byEstimate = <T>(of: (name: Estimate) => T) =>
    Object.fromEntries(names.map((name) => [name, of(name)])) as Record<Estimate, T>;
  const values = pairs.map(({ profile }) => valuesOf(profile) as Record<Estimate, Values>);
  const differences = byEstimate((name): Differences[] =>
    pairs.map(({ profile, truth }, i) => differencesOf(values[i][name], profile.profile.heightM, truth)),
  );
  const countAt = (heightM: number) =>
    differences.retrieval.filter(({ refractivity }) => refractivity.has(heightM)).length;
  const heightM = SCORED_HEIGHTS_M.filter(countAt);
  const inBrief = (i: number) =>
    byEstimate((name) => ({
      precipitableWaterMm: values[i][name].precipitableWaterMm,
      precipitableWaterSigmaMm: values[i][name].precipitableWaterSigmaMm,
      refractivityRms: statisticsOf(inLayer(differences[name][i].refractivity)).rms,
      specificHumidityRmsGPerKg: statisticsOf(inLayer(differences[name][i].specificHumidityGPerKg)).rms,
    }));
  return {
    version: VERSION,
    withinS,
    withinKm,
    heightM,
    countByHeight: heightM.map(countAt),
    estimates: byEstimate((name) => scoresOf(differences[name], heightM)),
    matches: pairs.map((pair, i) => matchOf(pair, inBrief(i))),
    skipped,
    flags: flagsOf(pairs, lackingCount),
  };
}
