/** WMO's templates for ground-based GNSS: 307022 for the zenith, and 307024 for slant delays. */

import type { RenderQuery } from "../../schemas/formats.js";
import type { GnssSystem } from "../../schemas/rinex.js";
import { VERSION } from "../../version.js";
import { signedLongitudeDeg } from "../../wording/result.js";
import type { Slant } from "../timeline.js";
import { type Block, type Epoch, stepS } from "./blocks.js";
import { bufrMessage, type Datum, timeParts } from "./bufr-message.js";
import { satelliteOf, siteCodes } from "./fields.js";

const element =
  (scale: number, reference: number, width: number) =>
  (value?: number | string): Datum => ({ scale, reference, width, value });
const whole = (width: number) => element(0, 0, width);
const missing = (...widths: number[]): Datum[] => widths.map((width) => whole(width)());

/** Table B. Lengths are in metres. */
const B = {
  name: whole(160), // 001015
  centre: whole(48), // 001040
  transmitter: whole(17), // 001050
  system: whole(9), // 002020
  periodMin: element(0, -2048, 12), // 004025
  latitude: element(5, -9_000_000, 25), // 005001
  azimuth: element(2, 0, 16), // 005021
  longitude: element(5, -18_000_000, 26), // 006001
  altitude: element(0, -400, 15), // 007001
  elevation: element(2, -9000, 15), // 007021
  timeMeaning: whole(5), // 008021
  direction: whole(4), // 008060
  pressurePa: element(-1, 0, 14), // 010004
  geoidHeight: element(2, -15_000, 15), // 010036
  temperature: element(1, 0, 12), // 012001
  relativeHumidity: whole(7), // 013003
  water: element(1, 0, 10), // 013016, widened by 201131 and 202129
  delay: element(4, 10_000, 15), // 015031
  delaySigma: element(4, 0, 10), // 015032
  gradient: element(5, -10_000, 15), // 015033
  gradientSigma: element(5, 0, 14), // 015034
  wetDelay: element(4, 0, 14), // 015035
  slantDelay: element(4, 0, 20), // 015038
  slantDelaySigma: element(4, 0, 14), // 015039
  software: whole(96), // 025061
  isPresent: whole(1), // 031000
  repeatCount: whole(8), // 031001
};

/** Code tables 008021, 008060 and 002020. */
const [MONITORING_PERIOD, TIME_OF_OCCURRENCE] = [23, 30];
const [NORTH_SOUTH, EAST_WEST] = [5, 6];
const SYSTEM_CODES: Record<string, number | undefined> = { G: 401, R: 402, E: 403, C: 404, J: 405 };
/** Flag tables 033038 and 033093, which count bits from the highest. */
const SYSTEM_BITS: Partial<Record<GnssSystem, number>> = { galileo: 2, glonass: 3, gps: 4 };
const [POOR_BIT, SENSORS_BIT, OCEAN_LOADING_BIT] = [1, 5, 7];

const MOST_SUBSETS = 500;

const flags = (width: number, bits: (number | false | undefined)[]): Datum =>
  whole(width)(bits.reduce<number>((sum, bit) => sum + (bit ? 2 ** (width - bit) : 0), 0));

const times = (factor: number, value: number | undefined) => (value === undefined ? undefined : factor * value);

/** 301011 with 301012, or with 301013 for all six parts. */
const dateAndTime = (parts: number[]): Datum[] => parts.map((part, i) => whole([12, 4, 6, 5, 6, 6][i])(part));

/** 301022. */
const place = ({ station }: Block): Datum[] => [
  B.latitude(station.latitudeDeg),
  B.longitude(signedLongitudeDeg(station)),
  B.altitude(station.altitudeM),
];

const weather = ({ pressureHpa, temperatureK, relativeHumidityPct }: Epoch): Datum[] => [
  B.pressurePa(times(100, pressureHpa)),
  B.temperature(temperatureK),
  B.relativeHumidity(relativeHumidityPct),
];

const path = (azimuthDeg?: number, elevationDeg?: number, delayM?: number, sigmaM?: number): Datum[] => [
  ...[B.system(), B.transmitter(), B.azimuth(azimuthDeg), B.elevation(elevationDeg)],
  ...[B.delay(delayM), B.delaySigma(sigmaM)],
];
/** The template has 25 paths, but none may be longer than 4.28 m, which no low pass meets. */
const UNUSED_PATHS = Array.from({ length: 24 }, () => path()).flat();

const gradient = (direction: number, valueMm?: number, sigmaMm?: number): Datum[] => [
  B.direction(direction),
  B.gradient(times(0.001, valueMm)),
  B.gradientSigma(times(0.001, sigmaMm)),
];

