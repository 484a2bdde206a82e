import { readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { screenReadings, screenSurfaces } from "../../src/observations/sensors/screen.js";
import { readGnss } from "../support/gnss/read.js";
import { describeWithShared, sharedPath } from "../support/shared.js";

const ESBJERG = { latitudeDeg: 55.49, longitudeDeg: 8.46, altitudeM: 19 };
const KEYS = { P: "pressureHpa", T: "temperatureK", H: "relativeHumidityPct" };
const round = (value) => Math.round(10 * value) / 10;

/** A June morning, every ten minutes for six hours, as a logger writes it: hPa, °C and %. */
const morning = (change = () => {}) =>
  Array.from({ length: 37 }, (_, i) => {
    const wobble = 0.1 * Math.sin(7 * i);
    const sound = {
      P: round(1018.5 - i / 36 + wobble),
      T: round(20 + i / 9 + wobble),
      H: round(68 - 0.4 * i + wobble),
    };
    const { P, T, H } = { ...sound, ...change(i, sound) };
    const time = new Date(Date.UTC(2020, 5, 25, 6, 10 * i)).toISOString();
    return { time, pressureHpa: P, temperatureK: T + 273.15, relativeHumidityPct: H };
  });

/** The indexes that each sensor lost, and the notes. */
function screen(given, setting = {}) {
  const { surfaces, flags } = screenSurfaces(given, { station: ESBJERG, ...setting });
  const lostOf = (key) => given.flatMap(({ time }, i) => (surfaces.some((s) => s.time === time && key in s) ? [] : i));
  const lost = Object.entries(KEYS).map(([letter, key]) => [letter, lostOf(key)]);
  return { lost: Object.fromEntries(lost.filter(([, list]) => list.length)), flags };
}
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
const ALL = range(0, 36);
const during = (from, to, values) => (i, sound) => i >= from && i <= to && (values.call?.(null, sound) ?? values);
const always = (values) => during(0, 36, values);

describe("a broken sensor loses its own readings, with their cause", () => {
  it.each([
    ["999.9 hPa for two hours", during(12, 24, { P: 999.9 }), { P: range(12, 24) }, /jumps to 999.9 hPa/],
    ["999.9 hPa for most of the record", during(2, 36, { P: 999.9 }), { P: range(2, 36) }, /999.9 hPa/],
    ["999.9 hPa throughout", always({ P: 999.9 }), { P: ALL }, /999.9 hPa/],
    ["one 999.9 at the start", during(0, 0, { P: 999.9 }), { P: [0] }, /999.9/],
    ["a default of 1013.2 hPa", during(30, 36, { P: 1013.2 }), { P: range(30, 36) }, /jumps to 1013.2/],
    ["-999.9", during(5, 6, { T: -999.9 }), { T: [5, 6] }, /-999.9 °C is a fill value/],
    ["zeros for an absent probe", always({ T: 0, H: 0 }), { T: ALL, H: ALL }, /probe that is not there/],
    ["99.9 % in steady air", (i) => ({ T: 15 + 0.1 * (i % 9), H: 99.9 }), { H: ALL }, /stays at 99.9 %/],
    ["a dead hygrometer", always({ H: 1 }), { H: ALL }, /1 % is a fill value or a dead sensor's/],
    ["a hygrometer that dies at 100 %", during(20, 36, { H: 100 }), { H: range(20, 36) }, /jumps to 100 %/],
    ["kPa", always(({ P }) => ({ P: round(P / 10) })), { P: ALL }, /in kPa/],
    ["Pa", always(({ P }) => ({ P: 100 * P })), { P: ALL }, /in Pa/],
    ["mmHg", always(({ P }) => ({ P: round(P * 0.75006) })), { P: ALL }, /in mm of mercury/],
    ["inHg", always(({ P }) => ({ P: round(P * 0.02953) })), { P: ALL }, /in inches of mercury/],
    ["kelvin", always(({ T }) => ({ T: T + 273.15 })), { T: ALL }, /in kelvin/],
    ["°F on both sides of 60", always(({ T }) => ({ T: 1.8 * T + 20 })), { T: ALL }, /in °F/],
    ["a fraction", always(({ H }) => ({ H: H / 100 })), { H: ALL }, /in fractions of one/],
    ["a stuck barometer", always({ P: 1018.4 }), { P: ALL }, /stays at 1018.4 hPa for 6 h/],
    ["a thermometer that sticks", during(14, 36, { T: 21.7 }), { T: range(14, 36) }, /stuck/],
    ["a hygrometer stuck while the air warms", always({ H: 65 }), { H: ALL }, /stuck/],
    ["a frozen logger", always({ P: 1018, T: 20, H: 65 }), { P: ALL, T: ALL, H: ALL }, /stuck/],
    ["a spike", during(9, 9, ({ T }) => ({ T: T + 6 })), { T: [9] }, /and back/],
    ["an hour 6 hPa off", during(9, 15, ({ P }) => ({ P: P + 6 })), { P: range(9, 15) }, /and back/],
    ["a lasting step", during(15, 36, ({ P }) => ({ P: P - 25 })), { P: range(15, 36) }, /steps by 25/],
    ["a step with two likely sides", during(18, 36, ({ P }) => ({ P: P - 7 })), { P: ALL }, /nothing tells/],
  ])("%s", (_, change, expected, cause) => {
    const { lost, flags } = screen(morning(change));
    expect(lost).toEqual(expected);
    expect(flags.map(({ detail }) => detail).join()).toMatch(cause);
    expect(flags.reduce((sum, { value }) => sum + value, 0)).toBe(Object.values(expected).flat().length);
  });
});

it("a lone 0 °C is left out in June, and kept in January", () => {
  const lostIn = (month) =>
    screen([{ ...morning()[0], time: `2020-${month}-25T06:00:00Z`, temperatureK: 273.15 }]).lost;
  expect([lostIn("06"), lostIn("01")]).toEqual([{ T: [0] }, {}]);
});

describe("weather is kept", () => {
  it.each([
    ["a calm morning", () => {}],
    ["a gust front", during(20, 36, ({ P, T, H }) => ({ P: P + 3.5, T: T - 9, H: H + 35 }))],
    ["a barometer that passes through 999.9", (i) => ({ P: round(1001.7 - 0.1 * i) })],
    ["fog", always({ H: 100 })],
    ["one humidity in steady air", (i) => ({ T: 15 + 0.1 * (i % 9), H: 70 })],
    ["whole hectopascals", always(({ P }) => ({ P: Math.round(P) }))],
  ])("%s", (_, change) => expect(screen(morning(change))).toEqual({ lost: {}, flags: [] }));

  it("a typhoon, with a warning that it may be the barometer", () => {
    const typhoon = morning((i, { T }) => ({ P: round(950 + 1.7 * Math.abs(i - 18)), T: T + 5 }));
    const { lost, flags } = screen(typhoon, { station: { latitudeDeg: 15, longitudeDeg: 125, altitudeM: 10 } });
    expect([lost, flags]).toMatchObject([{}, [{ code: "barometerDoubtful", effect: "degraded" }]]);
  });
});

describe("a pressure reduced to sea level", () => {
  const at = (altitudeM, more) => screen(morning(), { station: { ...ESBJERG, altitudeM }, ...more });
  const backgroundsOf = (pressureHpa) =>
    ["06", "12"].map((hour) => ({
      time: `2020-06-25T${hour}:00:00Z`,
      heightM: [0, 3000],
      temperatureK: [293, 275],
      specificHumidityGPerKg: [9, 3],
      pressureHpa,
    }));

  it("shows against the climate at 200 m", () => {
    expect(at(200)).toMatchObject({
      lost: { P: ALL },
      flags: [{ detail: expect.stringMatching(/climate.*sea level/) }],
    });
  });

  it("shows at 40 m against a background alone", () => {
    expect(at(40).lost).toEqual({});
    expect(at(40, { backgrounds: backgroundsOf(1018) }).lost).toEqual({});
    const { lost, flags } = at(40, { backgrounds: backgroundsOf(1013.3) });
    expect([lost, flags[0].detail]).toEqual([{ P: ALL }, expect.stringMatching(/background.*sea level/)]);
  });
});

describeWithShared("real sensors", () => {
  const screenFile = (path, [latitudeDeg, longitudeDeg, altitudeM]) =>
    screenReadings(readGnss(readFileSync(sharedPath("data/gnss", path))).readings, {
      station: { latitudeDeg, longitudeDeg, altitudeM },
    });

  it.each([
    ["more/zimm0010.21m.gz", [46.88, 7.47, 907]],
    ["formats/met/BAUT00DEU_R_20223131300_01H_10S_MM.rnx", [51.2, 14.5, 169]],
    ["formats/met/POTS00DEU_R_20232540000_01D_05M_MM.rnx.gz", [52.38, 13.07, 93]],
    ["formats/met/abvi0010.15m", [18.73, -64.33, 5]],
    ["formats/met/clar0020.00m", [34.11, -117.71, 407]],
  ])("%s loses nothing", (path, place) => expect(screenFile(path, place).flags).toEqual([]));

  it("GODE loses its two temperatures that are ten times too large, and keeps its 999.9 hPa and its day of fog", () => {
    const { readings, flags } = screenFile("formats/met/gode0030.96m", [39.02, -76.83, 48]);
    expect(Object.values(readings).map(({ length }) => length)).toEqual([46, 44, 46]);
    expect(flags.every(({ detail }) => detail.includes("temperature"))).toBe(true);
  });

  it("the acceptance cases' days lose nothing", () => {
    const names = readdirSync(sharedPath("cases")).filter((name) => name.includes("-days"));
    const lines = names.flatMap((name) => `${gunzipSync(readFileSync(sharedPath("cases", name)))}`.trim().split("\n"));
    const flags = lines
      .map((line) => JSON.parse(line))
      .flatMap(({ request }) => screenSurfaces(request.surfaces ?? [], request).flags);
    expect([lines.length > 0, flags.filter(({ code }) => code === "weatherLeftOut")]).toEqual([true, []]);
  });
});
