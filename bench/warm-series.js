// Prints the seconds that a process which has solved a series before takes for it, for ten such days that join
// smoothly, and for ten whose air jumps at each midnight.
import { readFileSync } from "node:fs";
import { median } from "../dist/inversion/statistics.js";
import { retrieveSeries } from "../dist/retrieval/series.js";

/** With `joined`, every other day runs backwards, and so begins with the air that ended the day before. */
function repeatDays({ station, passes, zenithDelays, gradients }, count, joined) {
  const bothEndsMs = Date.parse(zenithDelays[0].time) + Date.parse(zenithDelays.at(-1).time);
  const each = (make) => Array.from({ length: count }, (_, back) => make(back)).flat();
  const moved = (rows, back) => {
    const runsBackwards = joined && back % 2 === 1;
    return (runsBackwards ? rows.toReversed() : rows).map((row) => {
      const timeMs = runsBackwards ? bothEndsMs - Date.parse(row.time) : Date.parse(row.time);
      return { ...row, time: new Date(timeMs - back * 86_400_000).toISOString() };
    });
  };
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
const tenDaysS = (joined) => medianS(repeatDays(day, 10, joined), 3);
console.log(JSON.stringify([medianS(day, 6), tenDaysS(true), tenDaysS(false)]));
