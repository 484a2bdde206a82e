// A closed loop in which the background is itself wrong. The tests and scripts/science/backgrounds.js share it.
import { interpolate } from "../../dist/atmosphere/interpolation.js";
import { saturationPressureHpa, specificHumidityGPerKg } from "../../dist/atmosphere/moist-air.js";

/** About those of 1000, 925, 850, 700, 600, 500, 400, 300 and 200 hPa, and of the antenna. */
const HEIGHTS_M = [0, 150, 750, 1450, 3000, 4200, 5600, 7200, 9200, 11_800];
/** Not the 1000 m that the retrieval assumes. */
const ERROR_DEPTH_M = 2000;

/** True air on a model's few levels, with `size` times the errors that are assumed of a model. It states those. */
export function wrongBackground(air, normal, size = 1) {
  const at = (values) => HEIGHTS_M.map((h) => interpolate(air.grid.heightM, values, h));
  const errors = (sigma) => {
    let error = normal();
    return HEIGHTS_M.map((h, i) => {
      const kept = Math.exp(((HEIGHTS_M[i - 1] ?? h) - h) / ERROR_DEPTH_M);
      error = kept * error + Math.sqrt(1 - kept ** 2) * normal();
      return size * sigma * error;
    });
  };
  const [pressuresHpa, trueK, errorsK, shareErrors] = [
    at(air.pressureHpa),
    at(air.temperatureK),
    errors(1.5),
    errors(0.15),
  ];
  const temperatureK = trueK.map((kelvin, i) => kelvin + errorsK[i]);
  return {
    heightM: HEIGHTS_M,
    temperatureK,
    specificHumidityGPerKg: at(air.vaporPressureHpa).map((hpa, i) => {
      const share = Math.min(Math.max(hpa / saturationPressureHpa(trueK[i]) + shareErrors[i], 0.01), 1);
      return specificHumidityGPerKg(share * saturationPressureHpa(temperatureK[i]), pressuresHpa[i]);
    }),
    pressureHpa: pressuresHpa[0] + size * 0.8 * normal(),
    pressureSigmaHpa: 0.8,
  };
}
