import {
  specificHumidityGPerKg as humidityOf,
  saturationPressureHpa,
  standardPressureHpa,
} from "../atmosphere/moist-air.js";
import { RAD_PER_DEG } from "../earth/constants.js";
import { toEarthFixedM, toGeodetic } from "../earth/ellipsoid.js";
import { norm, subtract } from "../earth/vector.js";
import { type FieldError, InputError, LimitError } from "../errors.js";
import type { Background } from "../schemas/background.js";
import { check, refuse } from "../schemas/check.js";
import type { Station } from "../schemas/fields.js";
import { type CarrierPhasePass, type DopplerPass, MOST_OBSERVATIONS, type Pass } from "../schemas/passes.js";
import { type RetrievalOptions, RetrievalRequest, type Surface } from "../schemas/retrieval-request.js";

export type Faults = Generator<FieldError>;

const MOST_POSITION_OFFSET_M = 10_000;
/** The geoid lies within 110 m of the ellipsoid. */
const MOST_HEIGHT_OFFSET_M = 200;
const LOWEST_ORBIT_RADIUS_M = 6_520_000;

function* risingFaults(heightM: number[], pointer: string): Faults {
  const i = heightM.findIndex((h, j) => j > 0 && h <= heightM[j - 1]);
  if (i > 0)
    yield {
      pointer: `${pointer}/${i}`,
      detail: `Got ${heightM[i]}; expected more than ${heightM[i - 1]}, as heights must rise.`,
    };
}

/** Faults of an object that holds `heightM` and other lists beside it. */
export function* profileFaults(profile: { heightM: number[] }, pointer: string): Faults {
  const { heightM } = profile;
  for (const [key, values] of Object.entries(profile)) {
    if (!Array.isArray(values) || values.length === heightM.length) continue;
    yield {
      pointer: `${pointer}/${key}`,
      detail: `Got ${values.length} values; expected ${heightM.length}, one for each height.`,
    };
  }
  yield* risingFaults(heightM, `${pointer}/heightM`);
  const last = heightM.length - 1;
  if (heightM[last] < 500) {
    yield {
      pointer: `${pointer}/heightM/${last}`,
      detail: `Got ${heightM[last]}; expected a top of at least 500 metres, not kilometres.`,
    };
  }
}

export function* stationFaults({ positionM, latitudeDeg, longitudeDeg, altitudeM }: Station, pointer: string): Faults {
  if (!positionM) return;
  const expectedM = toEarthFixedM({ latitudeDeg, longitudeDeg, ellipsoidHeightM: altitudeM });
  const offsetM = norm(subtract(positionM, expectedM));
  const heightM = toGeodetic(positionM).ellipsoidHeightM;
  const got = `Got [${positionM.join(", ")}]`;
  if (offsetM > MOST_POSITION_OFFSET_M) {
    const detail = `${got}, ${Math.round(offsetM / 1000)} km from the latitude and longitude; expected metres within ${MOST_POSITION_OFFSET_M / 1000} km of [${expectedM.map(Math.round).join(", ")}].`;
    yield { pointer: `${pointer}/positionM`, detail };
  } else if (Math.abs(heightM - altitudeM) > MOST_HEIGHT_OFFSET_M) {
    const detail = `${got}, ${Math.round(heightM)} m above the ellipsoid; expected within ${MOST_HEIGHT_OFFSET_M} m of altitudeM, ${altitudeM}.`;
    yield { pointer: `${pointer}/positionM`, detail };
  }
}

function* surfaceFaults(surface: Surface, altitudeM: number, pointer: string): Faults {
  const { pressureHpa, temperatureK, vaporPressureHpa, dewPointK, relativeHumidityPct } = surface;
  const fault = (key: keyof Surface, expected: string) => ({
    pointer: `${pointer}/${key}`,
    detail: `Got ${surface[key]}; expected ${expected}.`,
  });
  const humidities = (["vaporPressureHpa", "relativeHumidityPct", "dewPointK"] as const).filter(
    (key) => surface[key] !== undefined,
  );
  if (humidities.length > 1) yield fault(humidities[1], `only one kind of humidity, and ${humidities[0]} is given too`);
  if (relativeHumidityPct && relativeHumidityPct <= 1)
    yield fault("relativeHumidityPct", "per cent, from above 1 to 105, not a fraction");

  // The deepest typhoon and the strongest Siberian high lie inside these shares.
  const [lowHpa, highHpa] = [0.85, 1.09].map((share) => Math.round(share * standardPressureHpa(altitudeM)));
  if (pressureHpa !== undefined && (pressureHpa < lowHpa || pressureHpa > highHpa)) {
    yield fault(
      "pressureHpa",
      `${lowHpa} to ${highHpa} at an altitude of ${altitudeM} m: the pressure at the antenna, not at sea level`,
    );
  }
  if (temperatureK === undefined) return;
  const mostHpa = 1.1 * saturationPressureHpa(temperatureK);
  if (vaporPressureHpa !== undefined && vaporPressureHpa > mostHpa) {
    yield fault(
      "vaporPressureHpa",
      `0 to ${mostHpa.toPrecision(3)}, which is 110 % of saturation at ${temperatureK} K`,
    );
  }
  if (dewPointK !== undefined && saturationPressureHpa(dewPointK) > mostHpa) {
    yield fault("dewPointK", `no more than about the temperature, ${temperatureK} K`);
  }
}

