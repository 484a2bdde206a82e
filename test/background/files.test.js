import { gzipSync } from "node:zlib";
import { afterEach, expect, test, vi } from "vitest";
import { BackgroundCutter } from "../../dist/background/cut.js";
import { backgroundsFrom } from "../../dist/background/index.js";
import {
  airAt,
  describeWithModelTools,
  era5,
  fromCdl,
  fromRules,
  grib,
  HOME,
  LEVELS_HPA,
  NOON,
  REGION,
  regularGrid,
  steps,
  valuesOf,
} from "../support/models.js";
import { ASCENTS } from "../support/passes.js";

afterEach(() => vi.unstubAllEnvs());

const spanAt = (time) => ({ fromUnixS: Date.parse(time) / 1000, untilUnixS: Date.parse(time) / 1000 });
const read = (files, station = HOME, time = NOON) => backgroundsFrom([files].flat(), station, spanAt(time));

function expectTrueAir({ pressureHpa, heightM, temperatureK, specificHumidityGPerKg }, station = HOME, hours = 0) {
  const truth = airAt(station, hours);
  expect(Math.abs(pressureHpa - 1008 - 0.5 * hours)).toBeLessThan(0.05);
  expect(heightM).toHaveLength(truth.length + 1);
  for (const [i, { t, q, gh }] of truth.entries()) {
    expect(Math.abs(temperatureK[i + 1] - t)).toBeLessThan(0.06);
    expect(Math.abs(specificHumidityGPerKg[i + 1] - 1000 * q)).toBeLessThan(0.02);
    expect(Math.abs(heightM[i + 1] - gh + station.altitudeM)).toBeLessThan(1 + 0.002 * gh);
  }
}

/** By differences of the made-up air, at 850 hPa. */
function expectTrueSlopes({ northRefractivityPer100Km, eastRefractivityPer100Km }) {
  const refractivity = (northDeg, eastDeg) => {
    const { t, q, gh } = airAt({ latitudeDeg: 52 + northDeg, longitudeDeg: 5 + eastDeg })[2];
    const [hpa, kelvin] = [850 * Math.exp((gh - airAt(HOME)[2].gh) / 8250), t];
    return (77.6 * hpa) / kelvin + (3.73e5 * ((q * hpa) / (0.622 + 0.378 * q))) / kelvin ** 2;
  };
  expect(northRefractivityPer100Km[3]).toBeCloseTo((refractivity(0.5, 0) - refractivity(-0.5, 0)) / 1.112, 1);
  expect(eastRefractivityPer100Km[3]).toBeCloseTo((refractivity(0, 0.5) - refractivity(0, -0.5)) / 0.6846, 1);
}

const levelsIn = (units, factor) =>
  `float level(level); level:units = "${units}";|level = ${LEVELS_HPA.map((hpa) => factor * hpa)};`.split("|");

/** As a THREDDS server gives GFS: pascals, relative humidity, heights, and the run's time beside the forecast's. */
function thredds() {
  const [declared, data] = levelsIn("Pa", 100);
  const fields = {
    Temperature_isobaric: ["t", "K"],
    Relative_humidity_isobaric: ["r", "%"],
    Geopotential_height_isobaric: ["gh", "gpm"],
  };
  const each = (write) =>
    Object.entries(fields)
      .map(([name, [key, units]]) => write(name, key, units))
      .join(" ");
  return fromCdl(`dimensions: time1 = 2; level = 7; lat = 8; lon = 10;
    variables: double reftime; reftime:units = "Hour since 2024-06-01T12:00:00Z"; reftime:standard_name = "forecast_reference_time";
      double time1(time1); time1:units = "Hour since 2024-06-01T12:00:00Z"; ${declared}
      float lat(lat); lat:units = "degrees_north"; float lon(lon); lon:units = "degrees_east";
      ${each((name, _, units) => `float ${name}(time1, level, lat, lon); ${name}:units = "${units}";`)}
    data: reftime = 0; time1 = 0, 3; ${data} lat = ${REGION.latitudesDeg}; lon = ${REGION.longitudesDeg};
      ${each((name, key) => `${name} = ${valuesOf(key, [0, 3])};`)}`);
}

