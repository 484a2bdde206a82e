import { DOMParser } from "linkedom";
import { describe, expect, test } from "vitest";
import { runExperiment } from "../../src/experiments/experiment.js";
import { readSoundings } from "../../src/formats/soundings/index.js";
import { drawPanel } from "../../src/plots/panel.js";
import { retrievalSheet } from "../../src/plots/retrieval.js";
import { seriesSheet } from "../../src/plots/series.js";
import { adiabat } from "../../src/plots/skew-t.js";
import { sondeOffset } from "../../src/plots/sonde.js";
import { renderResult } from "../../src/results/index.js";
import { retrieve } from "../../src/retrieval/retrieve.js";
import { distinctFlags } from "../../src/wording/series-flags.js";
import { example, exampleBytes } from "../support/client.js";
import { degradedRequest, HOSTILE_ID, rejectedRequest } from "../support/results.js";

const good = retrieve(example("esbjerg.json"));
const degraded = retrieve(degradedRequest());
const rejected = retrieve(rejectedRequest());

const hour = (h) => new Date(Date.UTC(2020, 5, 25) + h * 3_600_000).toISOString().replace(".000", "");
const windowAt = (h, result = good) => ({ ...result, start: hour(h - 1), time: hour(h), end: hour(h + 1) });
const zenithDelay = { time: [], totalM: [], totalSigmaM: [] };
const seriesOf = (windows, failedWindows = []) => ({
  station: good.station,
  windows,
  failedWindows,
  flags: [],
  zenithDelay,
});
const failed = { start: hour(6), time: hour(7), end: hour(8), reason: "No observations." };
const day = seriesOf([windowAt(1), windowAt(3, rejected), windowAt(5, degraded)], [failed]);

async function panels(kind, result) {
  const svg = (await renderResult(kind, result, "svg")).toString();
  expect(svg).not.toMatch(/NaN|undefined|Infinity|<img|<style|Warning/i);
  return svg.split('<svg class="panel"').slice(1);
}
const titles = (some) => some.map((panel) => /aria-label="([^"]*)"/.exec(panel)[1]);
const numbersIn = (text) => text.match(/-?[\d.]+/g).map(Number);

/** A panel as a document, with the pixels of its axes' ticks. */
function drawn({ panels }, title) {
  const { svg, readAt } = drawPanel(
    panels.find((panel) => panel.title === title),
    460,
  );
  const root = new DOMParser().parseFromString(svg, "image/svg+xml");
  const all = (selector) => [...root.querySelectorAll(selector)];
  const tick = (axis, label) => {
    const text = all(`[aria-label="${axis}-axis tick label"] text`).find((one) => one.textContent === label);
    return numbersIn(text.getAttribute("transform"))[axis === "x" ? 0 : 1];
  };
  const [, top] = numbersIn(root.querySelector("svg svg").parentNode.getAttribute("transform"));
  const pieces = (selector) =>
    all(selector).flatMap((path) => path.getAttribute("d").split("M").slice(1).map(numbersIn));
  return { all, tick, pieces, read: (x, y) => readAt(tick("x", x), top + tick("y", y)) };
}

describe("a profile", () => {
  test("leads with humidity, and has units on its axes", async () => {
    const some = await panels("retrieval", { ...good, station: { ...good.station, id: HOSTILE_ID } });
    expect(titles(some).slice(0, 3)).toEqual(["Humidity", "Skew-T", "Departure from the prior"]);
    const units = ["(g/kg)", "(°C)", "(N-units)", "(g/kg)", "(m)", "G05"];
    expect(some.map((panel, i) => panel.includes(units[i]))).toEqual(Array(6).fill(true));
    expect(some.join()).not.toMatch(/DEGRADED|REJECTED/);
  });

  test("carries a poor grade in every panel", async () => {
    for (const [word, result] of Object.entries({ DEGRADED: degraded, REJECTED: rejected })) {
      expect(new Set((await panels("retrieval", result)).map((panel) => panel.includes(word)))).toEqual(
        new Set([true]),
      );
    }
  });

  test.each([
    ["one height", { options: { outputHeightsM: [500] } }],
    ["heights above the vapour", { options: { outputHeightsM: [12_000, 15_000] } }],
    ["no pass", { passes: [], zenithDelay: { totalM: 2.43, sigmaM: 0.005 } }],
    ["Tikhonov's method", { options: { method: "tikhonov" } }],
  ])("with %s is drawn, alone and as a series", async (_, change) => {
    const result = retrieve({ ...example("esbjerg.json"), ...change });
    expect((await panels("retrieval", result)).length).toBeGreaterThan(3);
    expect((await panels("series", seriesOf([windowAt(1), windowAt(3, result)]))).length).toBeGreaterThan(3);
  });
});