function* givenProfileFaults(profile: { heightM: number[] }, pointer: string): Faults {
  yield* profileFaults(profile, pointer);
  if (profile.heightM[0] <= 500) return;
  const detail = `Got ${profile.heightM[0]}; expected at most 500, in metres above the antenna, not above sea level.`;
  yield { pointer: `${pointer}/heightM/0`, detail };
}

export function* backgroundFaults(background: Background, altitudeM: number, pointer: string): Faults {
  const { temperatureK, specificHumidityGPerKg, pressureHpa } = background;
  yield* givenProfileFaults(background, pointer);
  yield* surfaceFaults({ pressureHpa }, altitudeM, pointer);
  const saturatedGPerKg = humidityOf(saturationPressureHpa(temperatureK[0]), standardPressureHpa(altitudeM));
  const mostGPerKg = specificHumidityGPerKg.reduce((a, b) => Math.max(a, b));
  if (mostGPerKg >= 0.005 * saturatedGPerKg) return;
  const detail = `Got at most ${mostGPerKg}; expected g/kg, not kg/kg: saturation at the lowest height is ${saturatedGPerKg.toPrecision(3)}.`;
  yield { pointer: `${pointer}/specificHumidityGPerKg`, detail };
}

function* orbitPassFaults(pass: CarrierPhasePass | DopplerPass, pointer: string): Faults {
  const { frequenciesHz } = pass;
  if (Math.abs(frequenciesHz[1] / frequenciesHz[0] - 1) < 0.01) {
    yield {
      pointer: `${pointer}/frequenciesHz`,
      detail: `Got ${frequenciesHz.join(" and ")}; expected carriers at least 1 % apart.`,
    };
  }
  for (const [i, observation] of pass.observations.entries()) {
    const radiusM = norm(observation.satellitePositionM);
    if (radiusM < LOWEST_ORBIT_RADIUS_M) {
      const detail = `Got a point ${Math.round(radiusM)} m from the Earth's centre; expected at least ${LOWEST_ORBIT_RADIUS_M}, in metres, not kilometres.`;
      yield { pointer: `${pointer}/observations/${i}/satellitePositionM`, detail };
    }
    if (!("dopplerHz" in observation)) continue;
    if (observation.dopplerHz.length !== frequenciesHz.length) {
      const detail = `Got ${observation.dopplerHz.length} values; expected ${frequenciesHz.length}, one for each carrier.`;
      yield { pointer: `${pointer}/observations/${i}/dopplerHz`, detail };
    }
    const speed = norm(observation.satelliteVelocityMPerS);
    if (speed < 20) {
      const detail = `Got a speed of ${speed.toPrecision(3)}; expected at least 20, in metres a second, not kilometres.`;
      yield { pointer: `${pointer}/observations/${i}/satelliteVelocityMPerS`, detail };
    }
  }
}

/** Whether a pass's path changes by under a fiftieth of what any air would give between its elevations. */
function isFlat(pass: Pass): boolean {
  if (pass.kind !== "excessPath") return false;
  const span = (values: number[]) => values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));
  const roughM = span(
    pass.observations.map(({ elevationDeg }) => 2.3 / (Math.sin(Math.max(elevationDeg, 0) * RAD_PER_DEG) + 0.03)),
  );
  return roughM > 1 && span(pass.observations.map(({ excessPathM }) => excessPathM)) < roughM / 50;
}

