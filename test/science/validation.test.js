import { expect, test } from "vitest";
import { checkRetrievalRequest, InputError, retrieve } from "../../dist/index.js";
import { world } from "../support/passes.js";

const sky = world(0);
const VALID = sky.request(
  [sky.excessPath(), sky.carrierPhase({ frequenciesHz: [1575.42e6, 1227.6e6] }), sky.doppler(0.01)],
  {
    surface: { pressureHpa: 1010, temperatureK: 288, vaporPressureHpa: 10 },
  },
);

function faultsWith(pointer, value) {
  const changed = structuredClone(VALID);
  const keys = pointer.split("/").slice(1);
  keys.slice(0, -1).reduce((object, key) => object[key], changed)[keys.at(-1)] = value;
  try {
    checkRetrievalRequest(changed);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.errors;
  }
  return [];
}

test.each([
  ["/passes/0/observations/3/elevationDeg", null, /Got null; expected a number from -5 to 90/],
  ["/passes/0/observations/3/excessPathM", "3", /Got the text "3"; expected a number/],
  ["/passes/0/observations/3/excessPathM", Number.NaN, /Got NaN/],
  ["/passes/0/observations", VALID.passes[0].observations.slice(0, 2), /a list of 2; expected a list of 3 to/],
  ["/passes/0/kind", "phase", /one of excessPath, carrierPhase, doppler, bending/],
  ["/passes/0/satelliteAltitudeM", 20_200, /Got 20200; .* from 150000 to .* not kilometres/],
  ["/passes/1/frequenciesHz/0", 1575.42, /not megahertz/],
  ["/passes/1/frequenciesHz", [1575.42e6, 1575.42e6], /1 % apart/],
  ["/passes/1/observations/2/satellitePositionM", [15_000, 0, 22_000], /not kilometres/],
  ["/passes/2/observations/0/satelliteVelocityMPerS", [7, 0, 1], /not kilometres/],
  ["/passes/2/observations/0/dopplerHz", [1], /one for each carrier/],
  ["/passes", [], /at least one, or a zenithDelay/],
  ["/options/methd", "tikhonov", /Unknown key "methd"; the keys here are method,/],
  ["/options/tikhonov", {}, /"method": "tikhonov"/],
  ["/surface/temperatureK", 15, /Got 15; .* from 180 to 335.* not Celsius/],
  ["/surface/pressureHpa", 101_300, /Got 101300; .* from 400 to 1150.* not pascals/],
  ["/surface/pressureHpa", 800, /at an altitude of 20 m/],
  ["/surface/vaporPressureHpa", 30, /saturation/],
  ["/surface/dewPointK", 280, /only one kind of humidity/],
  ["/station/positionM", [3_582_104, 532_590, 5_232_755], /km from the latitude and longitude/],
  ["/station/positionM", VALID.station.positionM.map((x) => x / 1000), /expected metres/],
  ["/station/positionM", undefined, /carrierPhase pass needs/],
  ["/time", "2020-06-31T12:00:00Z", /ISO 8601/],
  ["/time", "2020-06-25T12:00:00", /with a zone/],
  ["/zenithDelay", { totalM: 2400, sigmaM: 0.005 }, /not millimetres/],
  ["/temperatureProfile", { heightM: [0, 5, 10], temperatureK: [288, 255, 223] }, /not kilometres/],
  ["/temperatureProfile", { heightM: [0, 5000], temperatureK: [288, 255, 223] }, /one for each height/],
  [
    "/background",
    { heightM: [0, 5000], temperatureK: [288, 255], specificHumidityGPerKg: [0.008, 0.001] },
    /not kg\/kg/,
  ],
  ["/options/outputHeightsM", [0, 500, 400], /must rise/],
])("names the field, the value and the range: %s (%#)", (pointer, value, detail) => {
  const [fault] = faultsWith(pointer, value);
  expect(fault.pointer.slice(0, pointer.length)).toBe(pointer);
  expect(fault.detail).toMatch(detail);
});

test("refuses a path in kilometres", () => {
  const pass = sky.excessPath();
  const observations = pass.observations.map((o) => ({ ...o, excessPathM: o.excessPathM / 1000 }));
  expect(faultsWith("/passes", [{ ...pass, observations }])[0].detail).toMatch(/not kilometres/);
});

test("lists no more than twenty faults", () => {
  expect(faultsWith("/passes/0/observations", new Array(50_000).fill(null))).toHaveLength(20);
});

test("takes a leap second, a zone and a fraction of a second", () => {
  for (const time of ["2016-12-31T23:59:60Z", "2020-06-25t14:00:00.123456+02:00"]) {
    expect(retrieve(sky.request([sky.excessPath()], { time })).column.precipitableWaterMm).toBeGreaterThan(5);
  }
});

test("does not fall back on the built-in prior for one that it was not given", () => {
  expect(() => retrieve({ ...VALID, options: { prior: "home" } })).toThrow(/\/options\/prior: Got "home"/);
});
