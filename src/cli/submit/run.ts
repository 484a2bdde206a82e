import { randomUUID } from "node:crypto";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../../errors.js";
import { FORMATS, type Format } from "../../results/index.js";
import { isUnfinished, type Job } from "../../schemas/job.js";
import type { RetrievalResult } from "../../schemas/retrieval-result.js";
import { seriesWarning } from "../summary/series.js";
import { type Parcel, retrievalParcels, rinexParcel } from "./parcels.js";
import { OutOfTime, Refusal, Remote } from "./remote.js";

export interface SubmitOptions {
  url: string;
  output: string;
  format: string;
  timeout: number;
  rinex?: boolean;
  again?: boolean;
}

/** In order of precedence. 75 is EX_TEMPFAIL of sysexits.h. */
const EXIT = { misuse: 1, tryLater: 75, refused: 2, rejected: 3 };
const AT_ONCE = 4;

function exitCodeOf(error: unknown): number {
  if (error instanceof OutOfTime) return EXIT.tryLater;
  if (error instanceof Refusal) return [401, 403, 404].includes(error.status) ? EXIT.misuse : EXIT.refused;
  return error instanceof InputError ? EXIT.refused : EXIT.misuse;
}

const oneLine = (text: string) => text.replace(/\p{Cc}+/gu, " ");

async function finishedJob(remote: Remote, parcel: Parcel, again?: boolean): Promise<Job & { earlier: boolean }> {
  const { path, body, headers, digest } = await parcel.open();
  // The key comes from the content, so that a later run finds the jobs of one that was cut off.
  const key = `submit-${again ? randomUUID() : digest}`;
  const first = await remote.call(path, { body, headers: { ...headers, "idempotency-key": key } });
  let job: Job = JSON.parse(String(first.bytes));
  while (isUnfinished(job.status)) job = JSON.parse(String((await remote.call(`/v1/jobs/${job.id}`)).bytes));
  const earlier = first.headers.has("idempotent-replayed");
  if (job.status === "successful") return { ...job, earlier };
  const hint = earlier ? " It was submitted before; --again runs it anew." : "";
  throw new InputError(`Job ${job.id} ${job.error ? `failed: ${job.error.detail}` : "was dismissed."}${hint}`);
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

async function deliver(remote: Remote, parcel: Parcel, { output, format, again }: SubmitOptions): Promise<number> {
  const { id, result, earlier, createdAt } = await finishedJob(remote, parcel, again);
  const path = join(output, `${parcel.stem}.result${FORMATS[format as Format].ending}`);
  const bytes =
    format === "json"
      ? Buffer.from(`${JSON.stringify(result)}\n`)
      : (await remote.call(`/v1/jobs/${id}/result?format=${format}`)).bytes;
  await writeWhole(path, bytes);
  const series = result && "windows" in result ? result : undefined;
  const profiles = series?.windows ?? [result as RetrievalResult];
  const grades = [...new Set(profiles.map(({ quality }) => quality.grade))];
  console.log(oneLine(`${parcel.label}: ${grades.join(", ")} -> ${path}${earlier ? ` (submitted ${createdAt})` : ""}`));
  const warning = series && seriesWarning(series);
  if (warning) console.error(oneLine(`raysonde: ${parcel.label}: ${warning}`));
  return grades.includes("rejected") || series?.failedWindows.length ? EXIT.rejected : 0;
}

/** Delivers every request that can be delivered, and gives the exit code. */
export async function submitFiles(files: string[], options: SubmitOptions): Promise<number> {
  if (!Object.hasOwn(FORMATS, options.format)) {
    throw new Error(`--format is ${options.format}; expected one of ${Object.keys(FORMATS).join(", ")}.`);
  }
  const remote = new Remote(options.url, process.env.RAYSONDE_API_KEY?.trim(), options.timeout);
  await mkdir(options.output, { recursive: true });
  const codes = new Set<number>();
  function complain(label: string, error: Error): number {
    console.error(oneLine(`raysonde: ${label}: ${error.message}`));
    return exitCodeOf(error);
  }

  const parcels = options.rinex ? [rinexParcel(files)] : [];
  // A pattern such as *.json also takes in the results of the last run.
  const requestFiles = options.rinex ? [] : new Set(files.filter((file) => !file.endsWith(".result.json")));
  for (const file of requestFiles) {
    try {
      for (const parcel of await retrievalParcels(file)) parcels.push(parcel);
    } catch (error) {
      codes.add(complain(file, error as Error));
    }
  }
  if (!parcels.length && !codes.size) throw new Error("These files are all results, not requests.");
  const labels = new Map<string, string>();
  for (const { stem, label } of parcels) {
    if (labels.has(stem)) throw new Error(`${labels.get(stem)} and ${label} would get one result file. Rename one.`);
    labels.set(stem, label);
  }

  const waiting = parcels.values();
  async function takeTurns(): Promise<void> {
    for (const parcel of waiting) {
      codes.add(await deliver(remote, parcel, options).catch((error) => complain(parcel.label, error)));
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, takeTurns));
  return Object.values(EXIT).find((code) => codes.has(code)) ?? 0;
}
