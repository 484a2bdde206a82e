import fc from "fast-check";
import { expect, it } from "vitest";
import { processRinex } from "../../src/gnss/process.js";
import { harmed, harms, outcomeOf } from "../support/gnss/harm.js";
import { makeScene } from "../support/gnss/scene.js";
import { compactLines, toFile } from "../support/gnss/write.js";

const scene = makeScene({ hours: 1 });
const sound = { ...scene.files, compact: toFile("demo.crx", compactLines(scene.header, scene.epochs)) };
const setWith = (key, file) => {
  const { compact, observations, ...rest } = { ...sound, [key]: file };
  return [key === "compact" ? compact : observations, ...Object.values(rest)];
};
const clean = processRinex(setWith("observations", sound.observations));

it("the judge passes sound files, and sees through a barometer that is quietly 9 hPa off", () => {
  expect(outcomeOf(setWith("compact", sound.compact), clean)).toBe("same");
  const text = `${sound.weather.bytes}`.replace(
    / 10\d\d\.\d /g,
    (hPa) => ` ${(Number(hPa) - 9).toFixed(1).padStart(6)} `,
  );
  expect(outcomeOf(setWith("weather", { name: "demo.met", bytes: Buffer.from(text) }), clean)).toMatch(/silent|wrong/);
});

it.each(Object.keys(sound))("a cut, lost lines or fill values in the %s file never pass as a sound result", (key) => {
  const outcomes = fc
    .sample(harms, { seed: 10, numRuns: 20 })
    .map((harm) => ({ harm, outcome: outcomeOf(setWith(key, harmed(sound[key], harm)), clean) }));
  expect(outcomes.filter(({ outcome }) => outcome === "silent" || outcome === "wrong")).toEqual([]);
  expect(outcomes.some(({ outcome }) => outcome === "told")).toBe(true);
});