describe("the Skew-T", () => {
  const surface = { pressureHpa: 1018, temperatureK: 293.15, dewPointK: 283.15 };
  const measured = retrieve({ ...example("esbjerg.json"), surface });

  test("has dry adiabats by Poisson's equation, and moist ones that keep Bolton's equivalent temperature", () => {
    for (const [temperatureK, hpa] of adiabat("dry", 300, 300)) {
      expect(Math.abs(temperatureK - 300 * (hpa / 1000) ** 0.2854)).toBeLessThan(0.05);
    }
    for (const at1000K of [273, 283, 293]) {
      // Bolton (1980), eqs. 10 and 43, in saturated air.
      const equivalentK = adiabat("moist", at1000K, 300).map(([k, hpa]) => {
        const vaporHpa = 6.112 * Math.exp((17.67 * (k - 273.15)) / (k - 29.65));
        const r = (622 * vaporHpa) / (hpa - vaporHpa);
        return (
          k * (1000 / hpa) ** (0.2854 * (1 - 0.00028 * r)) * Math.exp((3.376 / k - 0.00254) * r * (1 + 0.00081 * r))
        );
      });
      expect(Math.max(...equivalentK) - Math.min(...equivalentK)).toBeLessThan(1.5);
    }
  });

  test("puts 20 °C and a dew point of 10 °C on the isotherms that rise at 45° from those ticks", () => {
    const { all, tick, pieces } = drawn(retrievalSheet(measured), "Skew-T");
    const dots = all('[aria-label="dot"] circle').map((dot) =>
      ["cx", "cy"].map((name) => Number(dot.getAttribute(name))),
    );
    const pixelsPerK = (tick("x", "20") - tick("x", "10")) / 10;
    for (const [i, label] of ["20", "10"].entries()) {
      const [x1, y1, x2, y2] = pieces('[stroke="#dde2e8"] path').find(([x]) => Math.abs(x - tick("x", label)) < 0.01);
      expect(x2 - x1).toBeCloseTo(y1 - y2, 1);
      expect(Math.abs(dots[i][0] - x1 - (y1 - dots[i][1])) / pixelsPerK).toBeLessThan(0.7);
    }
  });

  test("draws what was assumed as dashed or hollow", () => {
    const look = (result) => {
      const { all, pieces } = drawn(retrievalSheet(result), "Skew-T");
      const isSolid = (color) =>
        pieces(
          `[aria-label="line"] [stroke="${color}"]:not([stroke-dasharray]) path, [aria-label="line"][stroke="${color}"]:not([stroke-dasharray]) path`,
        ).length > 0;
      const hollow = all('[aria-label="dot"][fill="#fff"], [aria-label="dot"] [fill="#fff"]').length;
      return { temperature: isSolid("#d55e00"), dewPoint: isSolid("#0072b2"), hollow };
    };
    expect(look(measured)).toEqual({ temperature: false, dewPoint: true, hollow: 0 });
    expect(look(good)).toEqual({ temperature: false, dewPoint: true, hollow: 2 });
    const blind = retrieve({ ...example("esbjerg.json"), passes: [], zenithDelay: { totalM: 2.43, sigmaM: 0.2 } });
    expect(look(blind)).toEqual({ temperature: false, dewPoint: false, hollow: 2 });
  });

  test("draws a sonde that measured the profile's own air upon the profile", () => {
    const { heightM, pressureHpa, temperatureK, vaporPressureHpa } = measured.profile;
    const altitudeM = heightM.map((h) => h + measured.station.altitudeM);
    const sheet = retrievalSheet(measured, {
      altitudeKind: "geometric",
      altitudeM,
      pressureHpa,
      temperatureK,
      vaporPressureHpa,
    });
    for (const [title, color] of Object.entries({ "Skew-T": "#d55e00", Humidity: "#0072b2" })) {
      const { pieces } = drawn(sheet, title);
      const curve = (stroke) =>
        pieces(`[aria-label="line"] [stroke="${stroke}"] path, [aria-label="line"][stroke="${stroke}"] path`)[0].slice(
          0,
          40,
        );
      expect(curve("#1c2530")).toEqual(curve(color).map((pixel) => expect.closeTo(pixel, 1)));
    }
  });

  test("says how far off a sonde is", () => {
    // A degree of latitude is 111 km.
    const sonde = {
      station: "X",
      time: hour(12),
      latitudeDeg: good.station.latitudeDeg + 1,
      longitudeDeg: good.station.longitudeDeg,
    };
    expect(sondeOffset(sonde, windowAt(10))).toMatchObject({
      text: "X, 2020-06-25 12:00 UTC, 111 km away, 2 h later",
      isFar: true,
    });
    expect(sondeOffset({ ...sonde, ...good.station }, windowAt(10)).isFar).toBe(false);
    expect(sondeOffset({}, good).text).toBe("with no date, with no position");
  });
});

