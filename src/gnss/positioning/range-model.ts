import { RAD_PER_DEG, SPEED_OF_LIGHT_M_PER_S } from "../../earth/constants.js";
import { curvatureRadiusM } from "../../earth/ellipsoid.js";
import { moonPositionM, sunPositionM } from "../../earth/sun-and-moon.js";
import { solidTideM } from "../../earth/tides.js";
import { add, dot, norm, scale } from "../../earth/vector.js";
import type { Antenna } from "../../formats/antex.js";
import { median } from "../../inversion/statistics.js";
import { type AntennaCatalogue, type PhaseCentre, phaseCentre } from "../products/antennas.js";
import { nominalAxes, windUpCycles } from "../products/attitude.js";
import type { Track } from "../receiver/tracks.js";
import { type Site, toEastNorthUp } from "../site.js";
import { niellMapping, standardHydrostaticDelayM } from "./mapping.js";
import type { Sightings } from "./sightings.js";

/** 2 GM/c² of the Earth. */
const SCHWARZSCHILD_RADIUS_M = 0.00887;
/** Along x and z: releases of ANTEX differ by this much for the same satellite. */
const CALIBRATED_SIGMAS_M = [0.02, 0.05];

/** Air and ionosphere together never add this much to a code. */
const WORST_CODE_MISFIT_M = 1000;

interface Transmitter extends PhaseCentre {
  /** Of the offset along x and z. */
  sigmasM: number[];
  isCalibrated: boolean;
}

function transmitterOf(track: Track, catalogue: AntennaCatalogue, gpsS: number): Transmitter {
  const entry = catalogue.satellite(track.satellite, gpsS);
  const centre = entry && phaseCentre(entry.antenna, track);
  if (centre && !entry.isStale) return { ...centre, sigmasM: CALIBRATED_SIGMAS_M, isCalibrated: true };
  const { typicalOffsetM, offsetSpreadM } = track.system;
  const offsetM = [typicalOffsetM[0], 0, typicalOffsetM[1]];
  return { offsetM, variationM: () => 0, sigmasM: offsetSpreadM, isCalibrated: false };
}

/** For each sighting, the phase less all that is known beforehand: it keeps the air, the receiver's clock and a constant. */
export class RangeModel {
  readonly residualM: Float64Array;
  /** The direction of the satellite. */
  readonly east: Float64Array;
  readonly north: Float64Array;
  readonly up: Float64Array;
  /** Change of the range for each metre of the satellite antenna's offset along x, and along z less its constant part. */
  readonly perOffsetX: Float32Array;
  readonly perOffsetZ: Float32Array;
  readonly hasDoubtfulAttitude: Uint8Array;
  /** The code is far from this orbit: the receiver and the orbit file mean different satellites. */
  readonly isStray: Uint8Array;
  /** By track. */
  readonly transmitters: Transmitter[];
  /** Toward the zenith in a standard atmosphere. What the real air has more or less counts as wet delay. */
  readonly hydrostaticDelayM: number;
  readonly mapping: ReturnType<typeof niellMapping>;

