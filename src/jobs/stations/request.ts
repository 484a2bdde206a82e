// What the API knows of stations: how to check a job, and how to describe a stored one. No numerics are loaded.
import { InputError } from "../../errors.js";
import { check } from "../../schemas/check.js";
import type { SeriesRequest } from "../../schemas/series.js";
import { StationId, type StationSettings, type StationSummary, type WindowSummary } from "../../schemas/station.js";
import { quietAfterSOf } from "../../stations/settings.js";
import { checkSeriesRequest } from "../../validation/series.js";
import { isoTime, timeMs } from "../store/record.js";
import type { StationRecord } from "../store/stations.js";

/** What a station's last job left for the lists. */
export interface StationNews
  extends Partial<Pick<StationSummary, "station" | "lastPieceAt" | "observedUntil" | "openFrom" | "flags">> {
  newest?: WindowSummary;
}

export function checkStationRequest(request: unknown): { stationId: string; body?: SeriesRequest } {
  const { stationId, body, options } = request as Record<string, unknown>;
  if (options !== undefined && JSON.stringify(options) !== "{}")
    throw InputError.at("/options", "A piece has no options. PUT them to the station, as its settings.");
  return {
    stationId: check(StationId, stationId, "/id"),
    body: body === undefined ? undefined : checkSeriesRequest(body),
  };
}

export function describeStation(record: StationRecord, nowMs = Date.now()): StationSummary {
  const settings = (record.settings ?? {}) as StationSettings;
  const { newest, flags = [], ...news } = (record.summary ?? {}) as StationNews;
  const heardMs = news.lastPieceAt === undefined ? record.createdMs : timeMs(news.lastPieceAt);
  return {
    id: record.id,
    settings,
    createdAt: isoTime(record.createdMs),
    ...news,
    newest: newest && { ...newest, ageS: Math.round((nowMs - timeMs(newest.time)) / 1000) },
    quiet: nowMs >= heardMs + 1000 * quietAfterSOf(settings),
    flags,
    stateBytes: record.stateBytes,
  };
}
