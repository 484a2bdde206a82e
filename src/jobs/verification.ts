import { SECONDS_PER_DAY } from "../earth/constants.js";
import { isoUtc, parseTimeS } from "../earth/iso-time.js";
import { InputError } from "../errors.js";
import { readSoundings } from "../formats/soundings/index.js";
import type { NamedBytes } from "../formats/text/decode.js";
import type { Ascent } from "../schemas/ascent.js";
import {
  VERIFICATION_DEFAULTS,
  type VerificationJobOptions,
  type VerificationResult,
} from "../schemas/verification.js";
import { verify } from "../verification/verify.js";
import type { RunContext } from "./run/context.js";

/** Years of hourly profiles would not fit in memory at once. */
const BATCH_S = 30 * SECONDS_PER_DAY;

async function jobProfiles(context: RunContext, jobId: string): Promise<unknown> {
  const job = await context.result(jobId);
  if (job && ["retrieval", "series", "rinex"].includes(job.kind)) return job.result;
  throw InputError.at(
    "/options/jobId",
    job ? `A job of kind ${job.kind} has no profiles to check.` : "No successful job has this id.",
  );
}

/** The stored profiles that lie near an ascent in time. */
async function stationProfiles(context: RunContext, station: string, ascents: Ascent[], withinS: number) {
  const batches = new Map<number, number[]>();
  for (const timeS of ascents.flatMap(({ time }) => (time ? parseTimeS(time) : []))) {
    const batch = Math.floor(timeS / BATCH_S);
    if (!batches.get(batch)?.push(timeS)) batches.set(batch, [timeS]);
  }
  const found = [];
  for (const timesS of batches.values()) {
    const [from, to] = [Math.min(...timesS) - withinS - 1, Math.max(...timesS) + withinS + 1].map((s) =>
      isoUtc(1000 * s),
    );
    for (const profile of await context.profiles({ station, from, to })) {
      if (timesS.some((timeS) => Math.abs(timeS - parseTimeS(profile.time)) <= withinS)) found.push(profile);
    }
  }
  if (found.length) return found;
  const cause = batches.size
    ? `has no stored profile within ${withinS} s of a sonde`
    : "cannot be checked: no sonde has a date";
  throw InputError.at("/options/stationId", `The station ${cause}.`);
}

export async function runVerification(
  files: NamedBytes[],
  options: VerificationJobOptions,
  context: RunContext,
): Promise<VerificationResult> {
  const { jobId, stationId, ...limits } = options;
  const { ascents, skipped } = readSoundings(files);
  const profiles = stationId
    ? await stationProfiles(context, stationId, ascents, limits.withinS ?? VERIFICATION_DEFAULTS.withinS)
    : await jobProfiles(context, String(jobId));
  return verify(profiles, ascents, limits, skipped);
}
