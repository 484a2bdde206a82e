// The made-up ascent as makers' and archives' software writes it. Each was launched at 52° N 5° W on 1 June 2024.
import { EcCodes } from "../../src/formats/eccodes.js";
import { LEVELS, lines, right, saturationHpa } from "./sounding-files.js";

const humidityPct = ({ celsius, dewC }) => ((100 * saturationHpa(dewC)) / saturationHpa(celsius)).toFixed(1);
const flushRight = (widths, ...cells) => cells.map((cell, i) => right(cell, widths[i])).join("");
const two = (value) => String(value).padStart(2, "0");

export function vaisala(
  levels = LEVELS,
  day = 1,
  dates = [`Balloon release date and time  \t2024-06-${two(day)}T11:15:30`],
) {
  const row = (...cells) => flushRight([6, 13, 9, 10, 7, 6, 6, 6, 8], ...cells);
  return lines(
    "Station name                   \tNowhere",
    "Sonde serial number            \tP0310083",
    dates,
    "Release point latitude         \t52.000000°N",
    "Release point longitude        \t5.000000°W",
    "Release point height from sea level\t200.0 m",
    "P correction (Pref - P)        \t1.06 hPa",
    "Sounding length                \t01:03:25 hh:mm:ss",
    "Software version               \tMW41 2.15.0",
    "",
    row("n", "Elapsed time", "TimeUTC", "HeightMSL", "P", "Temp", "Dewp", "RH", "AscRate"),
    row("", "s", "hh:mm:ss", "m", "hPa", "°C", "°C", "%", "m/s"),
    levels.map((l, i) =>
      row(i + 1, 60 * i, `11:${15 + i}:30`, l.altitudeM, l.hpa, l.celsius, l.dewC, humidityPct(l), "/////"),
    ),
  );
}

export const digicora = () =>
  lines(
    ["Station  : 03999 NOWH", "Location : 52.00 N   5.00 W    200 m", "Ground check  :    Ref     RS   Corr"],
    [
      "  Pressure    :  989.5  989.9   -0.4",
      "  Temperature :   19.6   21.2   -1.6",
      "Started at:       1 JUN 24 11:15 UTC",
    ],
    ["  Time AscRate Hgt/MSL Pressure   Temp  RH   Dewp", "min  s     m/s       m      hPa   degC   %   degC"],
    LEVELS.map((l, i) =>
      flushRight([3, 3, 8, 8, 9, 7, 4, 7], i, 0, "5.0", l.altitudeM, l.hpa, l.celsius, "//", l.dewC),
    ),
  );

export const aspen = (levels = LEVELS, day = 1) =>
  lines(
    ["FileFormat,CSV", "Year,2024", "Month,06", `Day,${two(day)}`, "Hour,11", "Minute,15", "Second,30"],
    ['Pressure,,"units=mb"', 'Latitude,52.0000,"units=deg"', 'Longitude,-5.0000,"units=deg"', 'Ascending,"true"'],
    "Fields,Time,Pressure,Temperature,RH,Altitude,GPS Altitude,Dewpoint,Ascent",
    "Units,sec,mb,deg C,%,m,m,deg C,m/s",
    levels.map((l, i) =>
      ["Data", 60 * i, l.hpa, l.celsius, humidityPct(l), l.altitudeM, l.altitudeM - 16, l.dewC, 4 + i / 8].join(),
    ),
  );

