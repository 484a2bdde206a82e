import { AirColumn } from "../atmosphere/column.js";
import { dayOfYear } from "../earth/iso-time.js";
import type { Matrix } from "../inversion/dense.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";
import type { Flag, RetrievalResult } from "../schemas/retrieval-result.js";
import { hasSurfaceValues } from "../validation/retrieval.js";
import { raiseGround } from "./altitude.js";
import { useBackground } from "./background.js";
import type { Climatology } from "./climatology.js";
import { conditionOnSurface, conditionOnTemperatures } from "./conditioning.js";
import { makeRelative, makeSpecific, standardGrid } from "./moments.js";

/** All that is known of the air before the passes. */
export interface FirstGuess {
  kind: RetrievalResult["provenance"]["firstGuess"];
  air: AirColumn;
  covariance: Matrix;
  /** Whether the surface values went in, and how far they lay from the climate, in standard deviations. */
  surfaceDistanceSigma?: number;
  ascentCount: number;
  flags: Flag[];
}

export function makeFirstGuess(request: Omit<RetrievalRequest, "passes">, climatology: Climatology): FirstGuess {
  const { station, background, temperatureProfile, options } = request;
  const surface =
    options?.firstGuess !== "ensembleMean" && hasSurfaceValues(request.surface) ? request.surface : undefined;
  const season = climatology.season({ ...station, dayOfYear: dayOfYear(request.time), surface });
  const grid = standardGrid(station);

  makeRelative(season.moments, standardGrid(season.site));
  const moments = raiseGround(season.moments, station.altitudeM - season.site.altitudeM);
  if (background) useBackground(moments, background, grid);
  const surfaceDistanceSigma = surface && conditionOnSurface(moments, surface);
  if (temperatureProfile) conditionOnTemperatures(moments, temperatureProfile);
  makeSpecific(moments, grid);

  return {
    kind: background ? "background" : surface ? "surface" : "ensembleMean",
    air: new AirColumn(grid, moments.mean),
    covariance: moments.covariance,
    surfaceDistanceSigma,
    ascentCount: season.ascentCount,
    flags: season.flags,
  };
}