function zenithSubsets(block: Block, name: string): Datum[][] {
  const periodMin = stepS(block) / 60;
  const systems = (block.positioning?.systems ?? []).map((system) => SYSTEM_BITS[system]);
  const ownBits = [...systems, block.hasOceanLoading && OCEAN_LOADING_BIT];
  return block.epochs.map((epoch) => [
    B.name(name),
    ...dateAndTime(timeParts(epoch.unixS + 30).slice(0, 5)),
    ...place(block),
    B.timeMeaning(MONITORING_PERIOD),
    B.periodMin(periodMin),
    ...weather(epoch),
    flags(10, [epoch.isDegraded && POOR_BIT, ...ownBits, epoch.pressureHpa !== undefined && SENSORS_BIT]),
    ...missing(16), // 008022, the count of satellites
    ...path(0, 90, epoch.totalM, epoch.totalSigmaM),
    ...UNUSED_PATHS,
    ...gradient(NORTH_SOUTH, epoch.northGradientMm, epoch.northGradientSigmaMm),
    ...gradient(EAST_WEST, epoch.eastGradientMm, epoch.eastGradientSigmaMm),
    B.wetDelay(epoch.wetM),
    B.water(epoch.waterMm),
    ...missing(13), // 015011, electron content
  ]);
}

function slantPath(slant: Slant): Datum[] {
  const satellite = satelliteOf(slant.satellite);
  // Elevations have hundredths of a degree, and near the horizon that is decimetres: the delay moves along with it.
  const elevationDeg = Math.round(100 * slant.elevationDeg) / 100;
  return [
    B.system(satellite && SYSTEM_CODES[satellite.letter]),
    B.transmitter(satellite?.number),
    ...missing(16, 31, 31, 31), // 001150 and 304030, the satellite's position
    B.azimuth(slant.azimuthDeg),
    B.elevation(elevationDeg),
    B.slantDelay(slant.totalM + slant.slopeMPerDeg * (elevationDeg - slant.elevationDeg)),
    B.slantDelaySigma(slant.totalSigmaM),
    ...missing(20, 18, 16, 15, 15, 14), // 015090, 015081, 015082, 015079, 015089, 015035: the parts of the delay
    ...[NORTH_SOUTH, EAST_WEST].flatMap((direction) => [B.direction(direction), ...missing(14)]),
    ...missing(14, 14, 16, 16, 16, 13), // 015084 to 015088 and 015011: residuals, mapping functions, electrons
  ];
}

const slantSubset = (block: Block, name: string, centre: string | undefined, epoch: Epoch, slant: Slant): Datum[] => [
  ...missing(4, 16, 16, 128), // 301150, the WIGOS identifier
  B.name(name),
  B.centre(centre),
  B.timeMeaning(TIME_OF_OCCURRENCE),
  ...dateAndTime(timeParts(slant.unixS)),
  ...place(block),
  B.geoidHeight(block.ellipsoidHeightM - block.station.altitudeM),
  B.software(`RAYS ${VERSION}`),
  ...weather(epoch),
  B.isPresent(0), // the part on the zenith
  B.isPresent(1),
  ...missing(14), // 025060, the software's number
  B.timeMeaning(),
  B.periodMin(0),
  flags(31, [epoch.isDegraded && POOR_BIT]),
  B.repeatCount(1),
  ...slantPath(slant),
];

/** As E-GVAP names a station, ESBC-NGA1, where the centre is known. */
function namer(blocks: Block[], centre: string | undefined): (block: Block) => string {
  const codeOf = siteCodes(blocks, centre ? 4 : 20);
  return (block) => codeOf(block) + (centre ? `-${centre}` : "");
}

function messages(template: number, tableVersion: number, timesUnixS: number[], subsets: Datum[][]): Buffer[] {
  return Array.from({ length: Math.ceil(subsets.length / MOST_SUBSETS) }, (_, i) => {
    const from = i * MOST_SUBSETS;
    return bufrMessage({
      template,
      tableVersion,
      unixS: timesUnixS[from],
      subsets: subsets.slice(from, from + MOST_SUBSETS),
    });
  });
}

export function zenithBufr(blocks: Block[], { centre }: RenderQuery): Buffer {
  const nameOf = namer(blocks, centre);
  return Buffer.concat(
    blocks.flatMap((block) =>
      messages(
        307_022,
        13,
        block.epochs.map(({ unixS }) => unixS),
        zenithSubsets(block, nameOf(block)),
      ),
    ),
  );
}

export function slantBufr(blocks: Block[], { centre }: RenderQuery): Buffer {
  const nameOf = namer(blocks, centre);
  return Buffer.concat(
    blocks.flatMap((block) => {
      const paths = block.epochs.flatMap((epoch) => epoch.slants.map((slant) => ({ epoch, slant })));
      const subsets = paths.map(({ epoch, slant }) => slantSubset(block, nameOf(block), centre, epoch, slant));
      return messages(
        307_024,
        36,
        paths.map(({ slant }) => slant.unixS),
        subsets,
      );
    }),
  );
}
