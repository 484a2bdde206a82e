// Real days given to a live station piece by piece, against one run of the whole day.
import { processRinex } from "../../dist/index.js";
import { rms } from "../../dist/inversion/statistics.js";
import { filesOf } from "../../test/support/gnss/days.js";
import { piecesOf, readRecording, reversedInGroups } from "../../test/support/gnss/pieces.js";
import { differences, productsOf, TestStation } from "../../test/support/station.js";
import { printTable } from "./markdown.js";
import { referencePath } from "./reference-data.js";

const OBSERVATIONS = /\.(crx|\d\d[do])(\.\w+)?$/i;
const PRECISE = /\.(sp3|clk)(\.\w+)?$/i;
const RUNS = [
  { station: "ESBC", title: "hours" },
  { station: "ESBC", title: "hours, reversed in threes", groupSize: 3 },
  { station: "ESBC", title: "quarter hours", lengthS: 900 },
  { station: "ESBC", title: "hours, broadcast orbits", isBroadcast: true },
  ...["EIJS", "TOW2", "HERT", "ROAP"].map((station) => ({ station, title: "hours" })),
];

const chosen = process.argv.slice(2).map(Number);
const rows = RUNS.filter((_, i) => !chosen.length || chosen.includes(i)).map((run) => {
  const { station, title, groupSize = 1, lengthS = 3600, isBroadcast } = run;
  const files = filesOf(referencePath("data", "gnss"), station);
  const day = processRinex(files, { windowS: 3600 }).windows;
  const others = files.filter(({ name }) => !OBSERVATIONS.test(name) && !(isBroadcast && PRECISE.test(name)));
  const live = new TestStation({ products: productsOf(others) });
  const recording = readRecording(files.find(({ name }) => OBSERVATIONS.test(name)).bytes);
  const codes = reversedInGroups(piecesOf(recording, lengthS), groupSize).flatMap((piece) => live.post([piece]).codes);
  const cells = (windows) => {
    const { delayMm, waterMm, refractivity } = differences(windows, day);
    const ratios = windows.flatMap(({ time, profile }) => {
      const truth = day.find((window) => window.time === time).profile.refractivity;
      return truth.flatMap((n, i) =>
        profile.heightM[i] <= 5000 ? (profile.refractivity[i] - n) / profile.refractivitySigma[i] : [],
      );
    });
    return `${delayMm.toFixed(1)}, ${waterMm.toFixed(2)}, ${refractivity.toFixed(1)} (${rms(ratios).toFixed(2)})`;
  };
  const alarms = codes.includes("markerMoved") ? "yes" : "no";
  return [
    `${station}, ${title}`,
    cells([...live.first.values()]),
    cells(live.windows),
    (live.largestBytes / 1000).toFixed(0),
    alarms,
  ];
});
console.log("RMS differences: zenith delay and water in mm, N up to 5 km, and that over the stated error.\n");
printTable(["Pieces", "First revision", "Last revision", "Largest state, kB", "False alarm of a move"], rows);