  constructor(
    readonly sightings: Sightings,
    readonly site: Site,
    catalogue: AntennaCatalogue,
    receiver: Antenna | undefined,
  ) {
    const { count, tracks, timeline } = sightings;
    this.residualM = new Float64Array(count);
    this.east = new Float64Array(count);
    this.north = new Float64Array(count);
    this.up = new Float64Array(count);
    this.perOffsetX = new Float32Array(count);
    this.perOffsetZ = new Float32Array(count);
    this.hasDoubtfulAttitude = new Uint8Array(count);
    this.isStray = new Uint8Array(count);
    this.transmitters = tracks.map((track) => transmitterOf(track, catalogue, timeline.gpsS[track.epochs[0]]));
    this.hydrostaticDelayM = standardHydrostaticDelayM(site.latitudeDeg, site.altitudeM);
    this.mapping = niellMapping(site.latitudeDeg, site.altitudeM, sightings.gpsS(count >> 1));
    const receivers = tracks.map((track) => receiver && phaseCentre(receiver, track));
    const windUps = new Float64Array(tracks.length);
    for (const cell of sightings.cells) {
      const gpsS = sightings.gpsS(cell[0]);
      const sunM = sunPositionM(gpsS);
      const antennaM = add(site.positionM, solidTideM(site.positionM, sunM, moonPositionM(gpsS), gpsS));
      for (const row of cell) this.model(row, antennaM, sunM, receivers[sightings.track[row]], windUps);
      const codesM = Array.from(cell, (row) => this.residualM[row] - sightings.phaseM[row] + sightings.codeM[row]);
      const clockM = median(codesM);
      for (const [i, row] of cell.entries())
        this.isStray[row] = Number(Math.abs(codesM[i] - clockM) > WORST_CODE_MISFIT_M);
    }
  }

  /** A high row's residual less the hydrostatic delay. */
  wetResidualM(row: number): number {
    return this.residualM[row] - this.hydrostaticDelayM * this.mapping.hydrostatic(this.up[row]);
  }

  elevationDeg(row: number): number {
    return Math.asin(Math.min(1, this.up[row])) / RAD_PER_DEG;
  }

  azimuthDeg(row: number): number {
    return (Math.atan2(this.east[row], this.north[row]) / RAD_PER_DEG + 360) % 360;
  }

  /** Above the sphere that fits the ellipsoid in the satellite's azimuth. */
  satelliteAltitudeM(row: number): number {
    const radiusM = curvatureRadiusM(this.site.latitudeDeg, this.azimuthDeg(row));
    const fromCentreM = scale(this.site.frame.up, radiusM + this.site.altitudeM);
    return norm(add(fromCentreM, this.sightings.lineOfSightM(row, this.site.positionM))) - radiusM;
  }

  private model(
    row: number,
    antennaM: number[],
    sunM: number[],
    receiver: PhaseCentre | undefined,
    windUps: Float64Array,
  ) {
    const { sightings, site } = this;
    const track = sightings.track[row];
    const lineM = sightings.lineOfSightM(row, antennaM);
    const chordM = norm(lineM);
    const toward = scale(lineM, 1 / chordM);
    const satelliteM = add(antennaM, lineM);
    const local = toEastNorthUp(site.frame, toward);
    this.east[row] = local[0];
    this.north[row] = local[1];
    this.up[row] = local[2];

    const axes = nominalAxes(satelliteM, sunM);
    const inBody = [dot(toward, axes.x), dot(toward, axes.y), dot(toward, axes.z)];
    this.perOffsetX[row] = inBody[0];
    this.perOffsetZ[row] = inBody[2] + 1;
    this.hasDoubtfulAttitude[row] = Number(axes.isDoubtful);
    const transmitter = this.transmitters[track];
    const nadirDeg = Math.acos(Math.min(1, -inBody[2])) / RAD_PER_DEG;
    let rangeM = chordM + dot(transmitter.offsetM, inBody) + transmitter.variationM(nadirDeg);
    if (receiver) {
      rangeM -= dot(receiver.offsetM, [local[1], local[0], local[2]]);
      rangeM += receiver.variationM(90 - this.elevationDeg(row), this.azimuthDeg(row));
    }

    const { carriersHz } = sightings.tracks[track];
    windUps[track] = windUpCycles(axes, site.frame, toward, windUps[track]) || 0;
    rangeM += (windUps[track] * SPEED_OF_LIGHT_M_PER_S) / (carriersHz[0] + carriersHz[1]);
    // Shapiro's delay in the Earth's field.
    const radiiM = norm(satelliteM) + norm(antennaM);
    rangeM += SCHWARZSCHILD_RADIUS_M * Math.log((radiiM + chordM) / (radiiM - chordM));
    this.residualM[row] = sightings.phaseM[row] - rangeM;
  }
}
