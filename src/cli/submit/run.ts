import { randomUUID } from "node:crypto";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../../errors.js";
import { FORMATS, type Format } from "../../results/index.js";
import type { Job } from "../../schemas/job.js";
import type { RetrievalResult } from "../../schemas/retrieval-result.js";
import type { SeriesResult } from "../../schemas/series.js";
import { EXIT, OutOfTime, oneLine, Refusal, ServiceClient, whyFailed } from "../service-client.js";
import { seriesWarning } from "../summary/series.js";
import { jsonSubmissions, type RunFlags, rinexSubmission, type Submission } from "./submissions.js";

export interface SubmitFlags extends RunFlags {
  url: string;
  output: string;
  format: string;
  centre?: string;
  timeout: number;
  rinex?: boolean;
  again?: boolean;
}

const AT_ONCE = 4;

function exitCodeOf(error: unknown): number {
  if (error instanceof OutOfTime) return EXIT.tryLater;
  if (error instanceof Refusal) return [401, 403, 404].includes(error.status) ? EXIT.misuse : EXIT.refused;
  return error instanceof InputError ? EXIT.refused : EXIT.misuse;
}

async function successfulJob(
  client: ServiceClient,
  submission: Submission,
  again?: boolean,
): Promise<Job & { isEarlier: boolean }> {
  const { path, digest, ...content } = await submission.open();
  // The key comes from the content, so that a later run finds the jobs of one that was cut off.
  const job = await client.runJob(path, content, `submit-${again ? randomUUID() : digest}`);
  if (job.status === "successful") return job;
  throw new InputError(whyFailed(job) + (job.isEarlier ? " It was submitted before; --again runs it anew." : ""));
}

/** A reader of the folder never meets half a file. */
async function writeWhole(path: string, bytes: Buffer): Promise<void> {
  const partial = `${path}.${process.pid}.part`;
  try {
    await writeFile(partial, bytes);
    await rename(partial, path);
  } finally {
    await rm(partial, { force: true });
  }
}

async function submitOne(
  client: ServiceClient,
  submission: Submission,
  { output, format, centre, again }: SubmitFlags,
): Promise<number> {
  const { id, result, isEarlier, createdAt } = await successfulJob(client, submission, again);
  const path = join(output, `${submission.resultName}.result${FORMATS[format as Format].ending}`);
  const bytes =
    format === "json"
      ? Buffer.from(`${JSON.stringify(result)}\n`)
      : (await client.call(`/v1/jobs/${id}/result?format=${format}${centre ? `&centre=${centre}` : ""}`)).bytes;
  await writeWhole(path, bytes);
  const series = result && "windows" in result ? (result as SeriesResult) : undefined;
  const profiles = series?.windows ?? [result as RetrievalResult];
  const grades = [...new Set(profiles.map(({ quality }) => quality.grade))];
  console.log(
    oneLine(`${submission.label}: ${grades.join(", ")} -> ${path}${isEarlier ? ` (submitted ${createdAt})` : ""}`),
  );
  const warning = series && seriesWarning(series);
  if (warning) console.error(oneLine(`raysonde: ${submission.label}: ${warning}`));
  return grades.includes("rejected") || series?.failedWindows.length ? EXIT.rejected : 0;
}

/** Submits every request that can be read, and gives the exit code. */
export async function submitFiles(files: string[], flags: SubmitFlags): Promise<number> {
  if (!Object.hasOwn(FORMATS, flags.format)) {
    throw new Error(`--format is ${flags.format}; expected one of ${Object.keys(FORMATS).join(", ")}.`);
  }
  const client = new ServiceClient(flags.url, flags.timeout);
  await mkdir(flags.output, { recursive: true });
  if (!flags.rinex && (flags.download || flags.emitRequests || flags.systems || flags.positionM)) {
    throw new Error("--download, --emit-requests, --systems and --position-m are for RINEX files. Add --rinex.");
  }
  const codes = new Set<number>();
  function complain(label: string, error: Error): number {
    console.error(oneLine(`raysonde: ${label}: ${error.message}`));
    return exitCodeOf(error);
  }

  const submissions = flags.rinex ? [rinexSubmission(files, flags)] : [];
  // A pattern such as *.json also takes in the results of the last run.
  const requestFiles = flags.rinex ? [] : new Set(files.filter((file) => !file.endsWith(".result.json")));
  for (const file of requestFiles) {
    try {
      for (const submission of await jsonSubmissions(file, flags)) submissions.push(submission);
    } catch (error) {
      codes.add(complain(file, error as Error));
    }
  }
  if (!submissions.length && !codes.size) throw new Error("These files are all results, not requests.");
  const labels = new Map<string, string>();
  for (const { resultName, label } of submissions) {
    if (labels.has(resultName))
      throw new Error(`${labels.get(resultName)} and ${label} would get one result file. Rename one.`);
    labels.set(resultName, label);
  }

  const waiting = submissions.values();
  async function takeTurns(): Promise<void> {
    for (const submission of waiting) {
      codes.add(await submitOne(client, submission, flags).catch((error) => complain(submission.label, error)));
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, takeTurns));
  return Object.values(EXIT).find((code) => codes.has(code)) ?? 0;
}
