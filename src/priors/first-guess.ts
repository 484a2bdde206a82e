import type { AirColumn } from "../atmosphere/column.js";
import { PRESSURE_AT } from "../atmosphere/levels.js";
import { dayOfYear } from "../earth/iso-time.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";
import type { Flag, RetrievalResult } from "../schemas/retrieval-result.js";
import { hasSurfaceValues } from "../validation/retrieval.js";
import { raiseGround } from "./altitude.js";
import { blendPressure, blendProfiles } from "./background-times.js";
import type { Climatology, Occasion } from "./climatology.js";
import { conditionOnSurface } from "./conditioning.js";
import { slopesOf, useBackgrounds, usePressure, useTemperatures } from "./given-profiles.js";
import { Knowledge } from "./knowledge.js";
import { airFromRelative, makeSpecific, meanVaporState, sigmaAt, standardGrid } from "./moments.js";

/** All that is known of the air before the passes. */
export interface FirstGuess {
  kind: RetrievalResult["provenance"]["firstGuess"];
  known: Knowledge;
  /** The background at this time, before the surface values. Results show their departure from it. */
  background?: { air: AirColumn; hasPressure: boolean; source?: string };
  /** The background's rise of N for each metre, at each level. */
  slopes?: { north: Float64Array; east: Float64Array };
  /** How far the surface values, and the user's profiles, lay from the climate, in standard deviations. */
  surfaceDistanceSigma: number;
  profileDistanceSigma: number;
  ascentCount: number;
  flags: Flag[];
}

type Situation = Omit<RetrievalRequest, "passes">;

/** Below this share of the climate's variance explained, some 12 hours away, a background is only a hint. */
const LEAST_EXPLAINED = 0.2;
/** Above this, within some 5 hours, it takes the place of a prior that is in doubt. */
const MOSTLY_EXPLAINED = 0.7;
const BACKGROUND_FAR: Flag = {
  code: "backgroundFar",
  effect: "note",
  detail: "No background is near this time, so the first guess is mostly the prior's.",
};
const MOST_REMEMBERED = 32;
const remembered = new WeakMap<Climatology, Map<string, FirstGuess>>();

/** The result may be shared between requests: do not change it. */
export function makeFirstGuess(request: Situation, climatology: Climatology): FirstGuess {
  const { station, background, backgrounds, temperatureProfile, options } = request;
  const surface =
    options?.firstGuess !== "ensembleMean" && hasSurfaceValues(request.surface) ? request.surface : undefined;
  const occasion = { ...station, dayOfYear: Math.floor(dayOfYear(request.time)) + 0.5, surface };
  if (surface || background || backgrounds?.length || temperatureProfile)
    return compute(request, occasion, climatology);

  // With nothing measured, a station has one first guess for the whole day.
  const known = remembered.get(climatology) ?? new Map<string, FirstGuess>();
  const key = [station.latitudeDeg, station.longitudeDeg, station.altitudeM, occasion.dayOfYear].join();
  const guess = known.get(key) ?? compute(request, occasion, climatology);
  if (known.size >= MOST_REMEMBERED) known.clear();
  remembered.set(climatology, known.set(key, guess));
  return guess;
}

function compute(request: Situation, occasion: Occasion, climatology: Climatology): FirstGuess {
  const { station, temperatureProfile } = request;
  const { surface } = occasion;
  const season = climatology.season(occasion);
  const grid = standardGrid(station);

  const moments = raiseGround(season.moments, station.altitudeM - season.site.altitudeM, season.offTerrainM);

  const pressure = blendPressure(request, {
    meanHpa: moments.mean[PRESSURE_AT],
    sigmaHpa: sigmaAt(moments, PRESSURE_AT),
  });
  if (pressure) usePressure(moments, pressure);
  const blend = blendProfiles(request);
  const backgroundSigma = blend ? useBackgrounds(moments, blend, grid) : 0;
  const background =
    blend && blend.explained >= LEAST_EXPLAINED
      ? {
          air: airFromRelative(grid, meanVaporState(moments)),
          hasPressure: Boolean(pressure),
          source: blend.parts[0].background.source,
        }
      : undefined;

  const surfaceDistanceSigma = surface ? conditionOnSurface(moments, surface) : 0;
  const temperaturesSigma = temperatureProfile ? useTemperatures(moments, temperatureProfile, season.ascentCount) : 0;

  return {
    kind: background ? "background" : surface ? "surface" : "ensembleMean",
    known: new Knowledge(makeSpecific(moments, grid), moments.covariance),
    background,
    slopes: blend && slopesOf(blend),
    surfaceDistanceSigma,
    profileDistanceSigma: Math.max(backgroundSigma, temperaturesSigma),
    ascentCount: season.ascentCount,
    flags: flagsOf(season.flags, request, blend?.explained),
  };
}

function flagsOf(ofPrior: Flag[], { backgrounds }: Situation, explained = 0): Flag[] {
  if (explained >= MOSTLY_EXPLAINED) return ofPrior.filter(({ code }) => code !== "thinPrior");
  return backgrounds?.length && explained < LEAST_EXPLAINED ? [...ofPrior, BACKGROUND_FAR] : ofPrior;
}
