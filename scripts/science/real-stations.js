// Real days with no radiosonde: do the passes agree with each other, and with the satellites above 10°?
import { processRinex, retrieveSeries } from "../../dist/index.js";
import { mean, median, rms } from "../../dist/inversion/statistics.js";
import { filesOf, seriesOf } from "../../test/support/gnss/days.js";
import { groundJumpGPerKg, leftOutErrorsM } from "./left-out-pass.js";
import { printTable } from "./markdown.js";
import { referencePath } from "./reference-data.js";

const rows = ["ESBC", "EIJS", "DELF", "HERT", "TOW2", "SPC1", "SPS1"].map((station) => {
  const result = processRinex(filesOf(referencePath("data", "gnss"), station), { emitRequests: true });
  const { fromDay, fromDelay } = leftOutErrorsM(result);
  const beside = (key) => `${(100 * fromDay[key]).toFixed(1)} (${(100 * fromDelay[key]).toFixed(1)})`;
  const { station: place, passes } = seriesOf(result);
  const alone = retrieveSeries({ station: place, passes }).windows;
  const delays = result.windows.map(({ time, request: { zenithDelay } }) => {
    const { column } = alone.find((window) => window.time === time);
    const errorM = column.zenithTotalDelayM - zenithDelay.totalM;
    return { errorM, ratio: errorM / Math.hypot(column.zenithTotalDelaySigmaM, zenithDelay.sigmaM) };
  });
  const all = (key) => result.windows.map(({ diagnostics }) => diagnostics[key]);
  return [
    station,
    beside("typical"),
    beside("pooled"),
    groundJumpGPerKg(result).toFixed(2),
    `${(1000 * rms(delays.map(({ errorM }) => errorM))).toFixed(1)}, ${rms(delays.map(({ ratio }) => ratio)).toFixed(1)} σ`,
    mean(all("eddyStrength")).toFixed(2),
    median(all("degreesOfFreedom")).toFixed(1),
  ];
});
printTable(
  [
    "Station",
    "Left out, typical, cm",
    "Left out, pooled, cm",
    "Change of q, g/kg",
    "Delay from passes, mm",
    "Eddy strength",
    "Degrees of freedom",
  ],
  rows,
);
