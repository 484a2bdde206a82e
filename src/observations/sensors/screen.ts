import { parseTimeS } from "../../earth/iso-time.js";
import { formatUnix } from "../../earth/time-scales.js";
import type { Flag } from "../../schemas/retrieval-result.js";
import type { TimedSurface } from "../../schemas/series.js";
import { expectations, type Setting } from "./expectation.js";
import { barometerDoubt, implausible, outOfRange } from "./levels.js";
import { type Fault, QUANTITIES, type Reading, type Readings, SENSORS, type Sensor } from "./sensors.js";
import { excursions, frozenStretches, lastingSteps, unbrokenStretches } from "./steps.js";
import { absentProbe, runsOf, stuckRuns } from "./stuck.js";

/** One note for all the faults of one kind, in the words of the first. */
function noteOf(sensor: Sensor, faults: Fault[], totalCount: number): Flag {
  const lost = new Set(faults.flatMap(({ readings }) => readings));
  const [{ cause, readings }] = faults;
  const [{ file, line, unixS }] = readings;
  const place = file === undefined ? "" : `${JSON.stringify(file.slice(-100))}${line ? `, line ${line}` : ""}: `;
  const count = `${lost.size} of ${totalCount} ${sensor.title} readings ${lost.size > 1 ? "were" : "was"} left out`;
  const detail = `${place}${count}, first at ${formatUnix(unixS)}, as ${cause}.`;
  return { code: "weatherLeftOut", effect: "note", detail, value: lost.size };
}

/** Each sensor's measurements in order of time, without the readings that are none, and a note for each loss. */
export function screenReadings(given: Readings, setting: Setting): { readings: Readings; flags: Flag[] } {
  const comparerOf = expectations(setting);
  const isStill = QUANTITIES.every((quantity) => runsOf(given[quantity] ?? []).length < 2);
  const sound: Readings = {};
  const flags: Flag[] = [];
  for (const quantity of QUANTITIES) {
    const [sensor, compare] = [SENSORS[quantity], comparerOf(quantity)];
    const all = given[quantity]?.toSorted((a, b) => a.unixS - b.unixS) ?? [];
    if (all.length === 0) continue;
    const tests: ((readings: Reading[]) => Fault[])[] = [
      (readings) => outOfRange(sensor, readings, compare),
      (readings) => (quantity === "temperatureK" ? absentProbe(readings, given.relativeHumidityPct ?? []) : []),
      (readings) => frozenStretches(sensor, readings),
      (readings) => unbrokenStretches(sensor, readings).flatMap((stretch) => implausible(sensor, stretch, compare)),
      (readings) => stuckRuns(sensor, readings, sound.temperatureK ?? [], isStill),
      (readings) => excursions(sensor, readings, compare),
      (readings) => lastingSteps(sensor, readings, compare),
    ];
    let left = all;
    for (const test of tests) {
      const faults = test(left);
      const lost = new Set(faults.flatMap(({ readings }) => readings));
      left = left.filter((reading) => !lost.has(reading));
      for (const kind of new Set(faults.map((fault) => fault.kind))) {
        const alike = faults.filter((fault) => fault.kind === kind);
        flags.push(noteOf(sensor, alike, all.length));
      }
    }
    sound[quantity] = left;
    const doubt = quantity === "pressureHpa" && barometerDoubt(left, compare);
    if (doubt) flags.push(doubt);
  }
  return { readings: sound, flags };
}

/** The same for the surface values of a series. An entry that loses all its values is left out. */
export function screenSurfaces(
  surfaces: TimedSurface[],
  setting: Setting,
): { surfaces: TimedSurface[]; flags: Flag[] } {
  const given: Readings = {};
  const entries = surfaces.map((surface) => {
    const unixS = parseTimeS(surface.time);
    const readings = QUANTITIES.flatMap((quantity) => {
      const value = surface[quantity];
      if (value === undefined) return [];
      const reading = { unixS, value };
      given[quantity] ??= [];
      given[quantity].push(reading);
      return [{ quantity, reading }];
    });
    return { surface: { ...surface }, readings };
  });
  const { readings, flags } = screenReadings(given, setting);
  const sound = new Set(Object.values(readings).flat());
  const kept = entries.filter(({ surface, readings }) => {
    for (const { quantity, reading } of readings) if (!sound.has(reading)) delete surface[quantity];
    return readings.some(({ reading }) => sound.has(reading));
  });
  return { surfaces: kept.map(({ surface }) => surface), flags };
}
