import { simulate } from "../../dist/index.js";
import { mean, rms } from "../../dist/inversion/statistics.js";

const BIN_ENDS_DEG = [0.4, 0.9, 1.5, 2.2, 3, 4, 5.5, 7.5, 90];

/** A pass's errors as means over bins of elevation, less their own mean: its constant is unknown. */
function binMeans(elevationsDeg, errorsM) {
  const binOf = (i) => BIN_ENDS_DEG.findIndex((endDeg) => elevationsDeg[i] <= endDeg);
  const bins = BIN_ENDS_DEG.map((_, bin) => errorsM.filter((_, i) => binOf(i) === bin)).filter(({ length }) => length);
  const means = bins.map(mean);
  return means.map((value) => value - mean(means));
}

/** A pass less what the zenith delay and the prior alone predict. */
function errorsFromDelayM({ station, profile, withoutPasses }, { observations, satelliteAltitudeM }) {
  const { heightM, pressureHpa } = profile;
  const { refractivity } = withoutPasses.profile;
  // An isothermal top that holds the mass of air that the profile leaves above it.
  const scaleM = (2290 * pressureHpa.at(-1)) / refractivity.at(-1);
  const topN = refractivity.at(-1) * Math.exp((heightM.at(-1) - 100_000) / scaleM);
  const reached = observations.filter(({ elevationDeg }) => elevationDeg > -0.4);
  const elevationsDeg = reached.map(({ elevationDeg }) => elevationDeg);
  const { azimuthDeg } = reached[elevationsDeg.indexOf(Math.min(...elevationsDeg))];
  const whole = { heightM: [...heightM, 100_000], refractivity: [...refractivity, topN] };
  const { rays } = simulate({ station, profile: whole, satelliteAltitudeM, azimuthDeg, elevationsDeg });
  return binMeans(
    elevationsDeg,
    reached.map(({ excessPathM }, i) => excessPathM - rays[i].excessPathM),
  );
}

/**
 * How well each unedited pass of a RINEX run, which must hold its requests, is predicted by all else and by the zenith
 * delay alone. `typical` is the mean of the passes' RMS errors; `pooled` is the RMS over all their bins.
 */
export function leftOutErrorsM({ windows }) {
  const passes = windows.flatMap((window) => {
    const { passes: fits, edits } = window.diagnostics;
    const sound = fits.filter(({ pass }) => !edits.some((edit) => edit.pass === pass));
    return sound.map(({ pass, elevationDeg, leftOutResidual }) => ({
      fromDay: binMeans(elevationDeg, leftOutResidual),
      fromDelay: errorsFromDelayM(window, window.request.passes[pass]),
    }));
  });
  const summary = (key) => {
    const all = passes.filter(({ fromDay }) => fromDay.length > 1).map((pass) => pass[key]);
    return { typical: mean(all.map(rms)), pooled: rms(all.flat()) };
  };
  return { fromDay: summary("fromDay"), fromDelay: summary("fromDelay") };
}

/** The RMS change of specific humidity at the ground from each window to the next. */
export const groundJumpGPerKg = ({ windows }) =>
  rms(
    windows
      .slice(1)
      .map(({ profile }, i) => profile.specificHumidityGPerKg[0] - windows[i].profile.specificHumidityGPerKg[0]),
  );