export function* passFaults(passes: Pass[], station: Station, pointer: string): Faults {
  if (passes.length && passes.every(isFlat)) {
    const detail =
      "Got a path that hardly changes with elevation; expected metres, not kilometres: about 25 at 5° and 80 at 0.5°.";
    yield { pointer: `${pointer}/passes/0/observations/0/excessPathM`, detail };
  }
  const positioned = passes.find((pass) => "frequenciesHz" in pass);
  if (positioned && !station.positionM) {
    yield {
      pointer: `${pointer}/station/positionM`,
      detail: `Got nothing; expected three numbers, which a ${positioned.kind} pass needs.`,
    };
  }
  for (const [p, pass] of passes.entries()) {
    if ("frequenciesHz" in pass) yield* orbitPassFaults(pass, `${pointer}/passes/${p}`);
    const untimed =
      pass.kind === "excessPath" && pass.clockSigmaM ? pass.observations.findIndex(({ time }) => !time) : -1;
    if (untimed >= 0) {
      yield {
        pointer: `${pointer}/passes/${p}/observations/${untimed}/time`,
        detail: "Got nothing; expected a time, which clockSigmaM needs.",
      };
    }
  }
}

function* faults(request: RetrievalRequest, pointer: string): Faults {
  const { station, surface, options = {} } = request;
  yield* stationFaults(station, `${pointer}/station`);
  if (surface) yield* surfaceFaults(surface, station.altitudeM, `${pointer}/surface`);
  if (!request.passes.length && !request.zenithDelay) {
    yield { pointer: `${pointer}/passes`, detail: "Got no passes; expected at least one, or a zenithDelay." };
  }
  yield* passFaults(request.passes, station, pointer);
  const { temperatureProfile, background, backgrounds = [] } = request;
  if (temperatureProfile) yield* givenProfileFaults(temperatureProfile, `${pointer}/temperatureProfile`);
  if (background) yield* backgroundFaults(background, station.altitudeM, `${pointer}/background`);
  for (const [i, timed] of backgrounds.entries())
    yield* backgroundFaults(timed, station.altitudeM, `${pointer}/backgrounds/${i}`);
  if (background && backgrounds.length)
    yield { pointer: `${pointer}/backgrounds`, detail: "Got both background and backgrounds; expected one of them." };
  yield* optionFaults(options, request.passes, hasSurfaceValues(surface), pointer);
}

export function* optionFaults(options: RetrievalOptions, passes: Pass[], hasSurface: boolean, pointer: string): Faults {
  if (options.outputHeightsM) yield* risingFaults(options.outputHeightsM, `${pointer}/options/outputHeightsM`);
  if (options.method === "tikhonov" && options.humidity === "joint") {
    yield {
      pointer: `${pointer}/options/humidity`,
      detail: 'Got "joint"; expected lapseRate, as joint needs the statistical method.',
    };
  }
  if (options.tikhonov && options.method !== "tikhonov") {
    yield {
      pointer: `${pointer}/options/tikhonov`,
      detail: 'Got settings for Tikhonov\'s method; expected "method": "tikhonov" beside them.',
    };
  }
  if (options.tikhonov && passes.some(({ kind }) => kind === "doppler" || kind === "bending")) {
    yield {
      pointer: `${pointer}/options/tikhonov`,
      detail: "Got errors in metres; expected only excessPath and carrierPhase passes beside them.",
    };
  }
  if (options.firstGuess === "surface" && !hasSurface) {
    yield {
      pointer: `${pointer}/options/firstGuess`,
      detail: 'Got "surface"; expected ensembleMean, as there are no surface values.',
    };
  }
}

export const hasSurfaceValues = (surface: Surface = {}): boolean =>
  Object.entries(surface).some(([key, value]) => value !== undefined && !key.includes("Sigma"));

export function refusePastLimit(pointer: string, detail: string): never {
  const { message, errors } = InputError.at(pointer, detail);
  throw new LimitError(message, errors);
}

export function checkObservationCount(passes: Pass[], pointer: string): void {
  const count = passes.reduce((sum, pass) => sum + pass.observations.length, 0);
  if (count > MOST_OBSERVATIONS)
    refusePastLimit(`${pointer}/passes`, `Got ${count} observations; expected at most ${MOST_OBSERVATIONS} in all.`);
}

/** The schema, then the rules that span fields. Throws an `InputError` that names each fault. */
export function checkRetrievalRequest(value: unknown, pointer = ""): RetrievalRequest {
  const request = check(RetrievalRequest, value, pointer);
  checkObservationCount(request.passes, pointer);
  refuse(faults(request, pointer));
  return request;
}
