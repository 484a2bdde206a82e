// A made-up station under made-up satellites. Tides and wind-up come from the product; the real days test those.
import { curvatureRadiusM, localFrame, toEarthFixedM } from "../../../src/earth/ellipsoid.js";
import { moonPositionM, sunPositionM } from "../../../src/earth/sun-and-moon.js";
import { solidTideM } from "../../../src/earth/tides.js";
import { add, dot, norm, rotateAboutZ, scale, subtract, unit } from "../../../src/earth/vector.js";
import { nominalAxes, windUpCycles } from "../../../src/gnss/products/attitude.js";
import { makeAir } from "./air.js";
import { antexLines, clockLines, meteorologicalLines, observationLines, sp3Lines, toFile } from "./write.js";

const [LIGHT_M_PER_S, EARTH_RAD_PER_S, ORBIT_RADIUS_M] = [299_792_458, 7.2921151467e-5, 26_560_000];
/** 2024-06-01 12:00 GPS time. */
export const START_GPS_S = (Date.UTC(2024, 5, 1, 12) - Date.UTC(1980, 0, 6)) / 1000;
const PLACE = { latitudeDeg: 52, longitudeDeg: 5, ellipsoidHeightM: 80 };
const ANTENNA = { type: "MADEUP1         NONE", heightM: 1.5, phaseCentreM: 0.09 };
const TRANSMITTER_OFFSET_M = 1;

const SIGNALS = {
  G: { types: ["C1C", "L1C", "C2W", "L2W"], carriersHz: () => [1575.42e6, 1227.6e6] },
  E: { types: ["C1C", "L1C", "C5Q", "L5Q"], carriersHz: () => [1575.42e6, 1176.45e6] },
  R: { types: ["C1C", "L1C", "C2P", "L2P"], carriersHz: (k) => [1602e6 + 562_500 * k, 1246e6 + 437_500 * k] },
  C: { types: ["C2I", "L2I", "C6I", "L6I"], carriersHz: () => [1561.098e6, 1268.52e6] },
};

function makeSatellite(letter, i) {
  const rateRadPerS = Math.sqrt(3.986004418e14 / ORBIT_RADIUS_M ** 3);
  const channel = (i % 14) - 7;
  const [nodeRad, tiltRad] = [((i % 6) * Math.PI) / 3 + letter.charCodeAt(0), 0.96];
  return {
    name: letter + String(i + (letter === "C" ? 19 : 1)).padStart(2, "0"),
    channel,
    carriersHz: SIGNALS[letter].carriersHz(channel),
    clockS: (gpsS) => 1e-5 * (i - 11.5) + 1e-12 * (i - 9) * (gpsS - START_GPS_S),
    positionM(gpsS, laterS = 0) {
      const sinceS = gpsS - START_GPS_S + laterS;
      const angleRad = (Math.floor(i / 6) * Math.PI) / 2 + 0.27 * (i % 6) + rateRadPerS * sinceS;
      const inPlane = [
        Math.cos(angleRad),
        Math.sin(angleRad) * Math.cos(tiltRad),
        Math.sin(angleRad) * Math.sin(tiltRad),
      ];
      return rotateAboutZ(scale(inPlane, ORBIT_RADIUS_M), nodeRad - EARTH_RAD_PER_S * sinceS);
    },
  };
}

/** Noise of unit variance that depends on its arguments alone, so that denser scenes share the epochs of sparser ones. */
const noise = (a, b) => Math.sqrt(12) * ((Math.abs(Math.sin(12.9898 * a + 78.233 * b) * 43_758.5453) % 1) - 0.5);

const steps = (fromS, untilS, stepS) =>
  Array.from({ length: Math.floor((untilS - fromS) / stepS) + 1 }, (_, i) => fromS + i * stepS);

/**
 * @param options.receiverClockS the receiver's clock error, by seconds since the start.
 * @returns the truth; the epochs and a `header`, to be changed and given to `observationLines`; and the files.
 */
