import { AirColumn } from "../atmosphere/column.js";
import { dayOfYear } from "../earth/iso-time.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";
import type { Flag, RetrievalResult } from "../schemas/retrieval-result.js";
import { hasSurfaceValues } from "../validation/retrieval.js";
import { raiseGround } from "./altitude.js";
import type { Climatology, Occasion } from "./climatology.js";
import { conditionOnSurface } from "./conditioning.js";
import { useBackground, useTemperatures } from "./given-profiles.js";
import { Knowledge } from "./knowledge.js";
import { makeRelative, makeSpecific, standardGrid } from "./moments.js";

/** All that is known of the air before the passes. */
export interface FirstGuess {
  kind: RetrievalResult["provenance"]["firstGuess"];
  known: Knowledge;
  /** How far the surface values, and the user's profiles, lay from the climate, in standard deviations. */
  surfaceDistanceSigma: number;
  profileDistanceSigma: number;
  ascentCount: number;
  flags: Flag[];
}

type Situation = Omit<RetrievalRequest, "passes">;

const MOST_REMEMBERED = 32;
const remembered = new WeakMap<Climatology, Map<string, FirstGuess>>();

/** The result may be shared between requests: do not change it. */
export function makeFirstGuess(request: Situation, climatology: Climatology): FirstGuess {
  const { station, background, temperatureProfile, options } = request;
  const surface =
    options?.firstGuess !== "ensembleMean" && hasSurfaceValues(request.surface) ? request.surface : undefined;
  const occasion = { ...station, dayOfYear: Math.floor(dayOfYear(request.time)) + 0.5, surface };
  if (surface || background || temperatureProfile) return compute(request, occasion, climatology);

  // With nothing measured, a station has one first guess for the whole day.
  const known = remembered.get(climatology) ?? new Map<string, FirstGuess>();
  const key = [station.latitudeDeg, station.longitudeDeg, station.altitudeM, occasion.dayOfYear].join();
  const guess = known.get(key) ?? compute(request, occasion, climatology);
  if (known.size >= MOST_REMEMBERED) known.clear();
  remembered.set(climatology, known.set(key, guess));
  return guess;
}

function compute(
  { station, background, temperatureProfile }: Situation,
  occasion: Occasion,
  climatology: Climatology,
): FirstGuess {
  const { surface } = occasion;
  const season = climatology.season(occasion);
  const grid = standardGrid(station);

  makeRelative(season.moments, standardGrid(season.site));
  const moments = raiseGround(season.moments, station.altitudeM - season.site.altitudeM);
  const backgroundSigma = background ? useBackground(moments, background, grid) : 0;
  const surfaceDistanceSigma = surface ? conditionOnSurface(moments, surface) : 0;
  const temperaturesSigma = temperatureProfile ? useTemperatures(moments, temperatureProfile, season.ascentCount) : 0;
  makeSpecific(moments, grid);

  return {
    kind: background ? "background" : surface ? "surface" : "ensembleMean",
    known: new Knowledge(new AirColumn(grid, moments.mean), moments.covariance),
    surfaceDistanceSigma,
    profileDistanceSigma: Math.max(backgroundSigma, temperaturesSigma),
    ascentCount: season.ascentCount,
    flags: season.flags,
  };
}
