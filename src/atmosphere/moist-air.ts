/** Eq. 25: N = K1 P/T + K2 e/T + K3 e/T², with the total pressure P and e in hPa. */
export const K1 = 77.607;
export const K2 = -6.007;
export const K3 = 3.747e5;

export const DRY_GAS_CONSTANT_J_PER_KG_K = 287.05;
export const ZERO_CELSIUS_K = 273.15;
export const STANDARD_LAPSE_K_PER_M = 0.0065;
/** Molar mass of water over that of dry air. */
export const EPSILON = 0.622;

/** Refractivity that each hPa of vapour adds at a fixed total pressure. */
export const refractivityPerVaporHpa = (temperatureK: number): number => (K2 + K3 / temperatureK) / temperatureK;

export const refractivity = (pressureHpa: number, temperatureK: number, vaporPressureHpa: number): number =>
  (K1 * pressureHpa) / temperatureK + vaporPressureHpa * refractivityPerVaporHpa(temperatureK);

/** Eq. 26. Negative where the dry air alone exceeds the refractivity. */
export const vaporPressureFromRefractivityHpa = (total: number, pressureHpa: number, temperatureK: number): number =>
  (total - (K1 * pressureHpa) / temperatureK) / refractivityPerVaporHpa(temperatureK);

/** Over liquid water at any temperature, as radiosondes report it (Bolton 1980, eq. 10). */
export const saturationPressureHpa = (temperatureK: number): number =>
  6.112 * Math.exp((17.67 * (temperatureK - ZERO_CELSIUS_K)) / (temperatureK - 29.65));

/** The inverse of `saturationPressureHpa`. */
export function dewPointK(vaporPressureHpa: number): number {
  const logarithm = Math.log(vaporPressureHpa / 6.112);
  return ZERO_CELSIUS_K + (243.5 * logarithm) / (17.67 - logarithm);
}

/** The derivative of the logarithm of `saturationPressureHpa`. */
export const saturationGrowthPerK = (temperatureK: number): number => (17.67 * 243.5) / (temperatureK - 29.65) ** 2;

/** Eq. 29. */
export const specificHumidityGPerKg = (vaporPressureHpa: number, pressureHpa: number): number =>
  (1000 * EPSILON * vaporPressureHpa) / (pressureHpa - (1 - EPSILON) * vaporPressureHpa);

export const vaporPressureFromHumidityHpa = (humidityGPerKg: number, pressureHpa: number): number =>
  (humidityGPerKg * pressureHpa) / (1000 * EPSILON + (1 - EPSILON) * humidityGPerKg);

/** Eq. 27. */
export const vaporDensityGPerM3 = (vaporPressureHpa: number, temperatureK: number): number =>
  (216.7 * vaporPressureHpa) / temperatureK;

export const VIRTUAL_WARMING_PER_G_PER_KG = (1 / EPSILON - 1) / 1000;

export const virtualTemperatureK = (temperatureK: number, humidityGPerKg: number): number =>
  temperatureK * (1 + VIRTUAL_WARMING_PER_G_PER_KG * humidityGPerKg);

/** The troposphere of the 1976 standard atmosphere. */
export const standardPressureHpa = (altitudeM: number): number =>
  1013.25 * (1 - (STANDARD_LAPSE_K_PER_M * altitudeM) / 288.15) ** 5.2559;
