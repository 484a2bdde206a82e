import type { GnssSystem } from "../schemas/rinex.js";

/** How a range's error wanders, as standard deviations: a random walk, and a drift that lasts for hours. */
export interface Wander {
  stepMPer5Min: number;
  driftMPerHour: number;
}

export interface SystemFacts {
  name: GnssSystem;
  title: string;
  /** Carriers by RINEX band number; for GLONASS, those of channel 0. */
  carriersHz: Record<string, number>;
  /** Usable pairs of bands, best first. The first is the pair to which precise clocks refer. */
  pairs: string[];
  /** The middle and the spread of its satellites' antenna offsets, along x and along z, for want of ANTEX. */
  typicalOffsetM: number[];
  offsetSpreadM: number[];
  /** How long before and after its epoch a navigation message holds. */
  message: { beforeS: number; afterS: number };
  /** Of a broadcast or predicted orbit and clock. */
  forecastWander: Wander;
  /** Pairs whose phase drifts against that of the first as the satellite warms and cools. */
  driftingPairs: string[];
}

/** By RINEX letter. */
export const SYSTEMS: Record<string, SystemFacts | undefined> = {
  G: {
    name: "gps",
    title: "GPS",
    carriersHz: { 1: 1575.42e6, 2: 1227.6e6, 5: 1176.45e6 },
    pairs: ["12", "15"],
    typicalOffsetM: [0.15, 1.4],
    offsetSpreadM: [0.2, 0.7],
    message: { beforeS: 7200, afterS: 7200 },
    forecastWander: { stepMPer5Min: 0.05, driftMPerHour: 0.17 },
    driftingPairs: ["15"],
  },
  E: {
    name: "galileo",
    title: "Galileo",
    carriersHz: { 1: 1575.42e6, 5: 1176.45e6, 6: 1278.75e6, 7: 1207.14e6, 8: 1191.795e6 },
    pairs: ["15", "17", "18", "16"],
    typicalOffsetM: [0.1, 0.85],
    offsetSpreadM: [0.15, 0.2],
    message: { beforeS: 600, afterS: 10_800 },
    forecastWander: { stepMPer5Min: 0.01, driftMPerHour: 0.09 },
    driftingPairs: [],
  },
  R: {
    name: "glonass",
    title: "GLONASS",
    carriersHz: { 1: 1602e6, 2: 1246e6 },
    pairs: ["12"],
    typicalOffsetM: [-0.5, 2.35],
    offsetSpreadM: [0.2, 0.3],
    message: { beforeS: 1800, afterS: 1800 },
    forecastWander: { stepMPer5Min: 0.15, driftMPerHour: 0.6 },
    driftingPairs: [],
  },
  C: {
    name: "beidou",
    title: "BeiDou",
    carriersHz: { 1: 1575.42e6, 2: 1561.098e6, 5: 1176.45e6, 6: 1268.52e6, 7: 1207.14e6 },
    pairs: ["26", "15", "27", "25", "16"],
    typicalOffsetM: [0.1, 1.4],
    offsetSpreadM: [0.4, 0.7],
    message: { beforeS: 1800, afterS: 7200 },
    forecastWander: { stepMPer5Min: 0.02, driftMPerHour: 0.15 },
    driftingPairs: ["27"],
  },
};

/** Each GLONASS channel raises both carriers by this part of those of channel 0. */
export const CHANNEL_STEP = 0.5625 / 1602;

/** These never rise or set, and their orbits are known to metres only. */
export const isGeostationary = (satellite: string): boolean => /^C(0[1-5]|59|6\d)$/.test(satellite);

/** The weights of the two carriers' ranges in the combination that is free of the ionosphere. */
export function ionosphereFreeWeights([firstHz, secondHz]: number[]): number[] {
  const first = firstHz ** 2 / (firstHz ** 2 - secondHz ** 2);
  return [first, 1 - first];
}
