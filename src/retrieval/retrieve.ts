import { parseTimeS } from "../earth/iso-time.js";
import { InputError } from "../errors.js";
import { Field } from "../field/field.js";
import { layoutOf } from "../field/layout.js";
import { Timeline } from "../field/timeline.js";
import type { Climatology } from "../priors/climatology.js";
import { makeFirstGuess } from "../priors/first-guess.js";
import { climatologyOf } from "../priors/local.js";
import type { Prior } from "../priors/prior.js";
import type { RetrievalOptions, RetrievalRequest } from "../schemas/retrieval-request.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import { checkRetrievalRequest } from "../validation/retrieval.js";
import { orbitFlags, reachFlags } from "./request-flags.js";
import { describeWindow, solveFrames } from "./windows.js";

/** The statistics that a request's options ask for. */
export function climatologyFor(options: RetrievalOptions | undefined, prior?: Prior): Climatology {
  if (options?.prior && !prior)
    throw InputError.at("/options/prior", `Got "${options.prior}", but no such prior was supplied.`);
  return climatologyOf(prior);
}

/**
 * Profiles of refractivity and humidity from satellite passes.
 * @param prior from `buildPrior` or `openPrior`; without one, the built-in prior is used.
 * @throws InputError if the request is not valid.
 */
export function retrieve(request: RetrievalRequest | unknown, prior?: Prior): RetrievalResult {
  const checked = checkRetrievalRequest(request);
  return retrieveChecked(checked, climatologyFor(checked.options, prior));
}

/** A retrieval is a series of one window, which holds every observation and stands for the request's time. */
export function retrieveChecked(request: RetrievalRequest, climatology: Climatology): RetrievalResult {
  const { station, passes, surface, zenithDelay, options = {} } = request;
  const timeS = parseTimeS(request.time);

  // What is known beforehand: the season's statistics and the surface values (eq. 13).
  const guessAt = () => ({ guess: makeFirstGuess(request, climatology), surface });
  const timeline = new Timeline(layoutOf(options.horizontalStructure === "none"), guessAt, timeS);

  // Every kind of pass as tracks that can be linearised, cleared of gross faults.
  const delays = zenithDelay ? [{ timeS, valuesM: [zenithDelay.totalM], sigmaM: zenithDelay.sigmaM }] : [];
  const field = new Field({ station, passes, delays, gradients: [] }, timeline);

  const [share] = solveFrames(field, [{ timesS: [timeS], holds: () => true }], options.maxIterations).shares;
  return describeWindow(share, request, climatology, [...reachFlags(field, timeS), ...orbitFlags(request)]);
}