/** As xarray saves a GRIB file: steps of one run, on a turned grid with a latitude and longitude for each node. */
function turnedByXarray() {
  const nodes = steps(-5.3, 1, 12).flatMap((y) =>
    steps(-5.6, 1, 12).map((x) => ({
      latitudeDeg: 52 + 0.27 * (0.8 * y + 0.6 * x),
      longitudeDeg: 5 + 0.44 * (0.8 * x - 0.6 * y),
    })),
  );
  const [declared, data] = levelsIn("hPa", 1);
  const fields = { t: ["K", 1], q: ["g/kg", 1000], gh: ["gpm", 1] };
  const each = (write) =>
    Object.entries(fields)
      .map(([key, [units, factor]]) => write(key, units, factor))
      .join(" ");
  return fromCdl(
    `dimensions: step = 2; level = 7; y = 12; x = 12;
    variables: int64 time; time:units = "days since 2024-06-01 12:00:00"; time:standard_name = "forecast_reference_time";
      double step(step); step:units = "hours"; step:standard_name = "forecast_period";
      double valid_time(step); valid_time:units = "hours since 2024-06-01"; ${declared}
      double latitude(y, x); latitude:units = "degrees_north"; double longitude(y, x); longitude:units = "degrees_east";
      ${each((key, units) => `float ${key}(step, level, y, x); ${key}:units = "${units}";`)}
    data: time = 0; step = 0, 3; valid_time = 12, 15; ${data}
      latitude = ${nodes.map((node) => node.latitudeDeg)}; longitude = ${nodes.map((node) => node.longitudeDeg)};
      ${each((key, _, factor) => `${key} = ${valuesOf(key, [0, 3], nodes, factor)};`)}`,
    "nc4",
  );
}

/** As DWD publishes ICON: a file for each quantity, on triangles whose places are in two files more. */
function icon() {
  const nodes = steps(50.2, 0.3, 13).flatMap((latitudeDeg, row) =>
    steps(2 + 0.25 * (row % 2), 0.5, 13).map((longitudeDeg) => ({ latitudeDeg, longitudeDeg })),
  );
  const rules = `set centre = 78; set gridDefinitionTemplateNumber = 101; set numberOfGridInReference = 1; set numberOfDataPoints = ${nodes.length};`;
  const fields = ["t", "r", "z"].map((key) => grib({ grid: { rules, nodes }, keys: [key] }));
  const places = ["latitudeDeg", "longitudeDeg"].map((key, i) =>
    fromRules(`${rules} set typeOfLevel = "surface"; set parameterCategory = 191; set parameterNumber = ${i + 1};
      set bitsPerValue = 16; set values = {${nodes.map((node) => node[key].toFixed(3))}}; write;`),
  );
  return [...fields, ...places].map(({ bytes }, i) => ({ name: `icon-${i}.grib2.gz`, bytes: gzipSync(bytes) }));
}

const GLOBE = { latitudesDeg: steps(90, -1.5, 121), longitudesDeg: steps(0, 2, 180) };

