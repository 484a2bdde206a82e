import type { RinexOptions } from "../schemas/rinex.js";
import type { SeriesOptions } from "../schemas/series.js";
import type { StationSettings } from "../schemas/station.js";

export const windowSOf = ({ windowS = 3600 }: StationSettings): number => windowS;
export const quietAfterSOf = ({ quietAfterS = 7200 }: StationSettings): number => quietAfterS;

export function rinexOptionsOf(settings: StationSettings): RinexOptions {
  const { quietAfterS: _, ...options } = settings;
  return { ...options, windowS: windowSOf(settings) };
}

export function seriesOptionsOf(settings: StationSettings): SeriesOptions {
  const { positionM: _, barometerAltitudeM: _height, systems: _systems, ...options } = rinexOptionsOf(settings);
  return options;
}
