// A made-up weather model, written as GRIB by ecCodes and as netCDF by ncgen: nothing of the product's readers or writers.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe } from "vitest";
import { inFolder } from "./archives.js";

const hasTools = ["ncgen", "grib_filter"].every((tool) => !spawnSync(tool, ["-V"]).error);

export function describeWithModelTools(name, body) {
  if (hasTools) return describe(name, body);
  console.warn(`Skipped "${name}": ncgen or ecCodes is not installed.`);
  return describe.skip(name, (test) => test("needs ncgen and ecCodes", body));
}

export const LEVELS_HPA = [1000, 925, 850, 700, 500, 300, 200];
/** Place and time of examples/rinex, whose air the model has there. */
export const HOME = { latitudeDeg: 52, longitudeDeg: 5, altitudeM: 37 };
export const NOON = "2024-06-01T12:00:00Z";
const saturationHpa = (kelvin) => 6.112 * Math.exp((17.67 * (kelvin - 273.15)) / (kelvin - 29.65));

/** Warmer to the south, moister to the east, and with a pressure that rises by 0.5 hPa an hour. */
export function airAt({ latitudeDeg, longitudeDeg }, hours = 0) {
  const [north, east] = [Math.sin((latitudeDeg - 52) / 20) * 20, Math.sin(((longitudeDeg - 5) * Math.PI) / 18) * 5.73];
  const at = (heightM) => ({
    kelvin: Math.max(216.65, 290 - 0.5 * north - 0.0065 * heightM),
    vaporHpa: 13 * Math.exp(0.02 * east - 0.03 * north - heightM / 2000 - (heightM / 9000) ** 2),
  });
  const levels = [];
  for (let heightM = 0, hpa = 1008 + 0.5 * hours; levels.length < LEVELS_HPA.length; ) {
    const { kelvin, vaporHpa } = at(heightM + 50);
    const scaleM = (29.271 * kelvin) / (1 - (0.378 * vaporHpa) / hpa);
    const wantedHpa = LEVELS_HPA[levels.length];
    const stepM = Math.min(100, scaleM * Math.log(hpa / wantedHpa));
    [heightM, hpa] = [heightM + stepM, hpa * Math.exp(-stepM / scaleM)];
    if (stepM === 100) continue;
    const air = at(heightM);
    const q = (0.622 * air.vaporHpa) / (wantedHpa - 0.378 * air.vaporHpa);
    const gh = heightM + HOME.altitudeM;
    levels.push({ t: air.kelvin, q, r: (100 * air.vaporHpa) / saturationHpa(air.kelvin), gh, z: 9.80665 * gh });
  }
  return levels;
}

export const steps = (from, step, count) => Array.from({ length: count }, (_, i) => from + i * step);
export const REGION = { latitudesDeg: steps(53.6, -0.5, 8), longitudesDeg: steps(2.8, 0.5, 10) };
const nodesOf = ({ latitudesDeg, longitudesDeg }) =>
  latitudesDeg.flatMap((latitudeDeg) => longitudesDeg.map((longitudeDeg) => ({ latitudeDeg, longitudeDeg })));

function made(name, input, tool, args) {
  return inFolder({ input }, (cwd) => {
    execFileSync(tool, args(cwd), { cwd, stdio: "pipe" });
    return { name, bytes: readFileSync(join(cwd, "output")) };
  });
}

export const fromCdl = (cdl, kind = "classic") =>
  made("model.nc", `netcdf model { ${cdl} }`, "ncgen", () => ["-k", kind, "-o", "output", "input"]);

/** The values of one quantity, by hour, level and node. */
export const valuesOf = (key, hours, nodes = nodesOf(REGION), factor = 1) =>
  hours.flatMap((hour) => {
    const columns = nodes.map((node) => airAt(node, hour));
    return LEVELS_HPA.flatMap((_, level) => columns.map((column) => (factor * column[level][key]).toPrecision(7)));
  });

const UNITS = { t: "K", q: "kg kg**-1", z: "m**2 s**-2" };