describeWithModelTools("a model's files", () => {
  test.each([
    ["ERA5 in its older layout", () => era5({ isOld: true })],
    ["ERA5 in netCDF-4", () => era5()],
    ["GFS from a THREDDS server", thredds],
    ["a turned grid saved by xarray", turnedByXarray],
    ["GRIB 2, packed with CCSDS", () => grib({ settings: 'set packingType = "grid_ccsds";' })],
    ["GRIB 1", () => grib({ keys: ["t", "q", "z"], sample: "regular_ll_pl_grib1" })],
    [
      "GRIB that runs northward",
      () => grib({ grid: regularGrid({ ...REGION, latitudesDeg: REGION.latitudesDeg.toReversed() }) }),
    ],
    ["ICON's triangles", icon],
  ])("%s gives the air, the pressure and the slopes at the station", (_, files) => {
    const backgrounds = read(files());
    expect(backgrounds.map(({ time }) => time)).toEqual([NOON, "2024-06-01T15:00:00Z"]);
    for (const [i, background] of backgrounds.entries()) expectTrueAir(background, HOME, 3 * i);
    expectTrueSlopes(backgrounds[0]);
  });

  test("a station on a mountain has the pressure of its own height, and no level below it", () => {
    const [{ gh }] = airAt(HOME).slice(2);
    const [{ pressureHpa, heightM }] = read(era5({ isOld: true }), { ...HOME, altitudeM: gh - 100 });
    expect(pressureHpa).toBeCloseTo(850 * Math.exp(100 / 8260), 0);
    expect([heightM.length, Math.round(heightM[1] / 5)]).toEqual([6, 20]);
  });

  test("a small file has no slopes, and one of a single point serves beside that point", () => {
    const file = era5({ isOld: true, region: { latitudesDeg: [52.05], longitudesDeg: [5.05] } });
    expect(read(file)[0]).not.toHaveProperty("northRefractivityPer100Km");
    expect(() => read(file, { ...HOME, latitudeDeg: 52.5 })).toThrow(/No background covers 52.5° N/);
  });

  test("levels that a bitmap hides are left out", () => {
    const change = ({ longitudeDeg }, hpa) => (hpa === 700 && longitudeDeg > 5 ? 9999 : undefined);
    const file = grib({ settings: "set bitmapPresent = 1;", change, hours: [0] });
    expect(read(file)[0].heightM).toHaveLength(7);
    expectTrueAir(read(file, { ...HOME, longitudeDeg: 3.5 })[0], { ...HOME, longitudeDeg: 3.5 });
  });

  test("of two forecasts for one time, the newer is taken, and the older has wider errors", () => {
    const [old, fresh] = [
      { ...grib({ hours: [51], settings: "set dataDate = 20240530;" }), name: "old" },
      grib({ hours: [3] }),
    ];
    expect(read(old)[0].pressureSigmaHpa).toBeGreaterThan(1.5 * read(fresh)[0].pressureSigmaHpa);
    for (const files of [
      [old, fresh],
      [fresh, old],
    ])
      expect(read(files).map(({ source }) => source)).toEqual(["model.grib"]);
  });

  test("a global file serves across the meridian and at the pole, and is cut down without loss at the known places", () => {
    const file = grib({ grid: regularGrid(GLOBE), hours: [0] });
    const places = [
      { ...HOME, longitudeDeg: -0.7 },
      { latitudeDeg: -90, longitudeDeg: 139, altitudeM: 37 },
    ];
    const cutter = new BackgroundCutter(places);
    cutter.add(file);
    const [cut, ...others] = cutter.finish().cuts;
    expect([cut.start, cut.end, others]).toEqual([NOON, NOON, []]);
    expect(cut.bytes.length).toBeLessThan(0.6 * 121 * 180 * (21 * 4 + 16));
    expectTrueAir(read(file, places[0])[0], places[0]);
    expectTrueAir(read(cut, places[0])[0], places[0]);
    expect(read(cut, places[1])[0].pressureHpa).toBeCloseTo(1008, 0);
    const elsewhere = { latitudeDeg: 61, longitudeDeg: 171, altitudeM: 37 };
    expect(read(cut, elsewhere)[0].temperatureK[3]).toBeCloseTo(airAt(elsewhere)[2].t, 0);
  });

  test("are refused with what they do cover or lack", () => {
    const file = era5({ isOld: true });
    const covered =
      /model\.nc covers a grid within 50.1° N to 53.6° N and 2.8° E to 7.3° E, from 2024-06-01 12:00 UTC to 2024-06-01 15:00 UTC\.$/;
    expect(() => read(file, { ...HOME, longitudeDeg: 355 })).toThrow(covered);
    expect(() => read(file, HOME, "2024-06-01T22:00:00Z")).toThrow(covered);
    expect(() => read(file, HOME, "2024-06-01T22:00:00Z")).toThrow(
      /^No background covers 52° N, 5° E at 2024-06-01 22:00 UTC\./,
    );
    expect(() => read(grib({ keys: ["t", "q"] }))).toThrow(/humidity on 7 and geopotential on 0/);
    expect(() => read(icon().slice(0, 3))).toThrow(/needs its files of CLAT and CLON/);
    expect(() => read(fromRules("write;", "regular_ll_sfc_grib2"))).toThrow(
      /has no temperature, humidity or geopotential on pressure levels/,
    );
    expect(() => read(grib({ change: (_, hpa) => (hpa === 850 ? 1400 : undefined) }))).toThrow(/has impossible air/);
  });

  test.each([
    ["classic netCDF", () => era5({ isOld: true }), /model\.nc: The netCDF file is cut short/],
    ["netCDF-4", era5, /model\.nc: The netCDF-4 file is damaged or cut short/],
    ["GRIB", grib, /model\.grib: GRIB: ecCodes failed/],
  ])("%s that is cut short is refused", (_, make, message) => {
    const { name, bytes } = make();
    expect(() => read({ name, bytes: bytes.subarray(0, bytes.length - 99) })).toThrow(message);
  });

  test("netCDF needs no ecCodes, and GRIB says how to get it", () => {
    const [netcdf, message] = [era5(), grib({ hours: [0] })];
    vi.stubEnv("PATH", "/nowhere");
    expect(read(netcdf)).toHaveLength(2);
    expect(() => read(message)).toThrow(/apt-get install libeccodes-tools/);
  });
});

test("a radiosonde serves near its place and time, with errors that grow with the distance", () => {
  const [ascent] = ASCENTS;
  const file = { name: "sonde.jsonl", bytes: Buffer.from(JSON.stringify(ascent)) };
  const at = (northDeg) => ({
    latitudeDeg: ascent.latitudeDeg + northDeg,
    longitudeDeg: ascent.longitudeDeg,
    altitudeM: ascent.altitudeM[0] + 80,
  });
  const [[near], [far]] = [0, 1.5].map((northDeg) => read(file, at(northDeg), ascent.time));
  expect(near.pressureHpa).toBeCloseTo(ascent.pressureHpa[0] * Math.exp(-80 / (29.4 * ascent.temperatureK[0])), 0);
  expect(far.pressureSigmaHpa).toBeGreaterThan(4 * near.pressureSigmaHpa);
  expect(() => read(file, at(3), ascent.time)).toThrow(
    /sonde\.jsonl has 1 ascent\(s\) 33\d km away \(the limit is 200\)/,
  );
  expect(() => read(file, at(0), "2001-01-01T00:00:00Z")).toThrow(`at ${ascent.time.slice(0, 10)}`);
});
