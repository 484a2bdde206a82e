// What a station holds beside its state: hours that wait for products, and messages and readings that came early.

import type { Span } from "../../earth/iso-time.js";
import { formatUnix } from "../../earth/time-scales.js";
import type { Flag } from "../../schemas/retrieval-result.js";
import type { Advance } from "../../stations/advance.js";
import { type Observations, overlapS } from "../../stations/observations.js";
import { openObservations, packObservations } from "../../stations/state.js";
import type { RunContext } from "../run/context.js";
import type { StoredFile } from "../store/files.js";

/** Rapid products come within two days. */
const MOST_WAITING_HOURS = 72;
const AHEAD = "ahead";

/** A waiting hour's file is named for its span. */
function spanOf({ name }: StoredFile): Span {
  const [fromUnixS, untilUnixS] = name.split(" ").map(Number);
  return { fromUnixS, untilUnixS };
}

export class Shelf {
  constructor(
    private readonly context: RunContext,
    public files: StoredFile[],
  ) {}

  /** In order of time. */
  get waiting(): Span[] {
    return this.files.filter(({ name }) => name !== AHEAD).map(spanOf);
  }

  /** Takes down what came early, and the waiting hours that reach into any of the spans. */
  async take(spans: Span[]): Promise<Observations[]> {
    const isDue = (file: StoredFile) => file.name === AHEAD || spans.some((span) => overlapS(span, spanOf(file)) > 0);
    const taken: Observations[] = [];
    for (const file of this.files.filter(isDue))
      taken.push(openObservations((await this.context.readFile(file)).bytes));
    this.files = this.files.filter((file) => !isDue(file));
    return taken;
  }

  /** Says what waits, and what had to go to make room. */
  async put({ unsolved, ahead }: Pick<Advance, "unsolved" | "ahead">): Promise<Flag[]> {
    const write = (name: string, observations: Observations) =>
      this.context.writeFile({ name, bytes: packObservations(observations) });
    const files = new Map(this.files.map((file) => [file.name, file]));
    for (const hour of unsolved) {
      const name = `${hour.span?.fromUnixS} ${hour.span?.untilUnixS}`;
      files.set(name, await write(name, hour));
    }
    const sorted = [...files.values()].sort((a, b) => spanOf(a).fromUnixS - spanOf(b).fromUnixS);
    const isTooOld = (file: StoredFile) => sorted.length - sorted.indexOf(file) > MOST_WAITING_HOURS;
    const [dropped, kept] = [sorted.filter(isTooOld), sorted.filter((file) => !isTooOld(file))];
    this.files = ahead ? [...kept, await write(AHEAD, ahead)] : kept;

    const during = (files: StoredFile[]) =>
      `from ${formatUnix(spanOf(files[0]).fromUnixS)} to ${formatUnix(spanOf(files[files.length - 1]).untilUnixS)}`;
    const flags: Flag[] = [];
    if (kept.length) {
      const detail = `Observations ${during(kept)} have had no profile. They are tried again when products or settings come.`;
      flags.push({ code: "hoursWaiting", effect: "note", detail, value: kept.length, threshold: MOST_WAITING_HOURS });
    }
    if (dropped.length) {
      const detail = `At most ${MOST_WAITING_HOURS} hours can wait, so the observations ${during(dropped)} were dropped with no profile. Post them again once their products are stored.`;
      flags.push({ code: "observationsDropped", effect: "degraded", detail, value: dropped.length });
    }
    return flags;
  }
}
