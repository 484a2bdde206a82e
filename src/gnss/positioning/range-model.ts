import { RAD_PER_DEG, SPEED_OF_LIGHT_M_PER_S } from "../../earth/constants.js";
import { curvatureRadiusM } from "../../earth/ellipsoid.js";
import { oceanLoadingM } from "../../earth/ocean-loading.js";
import { moonPositionM, sunPositionM } from "../../earth/sun-and-moon.js";
import { solidTideM } from "../../earth/tides.js";
import { add, dot, norm, rotateAboutZ, scale } from "../../earth/vector.js";
import { gradientMappingPerCosine } from "../../rays/gradient.js";
import { type AntennaCatalogue, type PhaseCentre, phaseCentre } from "../products/antennas.js";
import { nominalAxes, windUpCycles } from "../products/attitude.js";
import type { Track } from "../receiver/tracks.js";
import { fromEastNorthUp, type Site } from "../site.js";
import type { Equipment } from "./equipment.js";
import { niellMapping, standardHydrostaticDelayM } from "./mapping.js";
import { lineOfSightM, type Sightings } from "./sightings.js";

/** 2 GM/c² of the Earth. */
const SCHWARZSCHILD_RADIUS_M = 0.00887;
/** Along x and z: releases of ANTEX differ by this much for the same satellite. */
export const CALIBRATED_SIGMAS_M = [0.02, 0.05];

/** Positioning uses what lies above, the profiles what lies below: no observation is counted twice. */
export const LOW_LIMIT_DEG = 10;
const LOW_LIMIT_SINE = Math.sin(LOW_LIMIT_DEG * RAD_PER_DEG);

interface Transmitter extends PhaseCentre {
  /** Of the offset along x and z. */
  sigmasM: number[];
  /** The ANTEX file, if one has an entry that is sure to hold. */
  file?: string;
}

function transmitterOf(track: Track, catalogue: AntennaCatalogue, gpsS: number): Transmitter {
  const entry = catalogue.satellite(track.satellite, gpsS);
  const centre = entry && phaseCentre(entry.antenna, track);
  if (centre && !entry.isStale) return { ...centre, sigmasM: CALIBRATED_SIGMAS_M, file: entry.file };
  const { typicalOffsetM, offsetSpreadM } = track.system;
  const offsetM = [typicalOffsetM[0], 0, typicalOffsetM[1]];
  return { offsetM, variationM: () => 0, sigmasM: offsetSpreadM };
}

/** The two antennas of a track, and what its range carries on from epoch to epoch. */
interface Link {
  transmitter: Transmitter;
  receiver: PhaseCentre | undefined;
  /** East, north and up. */
  receiverOffsetM: number[];
  hasVariations: boolean;
  windUpMPerCycle: number;
  windUpCycles: number;
  /** The sum of the steps by which new navigation messages would have moved the range. */
  handedOverM: number;
}

