// The real days of the reference data, and how a result compares with what is known of them.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { delaysForSeries } from "../../../dist/gnss/sounding/series.js";

/** Folder; the start of the name of a file that belongs to another station; and the marker's published position. */
export const DAYS = {
  ESBC: { folder: "ESBC-2020-177", markerM: [3582104.766, 532590.177, 5232755.144] },
  EIJS: { folder: "NL-2021-001", without: "delf", markerM: [4023086.049, 400395.355, 4916655.722] },
  DELF: { folder: "NL-2021-001", without: "eijs", markerM: [3924687.226, 301133.244, 5001911.146] },
  TOW2: { folder: "TOW2-2016-044", markerM: [-5054583.275, 3275504.168, -2091538.672] },
  HERT: { folder: "HERS-2018-001", without: "hers", markerM: [4033460.753, 23538.016, 4924318.388] },
  HERS: { folder: "HERS-2018-001", without: "hert", markerM: [4033469.928, 23673.103, 4924301.436] },
  ROAP: { folder: "ROAP-2009-181", markerM: [5105509.704, -555200.584, 3769790.255] },
};

/** Days in the wet season of São Paulo, with many faulty low passes and no published position. */
const OTHER_DAYS = {
  SPC1: { folder: "SP-2023-008", without: "sps1" },
  SPS1: { folder: "SP-2023-008", without: "spc1" },
};

/** The observations of a RINEX run, which must hold its requests, as a series. */
export const seriesOf = ({ station, windows, zenithDelay }) => ({
  station,
  passes: windows.flatMap(({ request }) => request.passes),
  ...delaysForSeries(zenithDelay),
});

export const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);

/** Every file of a station's folder, and the IGS08 antennas. */
export function pathsOf(gnssDir, station) {
  const { folder, without } = DAYS[station] ?? OTHER_DAYS[station];
  const names = readdirSync(join(gnssDir, folder)).filter((name) => !without || !name.startsWith(without));
  return [...names.map((name) => join(gnssDir, folder, name)), join(gnssDir, "antex/igs08_1719.atx.gz")];
}

export const filesOf = (gnssDir, station) =>
  pathsOf(gnssDir, station).map((name) => ({ name, bytes: readFileSync(name) }));

/** The result must hold its requests. Figures that have no reference at this station are undefined. */
export function compare(gnssDir, station, { positioning, windows, zenithDelay }) {
  const rtklibM = JSON.parse(readFileSync(join(gnssDir, "rtklib-zenith-delay.json"), "utf8"))[station];
  const fromRtklibM = (delayM) => rtklibM && rms(windows.map((window, i) => delayM(window) - rtklibM[i]).slice(1));
  const figures = {
    positionM: Math.hypot(...DAYS[station].markerM.map((valueM, axis) => valueM - positioning.markerPositionM[axis])),
    rtklibRmsM: fromRtklibM(({ request }) => request.zenithDelay.totalM),
    columnRtklibRmsM: fromRtklibM(({ column }) => column.zenithTotalDelayM),
  };
  if (station !== "ROAP") return figures;
  const product = gunzipSync(readFileSync(join(gnssDir, DAYS.ROAP.folder, "roap1810.09zpd.gz"))).toString();
  const igsM = new Map(
    [...product.matchAll(/^ ROAP 09:181:(\d+) +([\d.]+)/gm)].map(([, s, mm]) => [Number(s), mm / 1000]),
  );
  const errorsM = zenithDelay.time.map(
    (time, i) => zenithDelay.totalM[i] - igsM.get((Date.parse(time) / 1000) % 86_400),
  );
  return { ...figures, igsRmsM: rms(errorsM) };
}

export const withoutPreciseProducts = (files) => files.filter(({ name }) => !/\.(sp3|clk)/i.test(name));

/** Two series of zenith delays at the times that they share: the RMS of their difference, and of the first one's error. */
export function compareDelays({ time, totalM, totalSigmaM }, reference) {
  const theirsM = new Map(reference.time.map((at, i) => [at, reference.totalM[i]]));
  const shared = [...time.keys()].filter((i) => theirsM.has(time[i]));
  return {
    count: shared.length,
    rmsM: rms(shared.map((i) => totalM[i] - theirsM.get(time[i]))),
    sigmaM: rms(shared.map((i) => totalSigmaM[i])),
  };
}
