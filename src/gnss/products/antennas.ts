import type { Antenna, PhasePattern } from "../../formats/antex.js";
import type { Setup } from "../../formats/rinex/observation-header.js";
import type { Track } from "../receiver/tracks.js";
import { ionosphereFreeWeights } from "../systems.js";

const WEEK_S = 604_800;
/** Satellites are replaced and renumbered, so an ANTEX release this much older than the data may describe others. */
const FRESH_FOR_S = 26 * WEEK_S;

/** An antenna as one track's ionosphere-free combination sees it. */
export interface PhaseCentre {
  offsetM: number[];
  variationM(zenithDeg: number, azimuthDeg?: number): number;
}

function interpolate({ zenith, azimuthStepDeg }: Antenna, gridM: Float32Array, zenithDeg: number, azimuthDeg?: number) {
  // Past the end of the calibration, its last value holds.
  const place = Math.min(Math.max((zenithDeg - zenith.firstDeg) / zenith.stepDeg, 0), zenith.count - 1) || 0;
  const inRow = (row: number) => {
    const at = row * zenith.count + Math.floor(place);
    return place % 1 === 0 ? gridM[at] : gridM[at] + (place % 1) * (gridM[at + 1] - gridM[at]);
  };
  if (azimuthDeg === undefined || !(azimuthStepDeg > 0)) return inRow(0);
  const turn = ((azimuthDeg + 360) % 360) / azimuthStepDeg;
  return (1 - (turn % 1)) * inRow(Math.floor(turn) + 1) + (turn % 1) * inRow(Math.floor(turn) + 2);
}

/** Undefined if the antenna has no calibration near one of the carriers. */
export function phaseCentre(antenna: Antenna, { satellite, bands, carriersHz }: Track): PhaseCentre | undefined {
  const [first, second] = carriersHz.map((carrierHz, i): PhasePattern | undefined => {
    // Where a band was not calibrated, the IGS takes the nearer GPS band.
    const nearest = antenna.isSatellite ? [...antenna.patterns.keys()][i] : carrierHz > 1.4e9 ? "G01" : "G02";
    return antenna.patterns.get(`${satellite[0]}0${bands[i]}`) ?? antenna.patterns.get(nearest);
  });
  if (!first || !second || first.variationsM.length !== second.variationsM.length) return undefined;
  const [a, b] = ionosphereFreeWeights(carriersHz);
  const gridM = first.variationsM.map((valueM, i) => a * valueM + b * second.variationsM[i]);
  return {
    offsetM: first.offsetM.map((valueM, axis) => a * valueM + b * second.offsetM[axis]),
    variationM: (zenithDeg, azimuthDeg) => interpolate(antenna, gridM, zenithDeg, azimuthDeg),
  };
}

/** IGS14_2108 is the release of GPS week 2108 for the frame IGS14. */
const frameOf = (model: string): string => model.slice(0, 5).toUpperCase();
const releaseGpsS = ({ model }: Antenna): number => Number(/_(\d{4})$/.exec(model)?.[1] ?? 0) * WEEK_S;

/** The calibrations of all the ANTEX files given. */
export class AntennaCatalogue {
  private readonly antennas: Antenna[];

  /** Calibrations for the orbits' own frame come first, then newer ones. */
  constructor(antennas: readonly Antenna[], orbitModel = "") {
    const matches = ({ model }: Antenna) => Number(frameOf(model) === frameOf(orbitModel));
    this.antennas = antennas.toSorted((a, b) => matches(b) - matches(a) || releaseGpsS(b) - releaseGpsS(a));
  }

  /** The antenna's own calibration, else its type's, else, as the IGS does, its type's without the radome. */
  receiver({ antennaType, antennaSerial }: Setup): { antenna: Antenna; lacksRadome: boolean } | undefined {
    const words = (type: string) => (/\s\S{4}$/.test(type) ? type : `${type} NONE`).toUpperCase().replace(/\s+/g, " ");
    const find = (type: string, serial: string) =>
      this.antennas.find(
        (antenna) => antenna.serial === serial && words(antenna.type) === type && antenna.patterns.has("G02"),
      );
    const exact = find(words(antennaType), antennaSerial) ?? find(words(antennaType), "");
    const antenna = exact ?? find(words(antennaType).replace(/\S{4}$/, "NONE"), "");
    return antenna && { antenna, lacksRadome: !exact };
  }

  /** Stale: the release is too old to know which satellite has this number at that time. */
  satellite(satellite: string, gpsS: number): { antenna: Antenna; isStale: boolean } | undefined {
    const valid = this.antennas.filter(
      (a) => a.isSatellite && a.serial === satellite && gpsS >= a.fromGpsS && gpsS <= a.untilGpsS,
    );
    const isFresh = (antenna: Antenna) =>
      gpsS < releaseGpsS(antenna) + FRESH_FOR_S || Number.isFinite(antenna.untilGpsS);
    const antenna = valid.find(isFresh) ?? valid[0];
    return antenna && { antenna, isStale: !isFresh(antenna) };
  }
}
