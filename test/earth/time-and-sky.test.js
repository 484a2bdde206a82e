import { describe, expect, it } from "vitest";
import { moonPositionM, sunPositionM } from "../../src/earth/sun-and-moon.js";
import { solidTideM } from "../../src/earth/tides.js";
import { calendarS, formatUnix, formatUtc, unixToGpsS } from "../../src/earth/time-scales.js";
import { dot, norm, subtract, unit } from "../../src/earth/vector.js";

const gpsS = (utc) => unixToGpsS(Date.parse(utc) / 1000);
const angleDeg = (a, b) => (Math.acos(dot(unit(a), unit(b))) * 180) / Math.PI;

it("writes times as Date does, in any order and across hours, years and 1970", () => {
  for (const unixS of [1593129599.4, 1593129599.6, 1593126000, 1609459199, 1609459200, -1, 0, 1593129541])
    expect(formatUnix(unixS)).toBe(new Date(Math.round(unixS) * 1000).toISOString().replace(".000", ""));
});

describe("GPS time", () => {
  it("starts week 2048 on 2019-04-07", () => expect(calendarS(2019, 4, 7, 0, 0, 0)).toBe(2048 * 604_800));

  it("has no 30 February", () => expect(calendarS(2020, 2, 30, 0, 0, 0)).toBeNaN());

  it("gains on UTC at the IERS's leap seconds", () => {
    expect(formatUtc(calendarS(2009, 6, 30, 0, 0, 15))).toBe("2009-06-30T00:00:00Z");
    expect(formatUtc(calendarS(2017, 1, 1, 0, 0, 16))).toBe("2016-12-31T23:59:59Z");
    expect(formatUtc(calendarS(2017, 1, 1, 0, 0, 18))).toBe("2017-01-01T00:00:00Z");
    expect(gpsS("2017-01-01T00:00:00Z") - gpsS("2016-12-31T23:59:59Z")).toBe(2);
  });
});

describe("Sun and Moon", () => {
  it("cross the equator at the equinox of 2020, with the Sun 7.5 minutes late over 124.5° E", () => {
    const [x, y, z] = unit(sunPositionM(gpsS("2020-03-20T03:49:37Z")));
    expect(Math.abs(z)).toBeLessThan(2e-4);
    expect((Math.atan2(y, x) * 180) / Math.PI).toBeCloseTo(124.5, 0);
  });

  it("meet at the central eclipse of 2020-06-21", () => {
    const time = gpsS("2020-06-21T06:40:00Z");
    expect(angleDeg(sunPositionM(time), moonPositionM(time))).toBeLessThan(0.4);
  });

  it("stand opposite at the lunar eclipse of 2018-07-27, near an apogee of 406 200 km", () => {
    const time = gpsS("2018-07-27T20:22:00Z");
    expect(angleDeg(sunPositionM(time), moonPositionM(time))).toBeGreaterThan(179.6);
    expect(Math.abs(norm(moonPositionM(time)) - 4.062e8)).toBeLessThan(1.5e6);
  });
});

it("gives the solid tide of the IERS's test case for DEHANTTIDEINEL within 3 mm", () => {
  const stationM = [4075578.385, 931852.89, 4801570.154];
  const sunM = [137859926952.015, 54228127881.435, 23509422341.696];
  const moonM = [-179996231.920342, -312468450.131567, -169288918.59216];
  const tideM = solidTideM(stationM, sunM, moonM, gpsS("2009-04-13T00:00:00Z"));
  expect(norm(subtract(tideM, [0.077004204, 0.063040563, 0.055165682]))).toBeLessThan(0.003);
});
