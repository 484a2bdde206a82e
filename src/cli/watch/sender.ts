import { basename } from "node:path";
import { InputError } from "../../errors.js";
import type { StationUpdate } from "../../schemas/station.js";
import { readableTime } from "../../wording/text.js";
import { readInputs } from "../input.js";
import { formOf, oneLine, Refusal, type ServiceClient, sha256, whyFailed } from "../service-client.js";
import { isSameVersion, type Version, versionOf } from "./folder.js";
import type { Journal } from "./journal.js";
import { type Found, isProduct } from "./pieces.js";

export const complain = (text: string): void => console.error(oneLine(`raysonde: ${text}`));

export const namesOf = (files: Version[]): string => files.map(({ path }) => basename(path)).join(", ");

/** A wrong key would refuse every file alike. */
const isFatal = (error: Refusal): boolean => error.status === 401 || error.status === 403;

function newsOf({ windows }: StationUpdate): string {
  const last = windows.at(-1);
  if (!last) return "taken in";
  const water = last.grade === "rejected" ? "" : `, water ${last.precipitableWaterMm.toFixed(1)} mm`;
  return `${readableTime(last.time)} is ${last.grade}${water}`;
}

/** Posts pieces to one station, and records what became of each file. */
export class Sender {
  refusedCount = 0;
  private stationId?: string;
  private isSetUp = false;
  private lastFlagCodes = new Set<string>();

  constructor(
    private readonly client: ServiceClient,
    private readonly journal: Journal,
    private readonly givenId: string | undefined,
    private readonly settings: Record<string, unknown>,
  ) {
    this.stationId = givenId ?? journal.stationId;
  }

  private get stationPath(): string {
    return `/v1/stations/${encodeURIComponent(this.stationId ?? "")}`;
  }

  /** Takes the station's name from the first observations, unless it has one. False while there are none. */
  async setUp(files: Found[]): Promise<boolean> {
    const observed = files.find(({ span }) => span);
    this.stationId ??= observed?.markerName;
    if (!this.stationId && observed) throw new InputError(`${observed.path} names no marker. Add --station-id.`);
    if (!this.stationId || this.isSetUp) return this.isSetUp;
    if (Object.keys(this.settings).length) await this.putSettings();
    console.log(
      oneLine(`Station ${this.stationId}: ${this.client.url}/#${new URLSearchParams({ station: this.stationId })}`),
    );
    this.isSetUp = true;
    return true;
  }

  private async putSettings(): Promise<void> {
    const stored = await this.client.call(this.stationPath).then(
      ({ bytes }) => JSON.parse(String(bytes)).settings,
      (error) => (error instanceof Refusal && error.status === 404 ? {} : Promise.reject(error)),
    );
    const body = Buffer.from(JSON.stringify({ ...stored, ...this.settings }));
    await this.client.call(this.stationPath, { method: "PUT", body, headers: { "content-type": "application/json" } });
  }

  async send(piece: Found[]): Promise<void> {
    const { journal, stationId } = this;
    const files = piece.filter(({ digest }) => !journal.hasSent(digest));
    for (const file of piece) if (!files.includes(file)) journal.add(file, { digest: file.digest });
    if (!files.length) return;
    const [{ markerName = stationId }] = files;
    const isOwn = this.givenId !== undefined || markerName === stationId;
    const outcome = isOwn
      ? await this.post(files)
      : {
          refused: `It is of ${markerName}, not of ${stationId}. Watch a folder for each station, or add --station-id.`,
        };
    if (outcome === "changed") return;
    if (outcome && isOwn && files.length > 1) {
      // One bad file must not cost the others.
      for (const file of files.toReversed()) await this.send([file]);
      return;
    }
    for (const file of files) journal.add(file, { digest: file.digest, stationId, ...(outcome && { refused: true }) });
    if (!outcome) return;
    this.refusedCount++;
    complain(`${namesOf(files)}: ${outcome.refused}`);
  }

  /** Gives nothing if all went well. A file that has changed since it was examined is left for a later scan. */
  private async post(files: Found[]): Promise<{ refused: string } | "changed" | undefined> {
    const contents = await readInputs(files.map(({ path }) => path)).catch(() => undefined);
    if (!contents || !files.every((file) => isSameVersion(file, versionOf(file.path)))) return "changed";
    const { body, digest } = formOf(contents);
    const forAll = isProduct(files[0]);
    // After a crash or a lost answer, the same key finds the job that was made. After a refusal, another makes a new one.
    const tries = files.map((file) => [file.path, this.journal.refusalsOf(file.digest)]);
    const key = `watch-${sha256(JSON.stringify([this.journal.id, this.stationId, digest, tries]))}`;
    try {
      const job = await this.client.runJob(forAll ? "/v1/products" : `${this.stationPath}/observations`, { body }, key);
      if (job.status !== "successful") return { refused: whyFailed(job) };
      const update = forAll ? undefined : (job.result as unknown as StationUpdate);
      console.log(oneLine(`${namesOf(files)}: ${update ? newsOf(update) : "stored as a product"}`));
      if (update) this.tellNewFlags(update);
      return undefined;
    } catch (error) {
      if (!(error instanceof Refusal) || isFatal(error)) throw error;
      return { refused: error.message };
    }
  }

  /** A finding that holds for every piece is told once. */
  private tellNewFlags({ flags }: StationUpdate): void {
    for (const { code, detail } of flags) if (!this.lastFlagCodes.has(code)) complain(`${code}: ${detail}`);
    this.lastFlagCodes = new Set(flags.map(({ code }) => code));
  }
}
