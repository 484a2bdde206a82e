import { LEVELS_M } from "../atmosphere/levels.js";
import { InputError } from "../errors.js";
import { EditLog } from "../observations/edits.js";
import { surroundingsSigma } from "../observations/error-model.js";
import { prepareTracks } from "../observations/prepare.js";
import type { Climatology } from "../priors/climatology.js";
import { makeFirstGuess } from "../priors/first-guess.js";
import { climatologyOf } from "../priors/local.js";
import type { Prior } from "../priors/prior.js";
import { Tracer } from "../rays/tracer.js";
import type { RetrievalRequest } from "../schemas/retrieval-request.js";
import type { RetrievalResult } from "../schemas/retrieval-result.js";
import { checkRetrievalRequest } from "../validation/retrieval.js";
import { VERSION } from "../version.js";
import { describeColumn } from "./column.js";
import { withDeparture } from "./departure.js";
import { describeDiagnostics } from "./diagnostics.js";
import { lapseRateHumidity } from "./lapse-rate-humidity.js";
import { Window } from "./linearise.js";
import { describeProfile, OutputHeights } from "./profile.js";
import { describePropagation } from "./propagation.js";
import { judge } from "./quality.js";
import { solve } from "./solve.js";
import { describeSurface } from "./surface.js";

/**
 * Profiles of refractivity and humidity from satellite passes.
 * @param prior from `buildPrior` or `openPrior`; without one, the built-in prior is used.
 * @throws InputError if the request is not valid.
 */
export function retrieve(request: RetrievalRequest | unknown, prior?: Prior): RetrievalResult {
  const checked = checkRetrievalRequest(request);
  const named = checked.options?.prior;
  if (named && !prior) throw InputError.at("/options/prior", `Got "${named}", but no such prior was supplied.`);
  return retrieveChecked(checked, climatologyOf(prior));
}

export function retrieveChecked(request: RetrievalRequest, climatology: Climatology): RetrievalResult {
  const { options = {} } = request;
  const { method = "statistical", horizontalStructure = "typical" } = options;
  const { humidity = method === "statistical" ? "joint" : "lapseRate" } = options;
  const layered = horizontalStructure === "none";

  // What is known beforehand: the season's statistics and the surface values (eq. 13).
  const guess = makeFirstGuess(request, climatology);

  // Every kind of pass as tracks that can be linearised, cleared of gross faults.
  const log = new EditLog();
  const tracks = prepareTracks(request, new Tracer(LEVELS_M, guess.known.air.refractivity), layered, log);

  // The iterative inversion (eqs. 14-24).
  const solved = solve(
    new Window(tracks, log, layered ? undefined : surroundingsSigma(guess.known.air)),
    guess,
    options,
  );
  const { refractivity, after, resolution } = solved;

  // Humidity, together with N or from it (eqs. 25-30).
  const estimate = {
    refractivity,
    air: humidity === "joint" ? after.air : lapseRateHumidity(refractivity, guess, request),
  };

  const heights = new OutputHeights(options.outputHeightsM);
  const diagnostics = describeDiagnostics(solved, heights, options);
  const result: RetrievalResult = {
    station: request.station,
    time: request.time,
    profile: describeProfile(estimate, after, heights),
    column: describeColumn(estimate, after),
    surface: describeSurface(estimate, request.surface),
    propagation: describePropagation(refractivity, after, resolution.verticalResolutionM),
    quality: judge(solved, diagnostics, guess, request),
    diagnostics,
    provenance: {
      version: VERSION,
      method,
      humidity,
      firstGuess: guess.kind,
      horizontalStructure,
      prior: { name: climatology.name, digest: climatology.digest, ascentCount: guess.ascentCount },
    },
  };
  return withDeparture(result, guess.background);
}
