/** COST-716 version 2.2a, as sent to E-GVAP: a "virtual file" for each block. */
import { toGeodetic } from "../../earth/ellipsoid.js";
import type { RenderQuery } from "../../schemas/formats.js";
import { VERSION } from "../../version.js";
import { DELAY_STEP_S, type Slant } from "../timeline.js";
import { type Block, type Epoch, stepS } from "./blocks.js";
import { eastLongitudeDeg, fixed, left, satelliteOf, siteCodes } from "./fields.js";

const RULE = "-".repeat(100);
/** The bits of the product confidence data, in the header and in a sample. */
const HEADER_BITS = {
  oceanLoading: 0x4,
  sensors: 0x10,
  centredTimes: 0x20,
  gps: 0x40,
  glonass: 0x80,
  galileo: 0x100,
  beidou: 0,
};
const SAMPLE_BITS = { unknownSatelliteCount: 0x1f, measuredPressure: 0x20, poor: 0x40 };
/** A slant delay has seven columns of millimetres with one decimal. */
const MOST_SLANT_M = 99.9999;

const hex = (bits: number): string => bits.toString(16).toUpperCase().padStart(8, "0");
const texts = (...fields: string[]): string => fields.map((field) => left(field, 20)).join("     ");

function dateTime(unixS: number): string {
  const [, day, month, year, time] = new Date(1000 * Math.floor(unixS)).toUTCString().split(" ");
  return `${day}-${month.toUpperCase()}-${year} ${time}`;
}

function headerBits(block: Block): string {
  const { positioning, epochs } = block;
  if (!positioning) return "FFFFFFFF";
  const systems = positioning.systems.reduce((bits, system) => bits | HEADER_BITS[system], 0);
  const sensors = epochs.some(({ pressureHpa }) => pressureHpa) ? HEADER_BITS.sensors : 0;
  return hex(HEADER_BITS.centredTimes | systems | sensors | (block.hasOceanLoading ? HEADER_BITS.oceanLoading : 0));
}

function headerLines(block: Block, code: string, centre: string | undefined): string[] {
  const { name, station, positioning, ellipsoidHeightM, epochs } = block;
  const markerM = positioning ? toGeodetic(positioning.markerPositionM).ellipsoidHeightM : ellipsoidHeightM;
  const lengthS = epochs[epochs.length - 1].unixS - epochs[0].unixS + stepS(block);
  const sensors = epochs.some(({ pressureHpa }) => pressureHpa) ? "OBS/LOCAL" : "NONE";
  return [
    texts("COST-716 V2.2a", "E-GVAP", centre ? "OPER" : "TEST"),
    left(`${code} XXXXXXXXX`, 25) + left(name, 60).trimEnd(),
    texts("UNKNOWN", positioning?.antenna || "UNKNOWN"),
    [station.latitudeDeg, eastLongitudeDeg(station)].map((angleDeg) => fixed(angleDeg, 12, 6)).join("") +
      [ellipsoidHeightM, station.altitudeM, ellipsoidHeightM - markerM]
        .map((heightM) => fixed(heightM, 12, 3))
        .join(""),
    texts(dateTime(epochs[0].unixS), dateTime(Date.now() / 1000)),
    texts(centre ?? "XXXX", `RAYSONDE V${VERSION}`, block.productGrade?.toUpperCase() ?? "UNKNOWN", sensors),
    [stepS(block), lengthS, lengthS].map((spanS) => fixed(spanS / 60, 5, 0)).join(""),
    headerBits(block),
    fixed(epochs.length, 4, 0),
  ];
}

/** A slant has no time of its own here, so each satellite gives the one nearest to the sample's. */
function slantLines({ unixS, slants }: Epoch): string[] {
  const apartS = (slant: Slant) => Math.abs(slant.unixS - unixS);
  const lines = new Map<string, string>();
  for (const slant of slants.toSorted((a, b) => apartS(b) - apartS(a))) {
    const satellite = satelliteOf(slant.satellite);
    if (!satellite || slant.totalM > MOST_SLANT_M || apartS(slant) > DELAY_STEP_S / 2) continue;
    const id = satellite.letter + String(satellite.number).padStart(3, "0");
    const delays = [slant.totalM, slant.totalSigmaM].map((valueM) => fixed(1000 * valueM, 7, 1, "-9.9"));
    // Near the horizon the usual tenth of a degree is metres of delay. A Fortran reader takes the decimals as written.
    lines.set(id, id + delays.join("") + fixed(slant.azimuthDeg, 7, 1) + fixed(slant.elevationDeg, 7, 3));
  }
  return [fixed(lines.size, 4, 0), ...[...lines.values()].sort()];
}

function sampleLines(epoch: Epoch): string[] {
  const time = new Date(1000 * epoch.unixS);
  const { unknownSatelliteCount, measuredPressure, poor } = SAMPLE_BITS;
  const bits = unknownSatelliteCount | (epoch.pressureHpa ? measuredPressure : 0) | (epoch.isDegraded ? poor : 0);
  const delaysMm = [epoch.totalM, epoch.totalSigmaM, epoch.wetM].map((valueM) => 1000 * valueM);
  const values = [...delaysMm, epoch.waterMm, epoch.pressureHpa, epoch.temperatureK, epoch.relativeHumidityPct];
  const fields = [
    ...[time.getUTCHours(), time.getUTCMinutes(), time.getUTCSeconds()].map((part) => fixed(part, 3, 0)),
    ` ${hex(bits)}`,
    ...values.map((value) => fixed(value, 7, 1, "-9.9")),
    ...[epoch.northGradientMm, epoch.eastGradientMm].map((valueMm) => fixed(valueMm, 7, 2, "999.99")),
    ...[epoch.northGradientSigmaMm, epoch.eastGradientSigmaMm].map((valueMm) => fixed(valueMm, 7, 2, "-9.99")),
    " -99.999", // electron content
  ];
  return [fields.join(""), ...slantLines(epoch)];
}

export function cost716(blocks: Block[], { centre }: RenderQuery): string {
  const codeOf = siteCodes(blocks, 4);
  const lines = blocks.flatMap((block) => [
    ...headerLines(block, codeOf(block), centre),
    ...block.epochs.flatMap(sampleLines),
    RULE,
  ]);
  return `${[RULE, ...lines].join("\n")}\n`;
}
