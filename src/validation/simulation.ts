import type { FieldError } from "../errors.js";
import { check, refuse } from "../schemas/check.js";
import { SimulationRequest } from "../schemas/simulation.js";
import { profileFaults, stationFaults } from "./retrieval.js";

function* faults({ station, profile, ascent, retrievalRequest }: SimulationRequest): Generator<FieldError> {
  yield* stationFaults(station, "/station");
  if (!profile === !ascent) {
    yield {
      pointer: "/profile",
      detail: `Got ${profile ? "both" : "neither"}; expected either a profile or an ascent.`,
    };
  }
  if (profile) yield* profileFaults(profile, "/profile");
  if (profile?.heightM[0]) {
    yield {
      pointer: "/profile/heightM/0",
      detail: `Got ${profile.heightM[0]}; expected 0, the height of the antenna.`,
    };
  }
  if (retrievalRequest && !retrievalRequest.time && !ascent?.time) {
    yield { pointer: "/retrievalRequest/time", detail: "Got nothing; expected a time, unless an ascent gives one." };
  }
}

/** The schema, then the rules that span fields. Throws an `InputError` that names each fault. */
export function checkSimulationRequest(value: unknown): SimulationRequest {
  const request = check(SimulationRequest, value);
  refuse(faults(request));
  return request;
}