describe("a series", () => {
  test("leads with humidity and water, down to one window or no usable one", async () => {
    const lead = ["Specific humidity", "Precipitable water", "Humidity: departure from the mean"];
    expect(titles(await panels("rinex", day)).slice(0, 3)).toEqual(lead);
    expect((await renderResult("rinex", day, "svg")).toString()).toContain("1 good, 1 DEGRADED, 1 REJECTED, 1 FAILED");
    expect(titles(await panels("series", seriesOf([windowAt(1)]))).slice(0, 3)).toEqual(lead);
    expect(await panels("series", seriesOf([windowAt(3, rejected)]))).toHaveLength(1);
  });

  test("gives a window's values at its place, and none of a rejected or failed one", () => {
    const { read } = drawn(seriesSheet(day), "Specific humidity");
    const i = good.profile.heightM.indexOf(2000);
    expect(read("01:00", "2")).toMatchObject({ windowTime: hour(1) });
    expect(read("01:00", "2").lines[2]).toMatch(new RegExp(`^${good.profile.specificHumidityGPerKg[i].toFixed(2)} ± `));
    expect(read("03:00", "2").lines).toEqual(["2020-06-25 03:00 UTC: rejected"]);
    expect(read("07:00", "2")).toEqual({ lines: ["2020-06-25 07:00 UTC: failed", "No observations."] });
  });

  test("hatches just the departures that are within their errors", () => {
    const withHumidity = (h, valueAt) => {
      const { heightM } = good.profile;
      const humidity = {
        specificHumidityGPerKg: heightM.map(valueAt),
        specificHumiditySigmaGPerKg: heightM.map(() => 1),
      };
      return windowAt(h, { ...good, profile: { ...good.profile, ...humidity } });
    };
    // Each departs from the mean by 2 g/kg at the ground, and by its error of 1 g/kg at 4 km.
    const windows = [withHumidity(1, (m) => 5 + (2 - m / 4000)), withHumidity(3, (m) => 5 - (2 - m / 4000))];
    const { tick, pieces } = drawn(seriesSheet(seriesOf(windows)), "Humidity: departure from the mean");
    const spans = pieces('svg svg [fill="url(#hatch)"]').map(([, bottom, , top]) => [bottom, top]);
    expect(spans).toEqual(Array(2).fill(["4", "8"].map((km) => expect.closeTo(tick("y", km), 0))));
  });
});

test("an experiment has Figs. 2 to 4 for each method", async () => {
  const { ascents } = readSoundings([{ name: "ascents", bytes: exampleBytes("ascents.jsonl") }]);
  const experiment = runExperiment({ ascents, options: { maxAscents: 3, noisesM: [0.015, 5] } });
  expect(
    titles(await panels("experiment", experiment))
      .map((title) => title[5])
      .join(""),
  ).toBe("223344");
});

test.each([
  [["No barometer.", "No barometer."], "No barometer. This holds for every window."],
  [["Left out 12 %.", "", "Left out 2.5 %."], "Left out 2.5 to 12 %. This holds at 01:00 and 05:00 UTC."],
  [["Wet.", "Wet.", "", "Wet.", "Wet."], "Wet. This holds for 4 of the 5 windows."],
  [["G07 slips.", "G12 slips."], "G07 slips. That is at 01:00 UTC; 1 other window has a finding of this kind."],
  [
    ["Gap at 01:10.", "Gap at 03:20."],
    "Gap at 01:10. That is at 01:00 UTC; 1 other window has a finding of this kind.",
  ],
  [["Wet.", ...Array(12).fill("")], "Wet. This holds at 2020-06-25 01:00 UTC."],
])("windows' notes %j become plain sentences", (details, sentence) => {
  const flagsOf = (detail) => (detail ? [{ code: "some", effect: "note", detail }] : []);
  const windows = details.map((detail, i) => ({ time: hour(2 * i + 1), quality: { flags: flagsOf(detail) } }));
  expect(distinctFlags(windows, []).map(({ detail }) => detail)).toEqual([sentence]);
});