/** ERA5 as it is downloaded now, or as it was until 2024. */
export function era5({ isOld = false, hours = [0, 3], region = REGION } = {}) {
  const [time, level] = isOld ? ["time", "level"] : ["valid_time", "pressure_level"];
  const clock = isOld
    ? `int time(time); time:units = "hours since 1900-01-01 00:00:00.0";`
    : `int64 number; string expver(valid_time); int64 valid_time(valid_time); valid_time:units = "seconds since 1970-01-01"; valid_time:calendar = "proleptic_gregorian";`;
  const unixS = hours.map((hour) => Date.parse(NOON) / 1000 + 3600 * hour);
  const fields = Object.entries(UNITS).map(
    ([key, units]) =>
      `float ${key}(${time}, ${level}, latitude, longitude); ${key}:units = "${units}";` +
      (isOld ? "" : `${key}:_FillValue = NaNf; ${key}:_DeflateLevel = 1; ${key}:_ChunkSizes = 1, 3, 2, 2;`),
  );
  return fromCdl(
    `dimensions: ${time} = ${isOld ? "UNLIMITED" : hours.length}; ${level} = ${LEVELS_HPA.length};
       latitude = ${region.latitudesDeg.length}; longitude = ${region.longitudesDeg.length};
     variables: ${clock} double ${level}(${level}); ${level}:units = "${isOld ? "millibars" : "hPa"}";
       double latitude(latitude); latitude:units = "degrees_north"; double longitude(longitude); longitude:units = "degrees_east";
       ${fields.join(" ")}
     data: ${time} = ${isOld ? unixS.map((s) => s / 3600 + 613_608) : unixS}; ${level} = ${LEVELS_HPA};
       latitude = ${region.latitudesDeg}; longitude = ${region.longitudesDeg};
       ${Object.keys(UNITS)
         .map((key) => `${key} = ${valuesOf(key, hours, nodesOf(region))};`)
         .join(" ")}`,
    isOld ? "64-bit-offset" : "nc4",
  );
}

export function regularGrid({ latitudesDeg, longitudesDeg }) {
  const keys = {
    Ni: longitudesDeg.length,
    Nj: latitudesDeg.length,
    jScansPositively: Number(latitudesDeg[1] > latitudesDeg[0]),
    latitudeOfFirstGridPointInDegrees: latitudesDeg[0],
    longitudeOfFirstGridPointInDegrees: longitudesDeg[0],
    latitudeOfLastGridPointInDegrees: latitudesDeg.at(-1),
    longitudeOfLastGridPointInDegrees: longitudesDeg.at(-1),
    iDirectionIncrementInDegrees: longitudesDeg[1] - longitudesDeg[0],
    jDirectionIncrementInDegrees: Math.abs(latitudesDeg[1] - latitudesDeg[0]),
  };
  const rules = Object.entries(keys).map(([key, value]) => `set ${key} = ${value};`);
  return { rules: rules.join(" "), nodes: nodesOf({ latitudesDeg, longitudesDeg }) };
}

/** Messages made from one of ecCodes' samples, by rules that each end in `write`. */
export function fromRules(rules, sample = "regular_ll_pl_grib2") {
  const samples = execFileSync("codes_info", ["-s"], { encoding: "utf8" }).trim();
  return made("model.grib", rules, "grib_filter", () => ["-o", "output", "input", join(samples, `${sample}.tmpl`)]);
}

export function grib({
  grid = regularGrid(REGION),
  keys = ["t", "q", "gh"],
  hours = [0, 3],
  settings = "",
  sample,
  change,
} = {}) {
  const messages = hours.flatMap((hour) => {
    const columns = grid.nodes.map((node) => airAt(node, hour));
    return keys.flatMap((key) =>
      LEVELS_HPA.map((hpa, level) => {
        const values = columns.map((column, i) =>
          (change?.(grid.nodes[i], hpa) ?? column[level][key]).toExponential(6),
        );
        return `set step = ${hour}; set shortName = "${key}"; set level = ${hpa}; set bitsPerValue = 16; set values = {${values}}; write;`;
      }),
    );
  });
  return fromRules(
    `${grid.rules} set dataDate = 20240601; set dataTime = 1200; ${settings} ${messages.join("\n")}`,
    sample,
  );
}
