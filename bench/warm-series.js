// Prints the seconds that a process which has solved a series before takes for it, and for ten such days.
import { readFileSync } from "node:fs";
import { median } from "../dist/inversion/statistics.js";
import { retrieveSeries } from "../dist/retrieval/series.js";

function repeatDays({ station, passes, zenithDelays, gradients }, count) {
  const each = (make) => Array.from({ length: count }, (_, back) => make(back)).flat();
  const moved = (rows, back) =>
    rows.map((row) => ({ ...row, time: new Date(Date.parse(row.time) - back * 86_400_000).toISOString() }));
  return {
    station,
    passes: each((back) => passes.map((pass) => ({ ...pass, observations: moved(pass.observations, back) }))),
    zenithDelays: each((back) => moved(zenithDelays, back)),
    gradients: each((back) => moved(gradients, back)),
  };
}

function medianS(series, count) {
  const times = Array.from({ length: count }, () => {
    const start = performance.now();
    retrieveSeries(series);
    return (performance.now() - start) / 1000;
  });
  return median(times.slice(count >> 1));
}

const day = JSON.parse(readFileSync(process.argv[2], "utf8"));
console.log(JSON.stringify([medianS(day, 6), medianS(repeatDays(day, 10), 3)]));