export function ncarClass(levels = LEVELS, day = 1) {
  const row = (...cells) => flushRight([6, 7, 6, 6, 6, 9, 8, 8, 5, 5, 5], ...cells);
  return lines(
    "Data Type:                         National Weather Service Sounding/Ascending",
    "Release Site Type/Site ID:         Nowhere",
    "Release Location (lon,lat,alt):    005 00.00'W, 52 00.00'N, -5.000, 52.000, 200.0",
    `UTC Release Time (y,m,d,h,m,s):    2024, 06, ${two(day)}, 11:15:30`,
    "Surface Observations:              P: 989.5, T: 13.7, RH: 72.0, WS: 6.2, WD: 154.0",
    "/",
    `Nominal Release Time (y,m,d,h,m,s):2024, 06, ${two(day)}, 12:00:00`,
    " Time  Press  Temp  Dewpt  RH      Lon     Lat     Alt    Qp   Qt   Qrh",
    "  sec    mb     C     C     %      deg     deg      m    code code code",
    "------ ------ ----- ----- ----- -------- ------- ------- ---- ---- ----",
    levels.map((l, i) =>
      row(60 * i, l.hpa, l.celsius, l.dewC, humidityPct(l), "9999.000", "999.000", l.altitudeM, "1.0", "1.0", "99.0"),
    ),
    row(900, 280, "-50.0", "999.0", "999.0", "9999.000", "999.000", "99999.0", "1.0", "3.0", "9.0"),
    row(960, "9999.0", "999.0", "999.0", "999.0", "9999.000", "999.000", "99999.0", "9.0", "9.0", "9.0"),
  );
}

export const ncarEol = () =>
  lines(
    "Launch Site:                               Nowhere",
    "Launch Location (lon,lat,alt):             5 00.00'W -5.000000, 52 00.00'N  52.000000,  200.00",
    "UTC Launch Time (y,m,d,h,m,s):             2024, 06, 01, 11:15:30",
    "/",
    "  Time   -- UTC  --   Press    Temp   Dewpt    RH    GeoPoAlt   GPSAlt",
    "   sec   hh mm   ss     mb      C       C       %        m         m",
    "-------- -- -- ----- ------- ------- ------- ------- -------- --------",
    LEVELS.map((l, i) =>
      flushRight(
        [8, 3, 3, 6, 8, 8, 8, 8, 9, 9],
        60 * i,
        11,
        15 + i,
        "30.00",
        l.hpa,
        l.celsius,
        l.dewC,
        "-999.00",
        l.altitudeM,
        "-999.00",
      ),
    ),
  );

const signed = (value, width) => (value < 0 ? "-" : "+") + Math.abs(value).toFixed(2).padStart(width, "0");

export const meteomodem = () =>
  lines(
    "Time\tAltitude\tLatitude\tLongitude\tAscent\tWindF\tWindD\tDP\tT\tU\tPress\tFlag",
    LEVELS.map((l, i) =>
      [
        `0${40530 + 60 * i}`,
        signed(l.altitudeM, 8),
        "+00.907571",
        "-00.087266",
        signed(4 + i / 8, 5),
        "+07.99",
        "037.9",
      ]
        .concat(signed(l.dewC, 5), signed(l.celsius, 5), `+0${humidityPct(l)}`, signed(l.hpa, 7), 0)
        .join("\t"),
    ),
  );

export const iowaCsv = (levels = LEVELS, day = 1) =>
  lines(
    "station,validUTC,levelcode,pressure_mb,height_m,tmpc,dwpc,drct",
    `KNOW,2024-06-${two(day)} 12:00:00,4,1000.0,111.0,M,M,M`,
    levels.map((l) => `KNOW,2024-06-${two(day)} 12:00:00,4,${[l.hpa, l.altitudeM, l.celsius, l.dewC]},M`),
  );

export function iowaJson() {
  const profile = LEVELS.map((l) => ({ dwpc: l.dewC, pres: l.hpa, sknt: null, tmpc: l.celsius, hght: l.altitudeM }));
  return JSON.stringify({ profiles: [{ profile, station: "KNOW", valid: "2024-06-01T12:00:00Z" }] });
}

