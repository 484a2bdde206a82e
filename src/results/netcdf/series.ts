import { isoUtc } from "../../earth/iso-time.js";
import { InputError } from "../../errors.js";
import { gradeCounts } from "../../wording/quality.js";
import { stationName } from "../../wording/result.js";
import { printable } from "../../wording/text.js";
import { DELAY_FIELDS } from "../quantities/delays.js";
import { DELAY_STEP_S, type Delay, type Entry, type StationSpan } from "../timeline.js";
import { type Dataset, FILL_DOUBLE, writeNetcdf } from "./classic.js";
import { addTexts, describe, doubles, profilesDataset, TIME } from "./profiles.js";

const PREFIX = "five_minute_";

/** A classic file grows along one dimension only, so the delays lie in their windows: a slot for each five minutes. */
function addDelays(dataset: Dataset, entries: Entry[]): void {
  const slotCount = Math.max(
    1,
    ...entries.map((entry) => Math.ceil((entry.endUnixS - entry.startUnixS) / DELAY_STEP_S)),
  );
  const slots = entries.flatMap(({ window, startUnixS, delays }) => {
    const own = Array.from({ length: slotCount }, (_, i): Partial<Delay> => ({ unixS: startUnixS + i * DELAY_STEP_S }));
    if (window.quality.grade === "rejected") return own;
    for (const delay of delays) own[Math.floor((delay.unixS - startUnixS) / DELAY_STEP_S)] = delay;
    return own;
  });
  const dimensions = ["time", "five_minutes"];
  const each = (key: keyof Delay) => slots.map((delay) => delay[key] ?? FILL_DOUBLE);
  const { units, calendar } = TIME;
  dataset.dimensions.five_minutes = slotCount;
  dataset.variables.push(
    doubles(`${PREFIX}time`, dimensions, each("unixS"), {
      long_name: "time of each five-minute value",
      units,
      calendar,
    }),
    ...DELAY_FIELDS.map((field) => {
      const sigmaName = field.sigmaName && PREFIX + field.sigmaName;
      const attributes = describe({ ...field, sigmaName }, `${PREFIX}time latitude longitude station`);
      return doubles(PREFIX + field.name, dimensions, each(field.key), attributes);
    }),
  );
}

/** CF appendix H.5.2, a time series of profiles at a single station. */
export function seriesNetcdf(entries: Entry[], spans: readonly StationSpan[]): Uint8Array {
  if (!entries.length) throw new InputError("No window has a profile to write as netCDF. The JSON result says why.");
  const windows = entries.map(({ window }) => window);
  const other = windows.find(({ profile }) => profile.heightM.join() !== windows[0].profile.heightM.join());
  if (other) {
    throw new InputError(
      `The heights change at ${isoUtc(other.time)}, and netCDF has one set. Ask for each part alone.`,
    );
  }
  const dataset = profilesDataset(windows, ["time"], { bounds: "time_bounds" });
  const name = stationName(entries[0].span.station);
  const boundsS = entries.flatMap(({ startUnixS, endUnixS }) => [startUnixS, endUnixS]);
  dataset.unlimited = "time";
  dataset.dimensions.bounds = 2;
  dataset.variables.push(doubles("time_bounds", ["time", "bounds"], boundsS, {}), {
    name: "profile",
    dimensions: ["time"],
    attributes: { long_name: "number of the profile: its minute, counted from 1970", cf_role: "profile_id" },
    values: Int32Array.from(entries, ({ unixS }) => Math.floor(unixS / 60)),
  });
  addTexts(dataset, "station", [], [name], { long_name: "station name", cf_role: "timeseries_id" });
  const grades = windows.map(({ productGrade = "" }) => productGrade);
  addTexts(dataset, "product_grade", ["time"], grades, { long_name: "grade of the orbits and clocks" });
  addDelays(dataset, entries);
  const findings = spans.flatMap(({ flags = [] }) => flags.map(({ code, detail }) => printable(`${code}: ${detail}`)));
  const failures = spans.flatMap(({ failedWindows = [] }) => failedWindows.map(({ time }) => isoUtc(time)));
  dataset.attributes.featureType = "timeSeriesProfile";
  dataset.attributes.title = `Refractivity and humidity above ${name}: ${gradeCounts(windows)}`;
  dataset.attributes.run_flags = [...new Set(findings)].join(" ") || undefined;
  dataset.attributes.failed_windows = failures.join(" ") || undefined;
  return writeNetcdf(dataset);
}
