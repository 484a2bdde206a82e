import { HYDROSTATIC_K_PER_M } from "../../atmosphere/hydrostatics.js";
import { STANDARD_LAPSE_K_PER_M, standardPressureHpa, ZERO_CELSIUS_K } from "../../atmosphere/moist-air.js";
import { norm, subtract } from "../../earth/vector.js";
import type { MeteorologicalFile, Readings } from "../../formats/rinex/meteorological.js";
import { median, SIGMA_PER_MEDIAN_SIZE } from "../../inversion/statistics.js";
import type { Surface } from "../../schemas/retrieval-request.js";
import { type Findings, quote } from "../findings.js";
import { type Site, siteAt } from "../site.js";
import { siteOf } from "./observation-log.js";

const [FARTHEST_M, HIGHEST_M] = [10_000, 300];
/** A barometer of unknown height is taken to be beside the antenna, give or take a building. */
const UNKNOWN_HEIGHT_SIGMA_M = 10;
/** A window with no readings takes those up to this long before and after it. */
const REACH_S = 3600;
/** The deepest lows and the strongest highs stay within this part of the standard pressure. */
const PRESSURE_RANGE = 0.08;

/** For each quantity: the error of a good sensor, and how much it changes in an hour and in a metre of height. */
const ERRORS = {
  pressureHpa: { least: 0.3, perHour: 0.6, perMetre: 0.002 },
  temperatureC: { least: 0.3, perHour: 1, perMetre: 0.01 },
  relativeHumidityPct: { least: 2, perHour: 5, perMetre: 0.05 },
};

interface Sensors {
  file: MeteorologicalFile;
  belowAntennaM: number;
  heightSigmaM: number;
}

/** Where a file's sensors stand, or undefined if they cannot speak for the air at the antenna. */
function place(file: MeteorologicalFile, site: Site, markerName: string, say: (code: string, detail: string) => void) {
  const name = `The meteorological file of ${quote(file.markerName)}`;
  const isElsewhere = file.positionM
    ? norm(subtract(file.positionM, site.positionM)) > FARTHEST_M
    : file.markerName !== "" && siteOf(file.markerName) !== siteOf(markerName);
  const heightM = file.ellipsoidHeightM ?? (file.positionM && siteAt(file.positionM).ellipsoidHeightM);
  const belowAntennaM = site.ellipsoidHeightM - (heightM ?? site.ellipsoidHeightM);
  const standardHpa = standardPressureHpa(site.altitudeM - belowAntennaM);
  if (isElsewhere || Math.abs(belowAntennaM) > HIGHEST_M) {
    say("weatherLeftOut", `${name} is from another place or height, and was left out. Check its SENSOR POS XYZ/H.`);
    return undefined;
  }
  if (Math.abs(median(file.pressureHpa.values.values) / standardHpa - 1) > PRESSURE_RANGE) {
    say(
      "weatherLeftOut",
      `${name} has a pressure that cannot be the station's, and was left out. Is it reduced to sea level?`,
    );
    return undefined;
  }
  if (heightM === undefined) {
    say("barometerHeightUnknown", `${name} does not give the barometer's height; the antenna's was assumed, ±10 m.`);
    return { file, belowAntennaM, heightSigmaM: UNKNOWN_HEIGHT_SIGMA_M };
  }
  // RINEX asks for the height above the ellipsoid, but an altitude above the sea is often written instead.
  const belowIfAltitudeM = site.altitudeM - heightM;
  if (Math.abs(belowIfAltitudeM) + UNKNOWN_HEIGHT_SIGMA_M < Math.abs(belowAntennaM)) {
    say(
      "barometerHeightDoubtful",
      `${name} gives a height that looks like an altitude above sea level, though RINEX asks for one above the ellipsoid. The pressure's error covers both.`,
    );
    return {
      file,
      belowAntennaM: (belowAntennaM + belowIfAltitudeM) / 2,
      heightSigmaM: Math.abs(belowAntennaM - belowIfAltitudeM) / 2,
    };
  }
  return { file, belowAntennaM, heightSigmaM: 0 };
}

function within({ gpsS, values }: Readings, fromS: number, untilS: number): number[][] {
  const [timesS, all] = [gpsS.values, values.values];
  const found: number[][] = [];
  for (let i = 0; i < timesS.length; i++)
    if (timesS[i] >= fromS && timesS[i] <= untilS) found.push([timesS[i], all[i]]);
  return found;
}

/** The surface values at the antenna, from the station's meteorological files. */
export class Weather {
  private readonly sensors: Sensors[];

  constructor(files: MeteorologicalFile[], site: Site, markerName: string, findings: Findings) {
    const said = new Map<string, string>();
    this.sensors = files.flatMap(
      (file) => place(file, site, markerName, (code, detail) => said.set(detail, code)) ?? [],
    );
    for (const [detail, code] of said) findings.note(code, detail);
  }

  during(fromGpsS: number, untilGpsS: number): Surface {
    const temperature = this.typical(
      "temperatureC",
      fromGpsS,
      untilGpsS,
      (valueC, belowM) => valueC + ZERO_CELSIUS_K - STANDARD_LAPSE_K_PER_M * belowM,
    );
    const scaleHeightM = (temperature?.value ?? 288) / HYDROSTATIC_K_PER_M;
    const pressure = this.typical(
      "pressureHpa",
      fromGpsS,
      untilGpsS,
      (valueHpa, belowM) => valueHpa * Math.exp(-belowM / scaleHeightM),
    );
    const humidity = this.typical("relativeHumidityPct", fromGpsS, untilGpsS, (valuePct) => Math.min(valuePct, 100));
    return {
      ...(pressure && { pressureHpa: pressure.value, pressureSigmaHpa: Math.min(pressure.sigma, 50) }),
      ...(temperature && { temperatureK: temperature.value, temperatureSigmaK: Math.min(temperature.sigma, 20) }),
      ...(humidity && { relativeHumidityPct: humidity.value, relativeHumiditySigmaPct: Math.min(humidity.sigma, 50) }),
    };
  }

  /** The median of the readings, moved to the antenna. Its error holds their scatter and their distance from the middle. */
  private typical(
    key: keyof typeof ERRORS,
    fromS: number,
    untilS: number,
    lift: (value: number, belowM: number) => number,
  ) {
    const gather = (reachS: number) =>
      this.sensors.flatMap((sensors) =>
        within(sensors.file[key], fromS - reachS, untilS + reachS).map(([timeS, value]) => ({
          sensors,
          timeS,
          value: lift(value, sensors.belowAntennaM),
        })),
      );
    const inside = gather(0);
    const readings = inside.length > 0 ? inside : gather(REACH_S);
    if (readings.length === 0) return undefined;
    const value = median(readings.map((reading) => reading.value));
    const [{ file, belowAntennaM, heightSigmaM }, errors] = [readings[0].sensors, ERRORS[key]];
    const sigma = Math.hypot(
      Math.max(errors.least, file[key].accuracy ?? 0),
      SIGMA_PER_MEDIAN_SIZE * median(readings.map((reading) => Math.abs(reading.value - value))),
      (errors.perHour * (median(readings.map(({ timeS }) => timeS)) - (fromS + untilS) / 2)) / 3600,
      errors.perMetre * belowAntennaM,
      lift(readings[0].value, heightSigmaM) - lift(readings[0].value, 0),
    );
    return { value, sigma };
  }
}
