import Type from "typebox";
import { Ascent } from "./ascent.js";
import {
  AzimuthDeg,
  Choice,
  Closed,
  ElevationDeg,
  List,
  Quantity,
  Range,
  SatelliteAltitudeM,
  Seed,
  Station,
  Time,
} from "./fields.js";
import { RetrievalRequest } from "./retrieval-request.js";

const { Optional } = Type;

export const SimulationRequest = Closed({
  station: Station,
  profile: Optional(
    Closed(
      {
        heightM: List(Range(0, 140_000), 2, 20_000, "Rising heights above the antenna in metres, from 0."),
        refractivity: List(Range(0, 1000), 2, 20_000, "Refractivity in N-units; ln N is linear between the heights."),
      },
      "The air to trace; give this or an ascent.",
    ),
  ),
  ascent: Optional(Ascent),
  satelliteAltitudeM: SatelliteAltitudeM,
  azimuthDeg: Optional(AzimuthDeg),
  elevationsDeg: List(ElevationDeg, 1, 5000, "Geometric elevations to aim at."),
  retrievalRequest: Optional(
    Closed(
      {
        kind: Optional(Choice(["excessPath", "bending"], "Kind of pass. Default excessPath.")),
        noiseM: Optional(Range(0, 100, "White noise of an excessPath pass. Default 0.02.")),
        noiseArcsec: Optional(Range(0, 3600, "White noise of a bending pass. Default 2.")),
        seed: Optional(Seed),
        time: Optional(Time("Time of the request; needed unless the ascent has one.")),
      },
      "Also return the rays, with seeded noise, as a request ready for POST /v1/retrievals.",
    ),
  ),
});
export type SimulationRequest = Type.Static<typeof SimulationRequest>;

export const SimulatedRay = Closed({
  elevationDeg: Quantity("The geometric elevation asked for."),
  reached: Type.Boolean({ description: "False if no upward ray gets there; the other fields are then absent." }),
  apparentElevationDeg: Optional(Quantity("Elevation at which the ray arrives.")),
  bendingArcsec: Optional(Quantity("Whole turn of the ray between satellite and antenna.")),
  excessPathM: Optional(Quantity("Phase path minus chord: the sum of the next two.")),
  alongRayDelayM: Optional(Quantity("L = 10⁻⁶ ∫ N ds.")),
  curvatureM: Optional(Quantity("Δd: length of the curved ray less the chord.")),
});
export type SimulatedRay = Type.Static<typeof SimulatedRay>;

export const SimulationResult = Closed({
  rays: Type.Array(SimulatedRay, { description: "In the order asked." }),
  zenithTotalDelayM: Type.Number(),
  precipitableWaterMm: Optional(Quantity("Of the ascent, if one was given.")),
  retrievalRequest: Optional(RetrievalRequest),
});
export type SimulationResult = Type.Static<typeof SimulationResult>;
