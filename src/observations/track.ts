import { RAD_PER_DEG } from "../earth/constants.js";
import type { Target } from "../rays/geometry.js";
import type { Pass } from "../schemas/passes.js";

/** One observation of any kind, or a bin of them. Its value is in the track's unit. */
export interface Sample extends Target {
  /** Its place in the request's pass; for a bin, that of each member. */
  indexes: number[];
  value: number;
  sigma: number;
  /** Samples of one arc share an unknown constant. */
  arc: number;
  /** NaN where it is not known. */
  azimuthRad: number;
  timeS: number;
  /** Change of the value for each metre of orbit error along three fixed axes. */
  byOrbitM?: readonly number[];
  /** L₁ − L₂: smooth unless a carrier slips. */
  geometryFreeM?: number;
  /** For Doppler: how fast the satellite's central angle and radius change. */
  centralRadPerS?: number;
  radialMPerS?: number;
  /** The last ray's arrival, where the next aim starts. */
  apparentRad?: number;
}

/** One rising or setting leg of a pass, in a form that the forward model can linearise. */
export interface Track {
  /** Index of the pass in the request. */
  pass: number;
  kind: Pass["kind"];
  satellite?: string;
  /** Whether Raysonde made it from a receiver's files, so that its sign and unit are sure. */
  fromRinex: boolean;
  /** The time of its lowest observation, which says to which window it belongs. NaN where it is not known. */
  lowestS: number;
  /** The variance within its bins over the stated one, where that is clearly more than 1. */
  scatter: number;
  /** In order along the track. */
  samples: Sample[];
  orbitSigmaM: number;
  clockSigmaM: number;
  clockCorrelationS: number;
  /** For Doppler: the shift for each metre a second by which the path grows. */
  hertzPerMPerS: number;
}

export const UNITS = {
  excessPath: "m",
  carrierPhase: "m",
  doppler: "Hz",
  bending: "arcsec",
} as const;

export const isPath = ({ kind }: Track): boolean => UNITS[kind] === "m";

/** Phase has an unknown ambiguity and Doppler an unknown oscillator offset; an angle has neither. */
export const hasConstant = ({ kind }: Track): boolean => kind !== "bending";

export const azimuthDegOf = ({ azimuthRad }: Sample): number => (azimuthRad / RAD_PER_DEG + 360) % 360;

export const lowestTimeS = (samples: Sample[]): number =>
  samples.reduce((a, b) => (b.elevationRad < a.elevationRad ? b : a)).timeS;

export const observationCount = ({ samples }: Track): number =>
  samples.reduce((sum, { indexes }) => sum + indexes.length, 0);

/** Starts a new arc, with a constant of its own, at a sample. */
export function startArc({ samples }: Track, first: number): void {
  for (let i = first; i < samples.length; i++) samples[i].arc++;
}
