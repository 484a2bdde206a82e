// The mean air of a place and day, after GPT3 (Landskron and Böhm 2018).
import {
  EPSILON,
  saturationPressureHpa,
  vaporPressureFromHumidityHpa,
  virtualTemperatureK,
} from "../../atmosphere/moist-air.js";
import { STANDARD_GRAVITY_M_PER_S2 } from "../../earth/gravity.js";
import { YEAR_DAYS } from "../../earth/iso-time.js";
import { clamp } from "../../inversion/statistics.js";
import { likeAirBelow, pressureRatio } from "../altitude.js";

const CELL_DEG = 5;
const [ROWS, COLUMNS] = [180 / CELL_DEG, 360 / CELL_DEG];
const HARMONICS = 5;
/** A cell holds its terrain's altitude in metres, then for each of these its mean and its yearly and half-yearly cosine and sine. */
export const STEPS = {
  pressureHpa: 0.05,
  temperatureK: 0.1,
  humidityGPerKg: 0.01,
  decrease: 0.001,
  meanTemperatureK: 0.1,
};
const CELL_SIZE = 1 + HARMONICS * Object.keys(STEPS).length;
/** A cell whose terrain lies this far from the antenna counts 1/e as much: a valley is not like the plateau beside it. */
const TERRAIN_REACH_M = 1000;
/** Two harmonics miss the humidity by about this share of its yearly mean, which is much in a continental winter. */
const HARMONIC_ERROR = 0.06;

export interface Normals {
  pressureHpa: number;
  temperatureK: number;
  /** Of saturation. */
  share: number;
  waterMm: number;
  /** Of the vapour. */
  meanTemperatureK: number;
  /** Of `share` and `waterMm`, as a share of them. */
  humidityError: number;
  /** How far the antenna lies from the terrain's altitude, up or down. */
  offTerrainM: number;
  /** Temperature and share of saturation on the terrain, not at the antenna. */
  terrainK: number;
  terrainShare: number;
}

/** Cells from the south-west, at 87.5° S 2.5° E, row by row. */
export class NormalsGrid {
  private readonly cells: Int16Array;

  constructor(base64: string) {
    const bytes = Buffer.from(base64, "base64");
    this.cells = new Int16Array(bytes.length / 2).map((_, i) => bytes.readInt16LE(2 * i));
  }

  at(latitudeDeg: number, longitudeDeg: number, altitudeM: number, dayOfYear: number): Normals {
    // GPT3 counts the first of January as day 1.
    const angle = (2 * Math.PI * (dayOfYear + 1)) / YEAR_DAYS;
    const waves = [1, Math.cos(angle), Math.sin(angle), Math.cos(2 * angle), Math.sin(2 * angle)];
    const y = clamp((latitudeDeg + 90) / CELL_DEG - 0.5, 0, ROWS - 1);
    const x = (longitudeDeg + 360) / CELL_DEG - 0.5;
    const [row, column] = [Math.min(Math.floor(y), ROWS - 2), Math.floor(x)];
    const corners = [0, 1, 2, 3].map((corner) => {
      const [i, j] = [row + (corner >> 1), column + (corner & 1)];
      const normals = this.ofCell(i * COLUMNS + (j % COLUMNS), altitudeM, waves);
      const nearness = (1 - Math.abs(y - i)) * (1 - Math.abs(x - j));
      return { normals, weight: nearness * Math.exp(-normals.offTerrainM / TERRAIN_REACH_M) };
    });
    const total = corners.reduce((sum, { weight }) => sum + weight, 0);
    const blended = { ...corners[0].normals };
    for (const key of Object.keys(blended) as (keyof Normals)[])
      blended[key] = corners.reduce((sum, { normals, weight }) => sum + (weight / total) * normals[key], 0);
    return blended;
  }

  private ofCell(cell: number, altitudeM: number, waves: number[]): Normals {
    const start = cell * CELL_SIZE + 1;
    const [groundHpa, groundK, humidity, decrease, meanK] = Object.values(STEPS).map(
      (step, k) => step * waves.reduce((sum, wave, i) => sum + wave * this.cells[start + k * HARMONICS + i], 0),
    );
    const yearlyGPerKg = STEPS.humidityGPerKg * this.cells[start + 2 * HARMONICS];
    const saturatedHpa = saturationPressureHpa(groundK);
    const groundVaporHpa = clamp(
      vaporPressureFromHumidityHpa(humidity, groundHpa),
      0.05 * saturatedHpa,
      0.95 * saturatedHpa,
    );
    const riseM = altitudeM - this.cells[start - 1];
    const { coolingK } = likeAirBelow(0, riseM);
    const ratio = pressureRatio(riseM, virtualTemperatureK(groundK, humidity));
    // Askne and Nordius (1987): vapour pressure goes as pressure to this power.
    const power = 1 + Math.max(decrease, 0.3);
    const vaporHpa = groundVaporHpa * ratio ** power;
    return {
      pressureHpa: groundHpa * ratio,
      temperatureK: groundK - coolingK,
      share: Math.min(vaporHpa / saturationPressureHpa(groundK - coolingK), 0.95),
      waterMm: (100 * EPSILON * vaporHpa) / (STANDARD_GRAVITY_M_PER_S2 * power),
      meanTemperatureK: meanK - coolingK,
      humidityError: (HARMONIC_ERROR * vaporPressureFromHumidityHpa(yearlyGPerKg, groundHpa)) / groundVaporHpa,
      offTerrainM: Math.abs(riseM),
      terrainK: groundK,
      terrainShare: groundVaporHpa / saturatedHpa,
    };
  }
}
