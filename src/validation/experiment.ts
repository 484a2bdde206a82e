import { InputError } from "../errors.js";
import { check } from "../schemas/check.js";
import { ExperimentRequest } from "../schemas/experiment.js";

/** The schema, then the rules that span fields. Throws an `InputError` that names each fault. */
export function checkExperimentRequest(value: unknown): ExperimentRequest {
  const request = check(ExperimentRequest, value);
  const elevationsDeg = request.options?.elevationsDeg;
  if (elevationsDeg && new Set(elevationsDeg).size < 3) {
    throw InputError.at(
      "/options/elevationsDeg",
      `Got ${new Set(elevationsDeg).size} different elevations; expected at least 3.`,
    );
  }
  return request;
}
