import { readFileSync } from "node:fs";
import { GCProfiler, getHeapStatistics } from "node:v8";
import { retrieve, simulate } from "../dist/index.js";
import { seededRandom } from "../dist/inversion/random.js";
import { median } from "../dist/inversion/statistics.js";
import { paperProblems } from "../test/support/paper-problem.js";
import { textbookRetrieval } from "../test/support/textbook.js";

const example = (name) => JSON.parse(readFileSync(new URL(`../examples/${name}.json`, import.meta.url), "utf8"));

/** Median time of each piece of work. They take turns, so that a busy moment slows all alike. */
function timeMs(works, seconds) {
  const times = works.map(() => []);
  for (const endMs = performance.now() + 1000 * seconds; performance.now() < endMs; ) {
    for (const [i, work] of works.entries()) {
      for (const turnEndMs = performance.now() + 50; performance.now() < turnEndMs; ) {
        const startMs = performance.now();
        work();
        times[i].push(performance.now() - startMs);
      }
    }
  }
  // The first half warms up.
  return times.map((all) => median(all.slice(all.length >> 1)));
}

/** All the bytes that one run allocates, on the heap and in typed arrays: what it holds now, and what was collected meanwhile. */
function allocatedBytes(work) {
  const held = () => getHeapStatistics().used_heap_size + getHeapStatistics().external_memory;
  const size = ({ heapStatistics }) => heapStatistics.usedHeapSize + heapStatistics.externalMemory;
  const runs = Array.from({ length: 9 }, () => {
    const profiler = new GCProfiler();
    profiler.start();
    const before = held();
    work();
    const grown = held() - before;
    return profiler
      .stop()
      .statistics.reduce((sum, { beforeGC, afterGC }) => sum + size(beforeGC) - size(afterGC), grown);
  });
  return median(runs);
}

function simulatedWindow(passCount, observationCount) {
  const { normal } = seededRandom(1);
  const base = example("simulation");
  const elevationsDeg = Array.from({ length: observationCount }, (_, i) => 1 + (11 * i) / observationCount);
  const passes = Array.from({ length: passCount }, (_, i) => {
    const azimuthDeg = (i * 137.5) % 360;
    const { rays } = simulate({ ...base, azimuthDeg, elevationsDeg });
    const observations = rays.map(({ elevationDeg, excessPathM }) => ({
      elevationDeg,
      azimuthDeg,
      excessPathM: excessPathM + 0.02 * normal(),
    }));
    return { kind: "excessPath", satelliteAltitudeM: base.satelliteAltitudeM, observations };
  });
  return { station: base.station, time: "2020-06-25T12:00:00Z", passes };
}

export async function run() {
  const paper = example("paper");
  const tikhonov = { ...paper, options: { ...paper.options, method: "tikhonov" } };
  const esbjerg = example("esbjerg");
  const problems = Object.values(paperProblems(paper, retrieve(paper).diagnostics.iterations));
  // Surface values change the first guess, so it cannot be kept from the last request.
  const measured = { ...paper, surface: { pressureHpa: 992, temperatureK: 282.95, vaporPressureHpa: 9.03 } };
  const works = [paper, tikhonov, esbjerg, measured].map((request) => () => retrieve(request));
  const [statisticalMs, tikhonovMs, esbjergMs, measuredMs, ...textbookMs] = timeMs(
    [...works, ...problems.map((problem) => () => textbookRetrieval(problem))],
    15,
  );
  const observationCount = esbjerg.passes.reduce((sum, pass) => sum + pass.observations.length, 0);
  const slower = (ms) => `${ms.toFixed(1)} ms: ${(ms / statisticalMs).toFixed(0)} times as long`;
  const rows = [
    ["11 angles, statistical", `${statisticalMs.toFixed(2)} ms`, "1.5 ms"],
    ["  The textbook version, with the same unknowns", slower(textbookMs[0]), "20 times"],
    ["  The textbook version, for N alone", slower(textbookMs[1]), "none"],
    ["11 angles, statistical, with surface values", `${measuredMs.toFixed(2)} ms`, "none"],
    ["11 angles, Tikhonov", `${tikhonovMs.toFixed(2)} ms`, "3 ms"],
    [
      `Esbjerg: ${esbjerg.passes.length} passes, ${observationCount} observations`,
      `${esbjergMs.toFixed(1)} ms`,
      "25 ms",
    ],
  ];

  const sizes = [simulatedWindow(9, 55), simulatedWindow(9, 550), simulatedWindow(90, 55)].map(
    (request) => () => retrieve(request),
  );
  const [times, memories] = [timeMs(sizes, 12), sizes.map(allocatedBytes)];
  for (const [i, what] of ["observations", "passes"].entries()) {
    const ratios = `${(times[i + 1] / times[0]).toFixed(1)} times the time, ${(memories[i + 1] / memories[0]).toFixed(1)} times the memory`;
    rows.push([`Ten times the ${what} of 9 passes of 55`, ratios, "12 times"]);
  }
  for (const [work, measured, target] of rows)
    console.log(`${work.padEnd(48)} ${measured.padEnd(44)} target ${target}`);
}
