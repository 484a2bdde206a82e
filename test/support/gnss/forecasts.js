// Navigation messages of the made-up satellites, from nothing but their positions; and a way to solve a station alone.
import { cross, dot, norm, rotateAboutZ, unit } from "../../../src/earth/vector.js";
import { Findings } from "../../../src/gnss/findings.js";
import { readInputs } from "../../../src/gnss/inputs.js";
import { solveStation } from "../../../src/gnss/positioning/station-solution.js";
import { START_GPS_S } from "./scene.js";
import { observationLines, toFile } from "./write.js";

const EARTH_RAD_PER_S = 7.2921151467e-5;
const SYSTEMS = {
  G: { gm: 3.986005e14, earthRadPerS: EARTH_RAD_PER_S, behindS: 0 },
  E: { gm: 3.986004418e14, earthRadPerS: EARTH_RAD_PER_S, behindS: 0 },
  C: { gm: 3.986004418e14, earthRadPerS: 7.292115e-5, behindS: 14 },
};

/** A record for `navigationRecordLines`, of the phase centre, one metre below the satellite. */
export function messageOf(satellite, gpsS, { clockErrorM = 0, alongErrorM = 0, health = 0, sentS } = {}) {
  const { gm, earthRadPerS, behindS } = SYSTEMS[satellite.name[0]];
  const nowM = satellite.positionM(gpsS);
  const laterM = rotateAboutZ(satellite.positionM(gpsS, 3600), EARTH_RAD_PER_S * 3600);
  const pole = unit(cross(nowM, laterM));
  const node = unit(cross([0, 0, 1], pole));
  const rateRadPerS = Math.atan2(norm(cross(nowM, laterM)), dot(nowM, laterM)) / 3600;
  const [radiusM, weekS] = [norm(nowM) - 1, (gpsS - behindS) % 604_800];
  const angleRad = Math.atan2(dot(pole, cross(node, nowM)), dot(node, nowM)) + alongErrorM / radiusM;
  const nodeRad = (Math.atan2(node[1], node[0]) + earthRadPerS * weekS) % (2 * Math.PI);
  const clockRate = (satellite.clockS(gpsS + 3600) - satellite.clockS(gpsS)) / 3600;
  const rows = [
    [satellite.clockS(gpsS) + clockErrorM / 299_792_458, clockRate, 0],
    [1, 0, rateRadPerS - Math.sqrt(gm / radiusM ** 3), angleRad],
    [0, 0, 0, Math.sqrt(radiusM)],
    [weekS, 0, nodeRad, 0],
    [Math.acos(pole[2]), 0, 0, earthRadPerS - EARTH_RAD_PER_S],
    [0, 0, 0, 0],
    [2, health, 0, 1],
    [sentS === undefined ? 0.9999e9 : (sentS - behindS) % 604_800, 4],
  ];
  return [satellite.name, gpsS - behindS, ...rows.flat()];
}

/** Each satellite's records at these hours from the start. `errorsOf(satellite, hour)` gives the options of each. */
export const messagesOf = ({ satellites }, hours, errorsOf = () => ({})) =>
  satellites.flatMap((s) => hours.map((hour) => messageOf(s, START_GPS_S + 3600 * hour, errorsOf(s, hour))));

/** The scene's observations, with `errorM(satellite, sinceS, record)` added to each range. */
export function withRangeErrors({ header, epochs, satellites }, errorM, headerChanges = {}) {
  const carriersHz = new Map(satellites.map((s) => [s.name, s.carriersHz]));
  const changed = epochs.map(({ gpsS, records }) => ({
    gpsS,
    records: records.map((record) => {
      const addedM = errorM(record.satellite, gpsS - START_GPS_S, record);
      const perM = (i) => (i % 2 ? carriersHz.get(record.satellite)[i >> 1] / 299_792_458 : 1);
      return { ...record, values: record.values.map((value, i) => value + addedM * perM(i)) };
    }),
  }));
  return toFile("demo.rnx", observationLines({ ...header, ...headerChanges }, changed));
}

/** The positioning without the profiles, with its flags and its five-minute delays. Undefined files are left out. */
export function solve(files, { positionM, systems, known } = {}) {
  const findings = new Findings();
  const inputs = readInputs(Object.values(files).filter(Boolean), systems, findings, () => {});
  const station = solveStation(inputs, positionM, systems, findings, known);
  const told = (code) => findings.all.find((flag) => flag.code === code)?.detail;
  return { ...station, delay: station.zenithDelays.series(), codes: findings.all.map(({ code }) => code), told };
}
