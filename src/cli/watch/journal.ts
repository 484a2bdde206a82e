import { randomUUID } from "node:crypto";
import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { MS_PER_DAY } from "../../earth/constants.js";
import { InputError } from "../../errors.js";
import { attempt } from "../input.js";
import type { Version } from "./folder.js";

/** A file that has left the folder is remembered this long, in case it comes back under another name. */
const REMEMBERED_MS = 30 * MS_PER_DAY;

interface Heading {
  raysondeWatch: 1;
  /** Goes into each post's key, so that a new record sends everything anew. */
  id: string;
}

interface Line extends Version {
  /** Of what the file holds, unpacked. A file that is not for a station has none. */
  digest?: string;
  stationId?: string;
  /** It was refused, so the next start tries it again. */
  refused?: true;
  atMs: number;
}

/** A line that a crash cut short counts as never written. */
function parsed(line: string): object[] {
  try {
    return [JSON.parse(line)];
  } catch {
    return [];
  }
}

/** The record of what was done with each file: JSON lines, each on the disk before the next file is sent. */
export class Journal {
  readonly id: string;
  /** The station that the files went to. */
  stationId?: string;
  private readonly versions = new Map<string, Line>();
  private readonly sentDigests = new Set<string>();
  private readonly refusals = new Map<string, number>();

  constructor(
    private readonly file: string,
    isInFolder: (path: string) => boolean,
  ) {
    const text = existsSync(file) ? attempt("read", file, () => readFileSync(file, "utf8")) : "";
    const [heading, ...lines] = text.split("\n").flatMap(parsed) as [Heading | undefined, ...Line[]];
    if (text.trim() && heading?.raysondeWatch !== 1) {
      throw new InputError(`${file} is not a record of raysonde watch. Name another file with --state.`);
    }
    this.id = heading?.id ?? randomUUID();
    const newest = new Map(lines.map((line) => [line.path, line]));
    const kept = lines.filter(
      (line) => Date.now() - line.atMs < REMEMBERED_MS || (newest.get(line.path) === line && isInFolder(line.path)),
    );
    for (const line of kept) {
      this.remember(line);
      if (line.refused) this.versions.delete(line.path);
    }
    const whole = [{ raysondeWatch: 1, id: this.id }, ...kept].map((line) => `${JSON.stringify(line)}\n`).join("");
    attempt("write", file, () => {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(`${file}.${process.pid}.part`, whole, { flush: true });
      renameSync(`${file}.${process.pid}.part`, file);
    });
  }

  private remember(line: Line): void {
    this.versions.set(line.path, line);
    if (!line.digest) return;
    if (line.refused) this.refusals.set(line.digest, this.refusalsOf(line.digest) + 1);
    else this.sentDigests.add(line.digest);
    if (!line.refused) this.stationId = line.stationId ?? this.stationId;
  }

  has({ path, sizeBytes, changedMs }: Version): boolean {
    const known = this.versions.get(path);
    return known?.sizeBytes === sizeBytes && known.changedMs === changedMs;
  }

  hasSent(digest: string): boolean {
    return this.sentDigests.has(digest);
  }

  refusalsOf(digest: string): number {
    return this.refusals.get(digest) ?? 0;
  }

  /** Notes a file that is not for a station, and says whether it is new. A log that grows is written down only once. */
  passOver(version: Version): boolean {
    const isNew = !this.versions.has(version.path);
    if (isNew) this.add(version);
    else this.versions.set(version.path, { ...version, atMs: Date.now() });
    return isNew;
  }

  add({ path, sizeBytes, changedMs }: Version, outcome: Pick<Line, "digest" | "stationId" | "refused"> = {}): void {
    const line = { path, sizeBytes, changedMs, ...outcome, atMs: Date.now() };
    attempt("write", this.file, () => appendFileSync(this.file, `${JSON.stringify(line)}\n`, { flush: true }));
    this.remember(line);
  }
}
