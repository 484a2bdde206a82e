import type { Quantity, Readings } from "../observations/sensors/sensors.js";

/** The air does not change faster, and a logger may write every second. */
const KEPT_STEP_S = 30;

/** What a station's surface sensors wrote, sound or not. It is plain JSON. */
export interface WeatherFile {
  name: string;
  /** Empty if the file names no station. */
  markerName: string;
  /** Of the barometer, where the file gives them. */
  positionM?: number[];
  ellipsoidHeightM?: number;
  readings: Readings;
  /** As the file states them. */
  accuracies: Partial<Record<Quantity, number>>;
}

export function addReading({ readings }: WeatherFile, quantity: Quantity, unixS: number, value: number, line: number) {
  readings[quantity] ??= [];
  const last = readings[quantity].at(-1);
  if (last && Math.floor(last.unixS / KEPT_STEP_S) === Math.floor(unixS / KEPT_STEP_S)) return;
  readings[quantity].push({ unixS, value, line });
}