export const bufkit = (...ascents) =>
  lines(
    ["", "SNPARM = PRES;TMPC;TMWC;DWPC;THTE;DRCT;SKNT;OMEG;CFRL;HGHT", "STNPRM = SHOW;LCLP", ""],
    ...ascents.map((levels, i) => [
      ...[
        `STID = NOW STNM = 999990 TIME = 2406${two(i + 1)}/1200`,
        "SLAT = 52.00 SLON = -5.00 SELV = 200",
        "STIM = 0",
        "",
      ],
      ...["SHOW = 11.69 LCLP = 937.09", "", "PRES TMPC TMWC DWPC THTE DRCT SKNT OMEG", "CFRL HGHT"],
      ...levels.map((l) => `${l.hpa} ${l.celsius} 5.99 ${l.dewC} 298.26 147.26 6.47 -0.10\n0.00 ${l.altitudeM}`),
    ]),
    [
      "STN YYMMDD/HHMM PMSL PRES SKTC STC1",
      "T2MS TD2M",
      "999990 240601/1200 1013.20 989.50 14.00 287.00",
      "13.70 8.70",
    ],
  );

export const sharppyModel = (levels = LEVELS, day = 1) =>
  lines(
    ["MEM = MEAN", `TIME = 2406${two(day)}/1200`, "STID = NOW SLAT = 52.00 SLON = -5.00 MALT = 200.0", ""],
    "PRES, HGHT, TEMP, DEWP, WDIR, WSPD, OMGA",
    levels.map((l) => [l.hpa, l.altitudeM, l.celsius, l.dewC, -1.46, -3.17, -999].join()),
    "",
  );

export function fsl(
  levels = LEVELS,
  day = 1,
  { start = 254, fill = 99999, perHpa = 10, place = "  52.00N  5.00W" } = {},
) {
  const row = (...cells) => cells.map((cell) => right(cell, 7)).join("");
  const tenths = (value) => Math.round(10 * value);
  const rows = levels.map((l, i) =>
    row(i ? 5 : 9, Math.round(perHpa * l.hpa), l.altitudeM, tenths(l.celsius), tenths(l.dewC), fill, fill),
  );
  return lines(
    `${row(start, 12, day)}      JUN    2024`,
    `${row(1, fill, 3999)}${place}${right(200, 6)}${right(1115, 7)}`,
    row(2, fill, fill, fill, levels.length + 5, fill, 3),
    `      3           NOW              ${right(fill, 7)}     kt`,
    rows.toSpliced(1, 0, row(4, 1000 * perHpa, 111, fill, fill, fill, fill)),
  );
}

/** Template 309052, encoded by ecCodes. The first level lies under the ground, and the second is marked as the surface. */
export function bufr(levels = LEVELS, day = 1) {
  const list = (first, of) => `{${[first, ...levels.map(of)]}}`;
  const settings = {
    dataCategory: 2,
    inputExtendedDelayedDescriptorReplicationFactor: `{${levels.length + 1}}`,
    inputDelayedDescriptorReplicationFactor: "{0}",
    unexpandedDescriptors: "{309052}",
    ...{ blockNumber: 3, stationNumber: 999, year: 2024, month: 6, day, hour: 11, minute: 15, second: 30 },
    ...{ latitude: 52, longitude: -5, heightOfStationGroundAboveMeanSeaLevel: 200 },
    extendedVerticalSoundingSignificance: list(65536, (_, i) => (i ? 0 : 131072)),
    pressure: list(100000, (l) => Math.round(100 * l.hpa)),
    nonCoordinateGeopotentialHeight: list(111, (l) => l.altitudeM),
    airTemperature: list(288.5, (l) => l.celsius + 273.15),
    dewpointTemperature: list(280.5, (l) => l.dewC + 273.15),
    pack: 1,
  };
  return EcCodes.use("test", (tools) => {
    const samples = /\/\S+/.exec(tools.run("codes_info", "-s"))[0];
    tools.write(
      "rules",
      `${Object.entries(settings)
        .map(([key, value]) => `set ${key}=${value};`)
        .join("\n")}\nwrite;`,
    );
    tools.run("bufr_filter", "-o", "out", "rules", `${samples}/BUFR4.tmpl`);
    return tools.read("out");
  });
}
