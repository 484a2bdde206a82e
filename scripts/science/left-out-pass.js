import { retrieve, simulate } from "../../dist/index.js";
import { mean, rms } from "../../dist/inversion/statistics.js";

/** A pass less what a result's profile, and its gradients if it has them, predict: the RMS once a constant is removed. */
function predictionErrorM({ station, profile, diagnostics: { gradients } }, { observations, satelliteAltitudeM }) {
  const { azimuthDeg } = observations.reduce((a, b) => (b.elevationDeg < a.elevationDeg ? b : a));
  const { heightM, refractivity, pressureHpa } = profile;
  // An isothermal top that holds the mass of air that the profile leaves above it.
  const scaleM = (2290 * pressureHpa.at(-1)) / refractivity.at(-1);
  const { rays } = simulate({
    station,
    profile: {
      heightM: [...heightM, 100_000],
      refractivity: [...refractivity, refractivity.at(-1) * Math.exp((heightM.at(-1) - 100_000) / scaleM)],
    },
    satelliteAltitudeM,
    azimuthDeg,
    elevationsDeg: observations.map(({ elevationDeg }) => elevationDeg),
  });
  const errors = observations.map((o, i) => {
    const [elevation, azimuth] = [o.elevationDeg, o.azimuthDeg].map((deg) => (deg * Math.PI) / 180);
    const slopeM = gradients
      ? (gradients.northMm * Math.cos(azimuth) + gradients.eastMm * Math.sin(azimuth)) / 1000
      : 0;
    return o.excessPathM - rays[i].excessPathM - slopeM / (Math.sin(elevation) * Math.tan(elevation) + 0.0032);
  });
  const constantM = mean(errors);
  return rms(errors.map((error) => error - constantM));
}

/** How well each pass is predicted by the other passes of its window, and by a zenith delay and climatology alone. */
export function leftOutErrorsM(windows) {
  const [fromPasses, fromDelay] = [[], []];
  for (const { request, zenithDelay } of windows) {
    const climatology = retrieve({ ...request, passes: [], zenithDelay });
    for (const [i, pass] of request.passes.entries()) {
      fromPasses.push(predictionErrorM(retrieve({ ...request, passes: request.passes.toSpliced(i, 1) }), pass));
      fromDelay.push(predictionErrorM(climatology, pass));
    }
  }
  return { count: fromPasses.length, fromPasses: rms(fromPasses), fromDelay: rms(fromDelay) };
}
