// The zenith delay that low passes give by themselves, against that of positioning on the high satellites.
import { processRinex, retrieve } from "../../dist/index.js";
import { median, rms } from "../../dist/inversion/statistics.js";
import { filesOf } from "../../test/support/gnss/days.js";
import { printTable } from "./markdown.js";
import { referencePath } from "./reference-data.js";

const rows = ["ESBC", "EIJS", "DELF", "HERT", "HERS", "TOW2"].map((station) => {
  const { windows } = processRinex(filesOf(referencePath("data", "gnss"), station), { emitRequests: true });
  const runs = windows.map(({ request: { zenithDelay, ...request } }) => {
    const { column, diagnostics } = retrieve(request);
    const errorM = column.zenithTotalDelayM - zenithDelay.totalM;
    return {
      errorM,
      ratio: errorM / Math.hypot(column.zenithTotalDelaySigmaM, zenithDelay.sigmaM),
      chiSquare: diagnostics.reducedChiSquare,
    };
  });
  const all = (key) => runs.map((run) => run[key]);
  return [
    station,
    (1000 * rms(all("errorM"))).toFixed(1),
    rms(all("ratio")).toFixed(2),
    median(all("chiSquare")).toFixed(2),
  ];
});
printTable(["Station", "Difference, mm RMS", "Over its stated error", "Median reduced chi-square"], rows);
