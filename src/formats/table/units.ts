// Units as `keyOf` leaves them.
import { ZERO_CELSIUS_K } from "../../atmosphere/moist-air.js";

export type ToKelvin = (value: number) => number;

export const kelvin: ToKelvin = (value) => value;
export const celsius: ToKelvin = (value) => value + ZERO_CELSIUS_K;
export const fahrenheit: ToKelvin = (value) => ((value - 32) * 5) / 9 + ZERO_CELSIUS_K;

const each = <T>(names: string, meaning: T): Record<string, T> =>
  Object.fromEntries(names.split(" ").map((name) => [name, meaning]));

export const TO_KELVIN = {
  ...each("k kelvin degk degreesk", kelvin),
  ...each("c degc celsius degreec degreesc degreecelsius degreescelsius", celsius),
  ...each("f degf fahrenheit", fahrenheit),
};

export const TO_HPA = {
  ...each("hpa mb mbar millibar millibars hectopascal hectopascals", 1),
  ...{ pa: 0.01, kpa: 10, inhg: 33.8639, mmhg: 1.33322 },
};