function linkOf(track: Track, transmitter: Transmitter, { calibration, turnRad, correctedSystems }: Equipment): Link {
  const receiver = calibration && phaseCentre(calibration.antenna, track);
  const [northM, eastM, upM] = receiver?.offsetM ?? [0, 0, 0];
  return {
    transmitter,
    receiver,
    receiverOffsetM: rotateAboutZ([eastM, northM, upM], -turnRad),
    hasVariations: !correctedSystems.includes(track.satellite[0]),
    windUpMPerCycle: SPEED_OF_LIGHT_M_PER_S / (track.carriersHz[0] + track.carriersHz[1]),
    windUpCycles: 0,
    handedOverM: 0,
  };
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
  /** 1 for a row that does not fit its orbit and clock, and serves for nothing. Screening sets it. */
  readonly isStray: Uint8Array;
  /** Of the high rows: the residual less the hydrostatic delay, and the mappings of the wet delay and of the gradients. */
  readonly wetResidualM: Float64Array;
  readonly wetMapping: Float32Array;
  readonly gradientMapping: Float32Array;
  /** By track. */
  readonly transmitters: Transmitter[];
  /** Toward the zenith in a standard atmosphere. What the real air has more or less counts as wet delay. */
  readonly hydrostaticDelayM: number;
  readonly mapping: ReturnType<typeof niellMapping>;

  constructor(
    readonly sightings: Sightings,
    readonly site: Site,
    catalogue: AntennaCatalogue,
    readonly equipment: Equipment,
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
    this.wetResidualM = new Float64Array(count);
    this.wetMapping = new Float32Array(count);
    this.gradientMapping = new Float32Array(count);
    this.transmitters = tracks.map((track) => transmitterOf(track, catalogue, timeline.gpsS[track.epochs[0]]));
    this.hydrostaticDelayM = standardHydrostaticDelayM(site.latitudeDeg, site.altitudeM);
    this.mapping = niellMapping(site.latitudeDeg, site.altitudeM, sightings.gpsS(count >> 1));
    const links = tracks.map((track, i) => linkOf(track, this.transmitters[i], equipment));
    for (const cell of sightings.cells) {
      const gpsS = sightings.gpsS(cell[0]);
      const sunM = sunPositionM(gpsS);
      let antennaM = add(site.positionM, solidTideM(site.positionM, sunM, moonPositionM(gpsS), gpsS));
      if (equipment.loading)
        antennaM = add(antennaM, fromEastNorthUp(site.frame, oceanLoadingM(equipment.loading.site, gpsS)));
      for (let i = 0; i < cell.length; i++) this.model(cell[i], antennaM, sunM, links[sightings.track[cell[i]]]);
    }
  }

  /** Whether a row may serve the positioning. */
  isHigh(row: number): boolean {
    return this.up[row] >= LOW_LIMIT_SINE && !this.hasDoubtfulAttitude[row] && !this.isStray[row];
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

  private model(row: number, antennaM: number[], sunM: number[], link: Link): void {
    const { sightings } = this;
    const { frame } = this.site;
    const lineM = sightings.lineOfSightM(row, antennaM);
    const chordM = norm(lineM);
    const toward = scale(lineM, 1 / chordM);
    const satelliteM = add(antennaM, lineM);
    const east = dot(frame.east, toward);
    const north = dot(frame.north, toward);
    const up = dot(frame.up, toward);
    this.east[row] = east;
    this.north[row] = north;
    this.up[row] = up;

    let rangeM = chordM;
    const axes = nominalAxes(satelliteM, sunM);
    this.hasDoubtfulAttitude[row] = Number(axes.isDoubtful);
    // A broadcast orbit is that of the phase centre itself.
    if (sightings.supplyOf(row).grade !== "broadcast") {
      const inBody = [dot(toward, axes.x), dot(toward, axes.y), dot(toward, axes.z)];
      this.perOffsetX[row] = inBody[0];
      this.perOffsetZ[row] = inBody[2] + 1;
      rangeM += dot(link.transmitter.offsetM, inBody);
      if (link.transmitter.file && link.hasVariations)
        rangeM += link.transmitter.variationM(Math.acos(Math.min(1, -inBody[2])) / RAD_PER_DEG);
    }
    if (link.receiver) {
      rangeM -= link.receiverOffsetM[0] * east + link.receiverOffsetM[1] * north + link.receiverOffsetM[2] * up;
      const azimuthDeg = (Math.atan2(east, north) - this.equipment.turnRad) / RAD_PER_DEG;
      if (link.hasVariations) rangeM += link.receiver.variationM(90 - this.elevationDeg(row), azimuthDeg);
    }
    link.windUpCycles = windUpCycles(axes, frame, toward, link.windUpCycles) || 0;
    rangeM += link.windUpCycles * link.windUpMPerCycle;
    // Shapiro's delay in the Earth's field.
    const radiiM = norm(satelliteM) + norm(antennaM);
    rangeM += SCHWARZSCHILD_RADIUS_M * Math.log((radiiM + chordM) / (radiiM - chordM));

    if (sightings.slip[row]) link.handedOverM = 0;
    const old = sightings.handovers.size > 0 && sightings.handovers.get(row);
    if (old) link.handedOverM += norm(lineOfSightM(old.positionM, 0, antennaM)) - chordM - old.clockM;
    this.residualM[row] = sightings.phaseM[row] - rangeM - link.handedOverM;
    if (up < LOW_LIMIT_SINE) return;
    this.wetResidualM[row] = this.residualM[row] - this.hydrostaticDelayM * this.mapping.hydrostatic(up);
    this.wetMapping[row] = this.mapping.wet(up);
    this.gradientMapping[row] = gradientMappingPerCosine(up);
  }
}
