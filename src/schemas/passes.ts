import Type from "typebox";
import { AzimuthDeg, Choice, Closed, ElevationDeg, Label, List, Range, SatelliteAltitudeM, Time } from "./fields.js";

/** In one retrieval. An hour of 50 Hz data from five satellites fits. */
export const MOST_OBSERVATIONS = 1_000_000;
export const FEWEST_OBSERVATIONS = 3;

const Observations = <T extends Type.TSchema>(items: T) =>
  List(items, FEWEST_OBSERVATIONS, MOST_OBSERVATIONS, "The observations of one pass, in any order.");

const satellite = Type.Optional(Label("The user's name for the satellite."));
const time = Time("Time of reception.");
const satellitePositionM = List(
  Range(-6e7, 6e7),
  3,
  3,
  "Position at transmission in metres, in the Earth-fixed frame of reception.",
);
const FrequencyHz = Range(3e7, 1e11, "Carrier frequency in hertz, not megahertz.");
const direction = { elevationDeg: ElevationDeg, azimuthDeg: Type.Optional(AzimuthDeg), time: Type.Optional(time) };
const pathErrors = {
  sigmaM: Type.Optional(Range(1e-4, 100, "White noise of the ionosphere-free path in metres. Default 0.02.")),
  clockSigmaM: Type.Optional(Range(0, 100, "Slowly varying error, as of an interpolated clock, in metres. Default 0.")),
  clockCorrelationS: Type.Optional(Range(1, 86_400, "Correlation time of clockSigmaM in seconds. Default 450.")),
};
const orbitSigmaM = Type.Optional(
  Range(0, 10_000, "Orbit error on each axis in metres: about 1.5 for broadcast GNSS orbits. Default 0, with a flag."),
);

export const ExcessPathPass = Closed({
  kind: Type.Literal("excessPath"),
  satellite,
  origin: Type.Optional(Choice(["rinex"], "Marks a pass that Raysonde made itself, whose sign and unit are sure.")),
  satelliteAltitudeM: SatelliteAltitudeM,
  ...pathErrors,
  observations: Observations(
    Closed({
      ...direction,
      excessPathM: Range(-1e9, 1e9, "Phase path minus chord in metres, up to one constant for the pass."),
    }),
  ),
});
export type ExcessPathPass = Type.Static<typeof ExcessPathPass>;

export const CarrierPhasePass = Closed({
  kind: Type.Literal("carrierPhase"),
  satellite,
  frequenciesHz: List(FrequencyHz, 2, 2, "The two carriers."),
  ...pathErrors,
  orbitSigmaM,
  observations: Observations(
    Closed({
      time,
      satellitePositionM,
      phaseCycles: List(Range(-1e12, 1e12), 2, 2, "Phase of each carrier in cycles, growing with range as in RINEX."),
      clockOffsetM: Type.Optional(Range(-1e9, 1e9, "Receiver minus satellite clock in metres. Default 0.")),
    }),
  ),
});
export type CarrierPhasePass = Type.Static<typeof CarrierPhasePass>;

export const DopplerPass = Closed({
  kind: Type.Literal("doppler"),
  satellite,
  frequenciesHz: List(FrequencyHz, 1, 2, "Two carriers, or one if the ionosphere is already removed."),
  sigmaHz: Range(1e-6, 1000, "White noise of the ionosphere-free shift in hertz, at the first carrier."),
  orbitSigmaM,
  observations: Observations(
    Closed({
      time,
      satellitePositionM,
      satelliteVelocityMPerS: List(
        Range(-20_000, 20_000),
        3,
        3,
        "Rate of satellitePositionM with the time of reception, in m/s.",
      ),
      dopplerHz: List(
        Range(-1e7, 1e7),
        1,
        2,
        "Shift of each carrier, positive on approach as in RINEX, up to one constant for the pass.",
      ),
      clockDriftMPerS: Type.Optional(Range(-1e5, 1e5, "Rate of receiver minus satellite clock. Default 0.")),
    }),
  ),
});
export type DopplerPass = Type.Static<typeof DopplerPass>;

export const BendingPass = Closed({
  kind: Type.Literal("bending"),
  satellite,
  satelliteAltitudeM: SatelliteAltitudeM,
  sigmaArcsec: Range(0.001, 3600, "White noise of the bending in arcseconds."),
  observations: Observations(
    Closed({
      ...direction,
      bendingArcsec: Range(-20_000, 20_000, "Whole turn of the ray between satellite and antenna, in arcseconds."),
    }),
  ),
});
export type BendingPass = Type.Static<typeof BendingPass>;

export const Pass = Type.Union([ExcessPathPass, CarrierPhasePass, DopplerPass, BendingPass]);
export type Pass = Type.Static<typeof Pass>;
