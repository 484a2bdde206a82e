import { SECONDS_PER_WEEK } from "../../earth/time-scales.js";
import type { Antenna, PhasePattern } from "../../formats/antex.js";
import type { Setup } from "../../formats/rinex/observation-header.js";
import { clamp } from "../../inversion/statistics.js";
import type { Track } from "../receiver/tracks.js";
import { ionosphereFreeWeights, SYSTEMS } from "../systems.js";
import type { ProductOf } from "./product.js";

/** Satellites are replaced and renumbered, so an ANTEX release this much older than the data may describe others. */
const FRESH_FOR_S = 26 * SECONDS_PER_WEEK;
/** Between the upper bands and the lower. An antenna's pattern in the one says nothing of the other. */
const BAND_GAP_HZ = 1.4e9;
/** An individual calibration may give only the end of the serial number, as those of EUREF do. */
const SERIAL_END = 5;

/** An antenna as one track's ionosphere-free combination sees it. */
export interface PhaseCentre {
  offsetM: number[];
  variationM(zenithDeg: number, azimuthDeg?: number): number;
}

function between(values: Float32Array, place: number): number {
  const at = Math.floor(place);
  return at === place ? values[at] : values[at] + (place - at) * (values[at + 1] - values[at]);
}

function interpolate({ zenith, azimuthStepDeg }: Antenna, gridM: Float32Array, zenithDeg: number, azimuthDeg?: number) {
  // Past the end of the calibration, its last value holds.
  const place = clamp((zenithDeg - zenith.firstDeg) / zenith.stepDeg, 0, zenith.count - 1) || 0;
  if (azimuthDeg === undefined || !(azimuthStepDeg > 0)) return between(gridM, place);
  const turn = (((azimuthDeg % 360) + 360) % 360) / azimuthStepDeg;
  const row = Math.floor(turn);
  const at = (row + 1) * zenith.count + place;
  return (row + 1 - turn) * between(gridM, at) + (turn - row) * between(gridM, at + zenith.count);
}

/** The pattern of that very band, else of the nearest carrier that was calibrated, of whichever system. */
function patternNear({ patterns }: Antenna, code: string, carrierHz: number): PhasePattern | undefined {
  let [nearest, leastHz] = [patterns.get(code), Number.POSITIVE_INFINITY];
  if (nearest) return nearest;
  for (const [other, pattern] of patterns) {
    const otherHz = SYSTEMS[other[0]]?.carriersHz[other[2]];
    if (!otherHz || otherHz > BAND_GAP_HZ !== carrierHz > BAND_GAP_HZ) continue;
    if (Math.abs(otherHz - carrierHz) < leastHz) [nearest, leastHz] = [pattern, Math.abs(otherHz - carrierHz)];
  }
  return nearest;
}

const hasBothBands = (antenna: Antenna): boolean =>
  [BAND_GAP_HZ - 1, BAND_GAP_HZ + 1].every((carrierHz) => patternNear(antenna, "", carrierHz));

/** Undefined if the antenna has no calibration near one of the carriers. */
export function phaseCentre(antenna: Antenna, { satellite, bands, carriersHz }: Track): PhaseCentre | undefined {
  const [first, second] = carriersHz.map((hz, i) => patternNear(antenna, `${satellite[0]}0${bands[i]}`, hz));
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
const releaseGpsS = ({ model }: Antenna): number => Number(/_(\d{4})$/.exec(model)?.[1] ?? 0) * SECONDS_PER_WEEK;

/** Model and radome in capitals, one blank apart. A model may fill its columns, and a missing radome is NONE. */
function modelAndRadome(type: string): string {
  const parts = /^(.{16})(\S{4})$/.exec(type) ?? /^(.*\S)\s+(\S{4})$/.exec(type);
  return `${(parts?.[1] ?? type).trim()} ${parts?.[2] ?? "NONE"}`.toUpperCase().replace(/\s+/g, " ");
}

export interface Calibration {
  antenna: Antenna;
  file: string;
}

/** The calibrations of all the ANTEX files given. */
export class AntennaCatalogue {
  private readonly entries: Calibration[];

  /** Calibrations for the orbits' own frame come first, then newer ones. */
  constructor(files: readonly ProductOf<"antennas">[], orbitModel = "") {
    const matches = ({ model }: Antenna) => Number(frameOf(model) === frameOf(orbitModel));
    this.entries = files.flatMap(({ name, antennas }) => antennas.map((antenna) => ({ antenna, file: name })));
    this.entries.sort(({ antenna: a }, { antenna: b }) => matches(b) - matches(a) || releaseGpsS(b) - releaseGpsS(a));
  }

  /** The antenna's own calibration, else its type's, else another antenna's of that type; else, as the IGS does, those without the radome. */
  receiver({
    antennaType,
    antennaSerial,
  }: Setup): (Calibration & { match: "exact" | "otherSerial" | "noRadome" }) | "oneBand" | undefined {
    const type = modelAndRadome(antennaType);
    const model = type.split(" ")[0];
    const related = this.entries.filter(
      ({ antenna }) => !antenna.isSatellite && antenna.type.toUpperCase().startsWith(model.slice(0, 15)),
    );
    const ofType = (wanted: string) => related.filter(({ antenna }) => modelAndRadome(antenna.type) === wanted);
    const [covered, bare] = [ofType(type), ofType(type.replace(/\S{4}$/, "NONE"))];
    const isOwn = (serial: string) =>
      serial !== "" &&
      (serial === antennaSerial ||
        serial === antennaSerial.slice(-SERIAL_END) ||
        serial === antennaSerial.replace(/\D/g, "").slice(-SERIAL_END).padStart(SERIAL_END, "0"));
    for (const entries of [covered, bare]) {
      const usable = entries.filter(({ antenna }) => hasBothBands(antenna));
      const exact =
        usable.find(({ antenna }) => isOwn(antenna.serial)) ?? usable.find(({ antenna }) => !antenna.serial);
      if (usable.length > 0)
        return { ...(exact ?? usable[0]), match: entries === bare ? "noRadome" : exact ? "exact" : "otherSerial" };
    }
    return covered.length + bare.length > 0 ? "oneBand" : undefined;
  }

  /** Stale: the release is too old to know which satellite has this number at that time. */
  satellite(satellite: string, gpsS: number): (Calibration & { isStale: boolean }) | undefined {
    const valid = this.entries.filter(
      ({ antenna: a }) => a.isSatellite && a.serial === satellite && gpsS >= a.fromGpsS && gpsS <= a.untilGpsS,
    );
    const isFresh = ({ antenna }: Calibration) =>
      gpsS < releaseGpsS(antenna) + FRESH_FOR_S || Number.isFinite(antenna.untilGpsS);
    const entry = valid.find(isFresh) ?? valid[0];
    return entry && { ...entry, isStale: !isFresh(entry) };
  }
}
