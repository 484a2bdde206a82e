// Files of weather models and radiosondes to the backgrounds of one station.
import type { Span } from "../earth/iso-time.js";
import { parseTimeS } from "../earth/iso-time.js";
import { InputError } from "../errors.js";
import type { StreamedFile } from "../formats/compression/chunks.js";
import { ModelReader } from "../formats/models/index.js";
import { readSoundings } from "../formats/soundings/index.js";
import type { NamedBytes } from "../formats/text/decode.js";
import { BACKGROUND_REACH_S, MOST_BACKGROUNDS, TimedBackground } from "../schemas/background.js";
import { check, refuse } from "../schemas/check.js";
import type { Station } from "../schemas/fields.js";
import { backgroundFaults } from "../validation/retrieval.js";
import { modelWords, placeWords, timeWords } from "./coverage.js";
import { isOtherModelFile, NO_FIELDS, plainFilesOf } from "./files.js";
import { modelBackground } from "./from-model.js";
import { distanceKm, FURTHEST_SONDE_KM, sondeBackground } from "./from-sonde.js";
import { nodesOf, stencilsAt } from "./stencil.js";

/** A model covers them if one of its steps is this near. */
const MODEL_REACH_S = 6 * 3600;
const MOST_NAMED = 3;

/** What some files hold for a station and a span. */
export class BackgroundSearch {
  hasModel = false;
  private readonly found: TimedBackground[] = [];
  /** Of each file that gave nothing: what it holds instead. */
  private readonly misses = new Map<string, string>();
  private isCovered = false;

  constructor(
    private readonly station: Station,
    private readonly span: Span,
    files: Iterable<StreamedFile>,
  ) {
    const reader = new ModelReader({
      nodes: (grid) => nodesOf(grid, station),
      time: (unixS) => this.isWithin(unixS, BACKGROUND_REACH_S),
    });
    for (const file of plainFilesOf(files)) {
      if (reader.add(file)) this.hasModel = true;
      else if (isOtherModelFile(file.bytes)) this.misses.set(file.name, NO_FIELDS);
      else this.addSondes(file);
    }
    const { steps, faults } = reader.finish();
    for (const model of reader.models.values()) {
      this.misses.set(model.name, modelWords(model));
      const stencils = stencilsAt(model.nodes, station);
      for (const step of steps)
        if (stencils && step.nodes === model.nodes)
          this.keep(step.name, modelBackground(station, step, stencils), MODEL_REACH_S);
    }
    for (const { name, reason } of faults) this.misses.set(name, reason);
  }

  /** One for each time, the most certain; none if the files do not cover the station and the span. */
  get backgrounds(): TimedBackground[] {
    if (!this.isCovered) return [];
    const doubt = ({ pressureSigmaHpa = 0, relativeHumiditySigmaPct = 0 }: TimedBackground) =>
      pressureSigmaHpa * relativeHumiditySigmaPct;
    const best = new Map(this.found.toSorted((a, b) => doubt(b) - doubt(a)).map((one) => [parseTimeS(one.time), one]));
    const step = Math.ceil(best.size / MOST_BACKGROUNDS);
    return [...best].sort(([a], [b]) => a - b).flatMap(([, background], i) => (i % step ? [] : [background]));
  }

  /** Why there are none. */
  get refusal(): string {
    const { fromUnixS, untilUnixS } = this.span;
    const named = [...this.misses].slice(0, MOST_NAMED).map(([name, holds]) => ` ${name} ${holds}.`);
    const more = this.misses.size > MOST_NAMED ? ` So with ${this.misses.size - MOST_NAMED} more.` : "";
    return `No background covers ${placeWords(this.station)} ${timeWords([fromUnixS, untilUnixS])}.${named.join("")}${more}`;
  }

  private isWithin(unixS: number, reachS: number): boolean {
    return unixS >= this.span.fromUnixS - reachS && unixS <= this.span.untilUnixS + reachS;
  }

  private keep(name: string, background: TimedBackground | string, reachS: number): void {
    const fault = typeof background === "string" ? background : this.faultOf(background);
    if (fault) this.misses.set(name, fault);
    if (fault || typeof background === "string") return;
    this.found.push({ ...background, source: name.split(/[\\/]/).at(-1)?.slice(-200) });
    this.isCovered ||= this.isWithin(parseTimeS(background.time), reachS);
  }

  private faultOf(background: TimedBackground): string | undefined {
    try {
      refuse(backgroundFaults(check(TimedBackground, background), this.station.altitudeM, ""));
      return undefined;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return `has impossible air at the station (${error.message.replace(/\.$/, "")})`;
    }
  }

  private addSondes(file: NamedBytes): void {
    const { ascents } = readSoundings([file]);
    const kms = ascents.map((ascent) => distanceKm(this.station, ascent));
    const nearestKm = kms.reduce((least: number, km) => Math.min(least, km ?? 0), Number.POSITIVE_INFINITY);
    const near = ascents.filter((_, i) => (kms[i] ?? 0) <= Math.max(FURTHEST_SONDE_KM, nearestKm));
    const times = near.flatMap(({ time }) => (time ? [parseTimeS(time)] : []));
    const where = nearestKm
      ? ` ${Math.round(nearestKm)} km away${nearestKm > FURTHEST_SONDE_KM ? ` (the limit is ${FURTHEST_SONDE_KM})` : ""},`
      : "";
    this.misses.set(
      file.name,
      `has ${near.length} ascent(s)${where} ${times.length ? timeWords(times) : "with no time"}`,
    );
    for (const ascent of nearestKm > FURTHEST_SONDE_KM ? [] : near) {
      if (ascent.time && this.isWithin(parseTimeS(ascent.time), BACKGROUND_REACH_S))
        this.keep(file.name, sondeBackground(this.station, ascent, ascent.time), BACKGROUND_REACH_S);
    }
  }
}

/**
 * The backgrounds of a station over a span, from GRIB, CF netCDF and radiosonde files.
 * @throws InputError, which says what the files do cover, if none covers the place and a part of the span.
 */
export function backgroundsFrom(files: Iterable<StreamedFile>, station: Station, span: Span): TimedBackground[] {
  const search = new BackgroundSearch(station, span, files);
  const { backgrounds } = search;
  if (backgrounds.length) return backgrounds;
  throw new InputError(search.refusal);
}