export function makeScene({
  hours = 2,
  stepS = 30,
  systems = "G",
  maskDeg = 0,
  receiverClockS = (sinceS) => 2e-4 + 1e-9 * sinceS,
} = {}) {
  const frame = localFrame(PLACE.latitudeDeg, PLACE.longitudeDeg);
  const referenceM = toEarthFixedM(PLACE);
  const centreM = add(referenceM, scale(frame.up, ANTENNA.phaseCentreM));
  const air = makeAir({ antennaRadiusM: curvatureRadiusM(PLACE.latitudeDeg), satelliteRadiusM: ORBIT_RADIUS_M });
  const satellites = [...systems].flatMap((letter) => Array.from({ length: 24 }, (_, i) => makeSatellite(letter, i)));
  const windUps = satellites.map(() => 0);

  function observe(satellite, index, tagS, antennaM, sunM) {
    const errorS = receiverClockS(tagS - START_GPS_S);
    let [lineM, satelliteM] = [[0, 0, 2e7]];
    for (let turn = 0; turn < 3; turn++) {
      const travelS = norm(lineM) / LIGHT_M_PER_S;
      satelliteM = rotateAboutZ(satellite.positionM(tagS, -errorS - travelS), -EARTH_RAD_PER_S * travelS);
      lineM = subtract(scale(satelliteM, 1 - TRANSMITTER_OFFSET_M / ORBIT_RADIUS_M), antennaM);
    }
    const elevationRad = Math.asin(dot(unit(lineM), frame.up));
    if (elevationRad < (maskDeg * Math.PI) / 180) return [];
    windUps[index] = windUpCycles(nominalAxes(satelliteM, sunM), frame, unit(lineM), windUps[index]);
    const radiiM = ORBIT_RADIUS_M + norm(antennaM);
    const gravityM = 0.00887 * Math.log((radiiM + norm(lineM)) / (radiiM - norm(lineM)));
    const rangeM =
      norm(lineM) + gravityM + air.excessPathM(elevationRad) + LIGHT_M_PER_S * (errorS - satellite.clockS(tagS));
    const values = satellite.carriersHz.flatMap((carrierHz, band) => {
      const ionosphereM = (3 * (1575.42e6 / carrierHz) ** 2) / Math.sqrt(1 - 0.88 * Math.cos(elevationRad) ** 2);
      const jitter = (salt) => noise(tagS - START_GPS_S, 4 * index + 2 * band + salt);
      const phaseCycles = ((rangeM - ionosphereM + 0.0015 * jitter(0)) * carrierHz) / LIGHT_M_PER_S;
      return [rangeM + ionosphereM + 0.3 * jitter(1), phaseCycles + windUps[index] + 1000 * index - 77 * band];
    });
    return [{ satellite: satellite.name, values, elevationDeg: (elevationRad * 180) / Math.PI }];
  }

  const endS = START_GPS_S + hours * 3600;
  const epochs = steps(START_GPS_S, endS - stepS, stepS).map((gpsS) => {
    const sunM = sunPositionM(gpsS);
    const antennaM = add(centreM, solidTideM(centreM, sunM, moonPositionM(gpsS), gpsS));
    return { gpsS, records: satellites.flatMap((satellite, i) => observe(satellite, i, gpsS, antennaM, sunM)) };
  });
  const markerM = subtract(referenceM, scale(frame.up, ANTENNA.heightM));
  const header = {
    markerName: "DEMO",
    antennaType: ANTENNA.type,
    antennaHeightM: ANTENNA.heightM,
    positionM: add(markerM, [0.8, -0.6, 0.5]),
    types: Object.fromEntries([...systems].map((letter) => [letter, SIGNALS[letter].types])),
    timeSystem: "GPS",
  };
  const reading = [air.pressureHpa, air.temperatureK - 273.15, air.relativeHumidityPct];
  const antennas = [
    { type: ANTENNA.type, offsetMm: [0, 0, 1000 * ANTENNA.phaseCentreM], bands: ["G01", "G02"] },
    ...satellites.map(({ name }) => ({
      type: "MADE UP",
      serial: name,
      offsetMm: [0, 0, 1000 * TRANSMITTER_OFFSET_M],
      bands: [1, 3].map((i) => `${name[0]}0${SIGNALS[name[0]].types[i][1]}`),
    })),
  ];
  return {
    truth: { ...air, ...PLACE, markerM },
    header,
    epochs,
    satellites,
    files: {
      observations: toFile("demo.rnx", observationLines(header, epochs)),
      orbits: toFile("demo.sp3", sp3Lines(satellites, steps(START_GPS_S - 3600, endS + 3600, 900))),
      clocks: toFile("demo.clk", clockLines(satellites, steps(START_GPS_S, endS, 30))),
      weather: toFile(
        "demo.met",
        meteorologicalLines(
          "DEMO",
          PLACE.ellipsoidHeightM,
          steps(START_GPS_S, endS, 600).map((gpsS) => [gpsS, ...reading]),
        ),
      ),
      antennas: toFile("demo.atx", antexLines(antennas)),
    },
  };
}

/** Two made-up hours that run from end to end, as `{name, bytes}`: observations, orbits, weather and antennas, 200 kB. */
export function madeUpGnssFiles() {
  const { observations, orbits, weather, antennas } = makeScene().files;
  return [observations, orbits, weather, antennas];
}
