// Do the stated errors hold over the simulated suites of layered air?
import { pooled, suiteCoverage } from "./coverage.js";
import { printTable } from "./markdown.js";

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
