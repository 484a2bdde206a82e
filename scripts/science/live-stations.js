// Real days given to a live station piece by piece, against one run of the whole day.
import { SPEED_OF_LIGHT_M_PER_S as LIGHT } from "../../dist/earth/constants.js";
import { dot, subtract, unit } from "../../dist/earth/vector.js";
import { Orbit } from "../../dist/gnss/products/orbit.js";
import { ofKind } from "../../dist/gnss/products/product.js";
import { SYSTEMS } from "../../dist/gnss/systems.js";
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

const rows = RUNS.map((run) => {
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

// Esbjerg's antenna is lifted after eight hours, by a change to the phases alone.
const files = filesOf(referencePath("data", "gnss"), "ESBC");
const products = productsOf(files.filter(({ name }) => !OBSERVATIONS.test(name)));
const { header, epochs } = readRecording(files.find(({ name }) => OBSERVATIONS.test(name)).bytes, "EG");
const orbits = new Map();

function lifted({ gpsS, records }, liftM) {
  const lift = ({ satellite, values, lostLock }) => {
    if (!orbits.has(satellite)) orbits.set(satellite, new Orbit(satellite, ofKind(products, "orbits")));
    const orbit = orbits.get(satellite);
    orbit.moveTo(gpsS, 0);
    const shiftM = -liftM * dot(unit(header.positionM), unit(subtract([...orbit.positionM], header.positionM)));
    const cycles = ([kind, band]) => (kind === "L" ? (shiftM * SYSTEMS[satellite[0]].carriersHz[band]) / LIGHT : 0);
    const types = header.types[satellite[0]];
    return { satellite, lostLock, values: values.map((value, i) => value && value + cycles(types[i])) };
  };
  return { gpsS, records: records.map(lift) };
}

function afterLift(liftM) {
  const live = new TestStation({ products });
  live.post(piecesOf({ header, epochs: epochs.slice(0, 8 * 120) }, 86_400));
  const later = epochs.slice(8 * 120, 14 * 120).map((epoch) => lifted(epoch, liftM));
  const alarms = piecesOf({ header, epochs: later }, 3600).map((piece) =>
    live.post([piece]).codes.includes("markerMoved"),
  );
  return { hours: alarms.indexOf(true) + 1, windows: live.windows };
}

const still = afterLift(0).windows;
printTable(
  ["Lift, cm", "Flagged after, hours", "Worst window with no flag, mm of delay"],
  [0.03, 0.06, 0.12, 0.25].map((liftM) => {
    const { hours, windows } = afterLift(liftM);
    const unflagged = windows.filter(({ quality }) => !quality.flags.some(({ code }) => code === "markerMoved"));
    const worstMm = Math.max(...unflagged.map((window) => differences([window], still).delayMm));
    return [100 * liftM, hours || "not in 6", worstMm.toFixed(0)];
  }),
);
