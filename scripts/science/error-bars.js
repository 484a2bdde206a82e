// Do the stated errors hold: over the simulated suites, and on the real Esbjerg windows?
import { retrieve } from "../../dist/index.js";
import { median } from "../../dist/inversion/statistics.js";
import { pooled, suiteCoverage } from "./coverage.js";
import { leftOutErrorsM } from "./left-out-pass.js";
import { printTable } from "./markdown.js";
import { esbjergWindows } from "./reference-data.js";

const suites = suiteCoverage();
const GROUPS = {
  "All simulated suites": /./,
  "Statistical, joint, local prior": /statistical|joint|phase/,
  "Statistical, joint, built-in prior": /no-local/,
  "Statistical, lapse rate": /lapse/,
  "Tikhonov, lapse rate": /tikhonov/,
};
printTable(
  ["Within 2σ, %", "Cases", "N", "q", "Water"],
  Object.entries(GROUPS).map(([label, pattern]) => {
    const some = suites.filter(({ name }) => pattern.test(name));
    return [label, some.reduce((sum, { count }) => sum + count, 0), ...pooled(some).map((pct) => pct.toFixed(1))];
  }),
);

const diagnostics = esbjergWindows().map(({ request }) => retrieve(request).diagnostics);
const typical = (key) => median(diagnostics.map((all) => all[key])).toFixed(2);
const { count, fromPasses, fromDelay } = leftOutErrorsM(esbjergWindows());
printTable(
  ["Esbjerg, 12 windows", ""],
  [
    ["Median reduced chi-square", typical("reducedChiSquare")],
    ["Median degrees of freedom", typical("degreesOfFreedom")],
    [`Each of ${count} passes, predicted by the others of its window`, `${(100 * fromPasses).toFixed(1)} cm RMS`],
    ["The same, predicted by RTKLIB's zenith delay and the built-in prior", `${(100 * fromDelay).toFixed(1)} cm RMS`],
  ],
);
