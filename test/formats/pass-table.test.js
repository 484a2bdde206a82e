import { describe, expect, test } from "vitest";
import { readPassTable } from "../../src/formats/pass-table.js";
import { decodeText } from "../../src/formats/text/decode.js";
import { readJson } from "../../src/formats/text/json.js";
import { lines, SAVED_AS, TABLE_SAVED_AS } from "../support/sounding-files.js";

const POINTS = [
  [-0.25, 84.125],
  [0.5, 66.912],
  [2, 44.5],
  [5.125, 24],
];
const observations = POINTS.map(([elevationDeg, excessPathM]) => ({ elevationDeg, excessPathM }));
const table = (header = "elevation_deg,excess_path_m", cells = (...point) => point) =>
  lines(
    header,
    POINTS.map(([deg, m], i) => cells(deg, m, i).slice(0, header.split("\n")[0].split(",").length).join(",")),
  );
const read = (content) => readPassTable(decodeText(Buffer.from(content)));

test("a table gives a pass from a GPS orbit", () => {
  expect(read(table())).toEqual({ passes: [{ kind: "excessPath", satelliteAltitudeM: 20_200_000, observations }] });
});

test.each(Object.entries({ ...SAVED_AS, ...TABLE_SAVED_AS }))("it is the same %s", (_, save) => {
  expect(read(save(table()))).toEqual(read(table()));
});

test("it is the same in a Windows code page", () => {
  expect(read(Buffer.from(table("Elevation (°),Excess path (m)"), "latin1"))).toEqual(read(table()));
});

test.each([
  ["elevationDeg,excessPathM", undefined],
  ["elevation,excess path", undefined],
  ["# el,delay\ndeg,m", undefined],
  ["Excess path in cm,Elevation [rad]", (deg, m) => [100 * m, (deg * Math.PI) / 180]],
  ["elev,excess_mm", (deg, m) => [deg, `"${(1000 * m).toLocaleString("en-US")}"`.replace("24,000", "24,000.0")]],
])("the header %j gives the same numbers", (header, cells) => {
  expect(read(table(header, cells)).passes[0].observations).toEqual(
    POINTS.map(([deg, m]) => ({ elevationDeg: expect.closeTo(deg, 9), excessPathM: expect.closeTo(m, 9) })),
  );
});

test("1,234 between semicolons has a decimal comma", () => {
  expect(read("elevation_deg;excess_path_m\n1,250;54,321\n").passes[0].observations).toEqual([
    { elevationDeg: 1.25, excessPathM: 54.321 },
  ]);
});

test("each satellite is a pass, and a row with a blank is no observation", () => {
  const { passes } = read("sat,az,el,path_m\nG01,10,1,55\nG02,200,2,44\nG01,11,3,\nG01,12,4,29\n,13,5,24\n");
  expect(passes.map((pass) => [pass.satellite, pass.observations.map(({ azimuthDeg }) => azimuthDeg)])).toEqual([
    ["G01", [10, 12, 13]],
    ["G02", [200]],
  ]);
});

describe("times", () => {
  test.each([
    ["time", "2020-06-25T13:05:00Z"],
    ["time", "2020-06-25 15:05:00+02:00"],
    ["time", "2020-06-25T09:35:00-0330"],
    ["Time (UTC)", "25.06.2020 13:05"],
    ["time", "25/06/2020 13:05"],
    ["time", "6/25/2020 1:05:00 PM"],
    ["timestamp", '"Jun 25, 2020 13:05"'],
    ["time", "202006251305"],
    ["date,time", "2020/06/25,13:05:00"],
    ["year,month,day,hour,minute", "2020,6,25,13,5"],
  ])("%s as %s", (header, cell) => {
    expect(read(lines(`${header},elevation_deg,excess_path_m`, `${cell},1,55`)).time).toBe("2020-06-25T13:05:00Z");
  });

  test("a count of seconds is no date", () => {
    expect(read(table("elevation_deg,excess_path_m,time (s)", (deg, m, i) => [deg, m, 43_200 + i]))).toEqual(
      read(table()),
    );
  });

  test("the table's time is the middle of its rows'", () => {
    expect(read(table("el,path,time", (deg, m, i) => [deg, m, `2020-06-25T13:0${i}Z`])).time).toBe(
      "2020-06-25T13:01:30Z",
    );
  });
});

test.each([
  ["no header", "0.5,66.9\n2,44.5\n", /header names elevation_deg and excess_path_m/],
  ["no rows", "elevation_deg,excess_path_m\n", /no observations/],
  ["bare centimetres", table("elevation,excess path", (deg, m) => [deg, 100 * m]), /"excess path" needs its unit/],
  ["bare radians", table("elevation,path_m", (deg, m) => [deg / 57.3, m]), /"elevation" needs its unit/],
  ["cycles", table("elevation_deg,excess phase (cycles)"), /unit of the column/],
  ["a column twice", table("el,path_m,path_m", (deg, m) => [deg, m, m]), /Two columns are named "path_m"/],
  ["both decimal marks", "el_deg;path_m\n1;55.5\n2;44,5\n", /Line 3.*another decimal mark/],
  ["a mark of doubtful meaning", "el_deg;path_m\n1,5;55.125\n", /decimal or a thousands mark/],
  ["an elevation past the zenith", table().replace("5.125", "95"), /Line 5.*"95" is not from -5° to 90°/],
  ["a spreadsheet's error", table().replace("0.5", "#DIV/0!"), /Line 3.*is not a number/],
  ["a date as a serial number", "time,el_deg,path_m\n44007.5,1,55\n", /is not a date/],
  ["30 February", "time,el_deg,path_m\n2020-02-30T00:00Z,1,55\n", /is not a date/],
  ["an open quotation", table().replace("2,", '"2,'), /quotation mark after line 3/],
  ["a cut row", "el_deg,path_m,az_deg\n1,55.5,100\n2,4", /ends in the middle of line 3/],
])("%s is refused with its cause", (_, text, message) => {
  expect(() => read(text)).toThrow(
    expect.objectContaining({ name: "InputError", message: expect.stringMatching(message) }),
  );
});

describe("a JSON file", () => {
  const value = { id: "Ålesund 北", list: [1.5] };
  test.each(Object.entries(SAVED_AS))("is the same %s", (_, save) => {
    expect(readJson(save(`${JSON.stringify(value, null, 2)}\n`))).toEqual(value);
  });

  test("that is broken is refused with the line", () => {
    expect(() => readJson(Buffer.from('{\n"a": 1,\n}'))).toThrow(/Not valid JSON at line 3/);
  });
});

describe("the time of day, apart from the date", () => {
  const timeOf = (header, ...cells) =>
    read(
      table(`elevation_deg,excess_path_m,${header}`, (deg, m, i) => [
        deg,
        m,
        ...cells.map((cell) => cell.replace("#", 2 * i)),
      ]),
    ).time;

  test.each([
    ["year,month,day,time", "2020", "6", "25", "08:1#:05"],
    ["date,hour,minute,second", "2020-06-25", "8", "1#", "5"],
    ["Date,UTC", "2020-06-25", "08:1#:05"],
    ["Date,GPS time", "25.06.2020", "8:1#:05"],
  ])("is read from %s", (...row) => {
    expect(timeOf(...row)).toBe("2020-06-25T08:13:05Z");
  });

  test("is not made up where there is only a date", () => {
    expect(timeOf("date", "2020-06-25")).toBeUndefined();
  });
});
