/** SINEX_TRO 2.00. */
import { K1, K2, K3 } from "../../atmosphere/moist-air.js";
import { SECONDS_PER_DAY } from "../../earth/constants.js";
import { localFrame } from "../../earth/ellipsoid.js";
import { dot, subtract } from "../../earth/vector.js";
import type { RenderQuery } from "../../schemas/formats.js";
import { VERSION } from "../../version.js";
import { DELAY_STEP_S, type Slant } from "../timeline.js";
import { type Block, type Epoch, stepS } from "./blocks.js";
import { eastLongitudeDeg, fixed, left, satelliteOf, siteCodes } from "./fields.js";

/** `unit` is what a reader divides by to get the base unit: 1e+03 turns millimetres into metres. */
type Column<Row> = [name: string, unit: "1e+03" | "1", write: (row: Row) => string];

const WIDTH = 8;
const number = (value: number | undefined, decimals: number): string => fixed(value, WIDTH, decimals, "-999");

const ZENITH_COLUMNS: Column<Epoch>[] = [
  ["TROTOT", "1e+03", ({ totalM }) => number(1000 * totalM, 1)],
  ["STDDEV", "1e+03", ({ totalSigmaM }) => number(1000 * totalSigmaM, 1)],
  ["TGNTOT", "1e+03", ({ northGradientMm }) => number(northGradientMm, 3)],
  ["STDDEV", "1e+03", ({ northGradientSigmaMm }) => number(northGradientSigmaMm, 3)],
  ["TGETOT", "1e+03", ({ eastGradientMm }) => number(eastGradientMm, 3)],
  ["STDDEV", "1e+03", ({ eastGradientSigmaMm }) => number(eastGradientSigmaMm, 3)],
  ["TROWET", "1e+03", ({ wetM }) => number(1000 * wetM, 1)],
  ["IWV", "1", ({ waterMm }) => number(waterMm, 2)],
  ["STDDEV", "1", ({ waterSigmaMm }) => number(waterSigmaMm, 2)],
  ["PRESS", "1", ({ pressureHpa }) => number(pressureHpa, 2)],
  ["TEMDRY", "1", ({ temperatureK }) => number(temperatureK, 1)],
  ["WMTEMP", "1", ({ meanTemperatureK }) => number(meanTemperatureK, 1)],
];

function satelliteName({ satellite }: Slant): string {
  const known = satelliteOf(satellite);
  return known ? known.letter + String(known.number).padStart(2, "0") : "---";
}

const SLANT_COLUMNS: Column<Slant>[] = [
  ["SLTTOT", "1e+03", ({ totalM }) => number(1000 * totalM, 1)],
  ["STDDEV", "1e+03", ({ totalSigmaM }) => number(1000 * totalSigmaM, 1)],
  ["SAT", "1", (slant) => satelliteName(slant).padStart(WIDTH)],
  ["SATELE", "1", ({ elevationDeg }) => number(elevationDeg, 5)],
  ["SATAZI", "1", ({ azimuthDeg }) => number(azimuthDeg, 3)],
];

/** Year, day of the year and second of the day. */
function epochText(unixS: number): string {
  if (!Number.isFinite(unixS)) return "0000:000:00000";
  const year = new Date(1000 * unixS).getUTCFullYear();
  const sinceS = Math.floor(unixS - Date.UTC(year, 0) / 1000);
  const [day, second] = [1 + Math.floor(sinceS / SECONDS_PER_DAY), sinceS % SECONDS_PER_DAY];
  return `${year}:${String(day).padStart(3, "0")}:${String(second).padStart(5, "0")}`;
}

const spanText = (epochs: Epoch[]): string =>
  `${epochText(epochs[0].unixS)} ${epochText(epochs[epochs.length - 1].unixS)}`;

const section = (title: string, heading: string, lines: string[]): string[] => [
  `+${title}`,
  `*${heading}`,
  ...lines.map((line) => ` ${line}`.trimEnd()),
  `-${title}`,
];

const across = (cells: string[]): string => cells.map((cell) => cell.padStart(WIDTH)).join(" ");

const parameters = (kind: string, columns: Column<never>[]): string[][] => [
  [`${kind} PARAMETER NAMES`, across(columns.map(([name]) => name))],
  [`${kind} PARAMETER UNITS`, across(columns.map(([, unit]) => unit))],
  [`${kind} PARAMETER WIDTH`, across(columns.map(() => String(WIDTH)))],
];

function description(blocks: Block[], hasSlants: boolean): string[] {
  const keywords = [
    [
      "TROPO SAMPLING INTERVAL",
      String(blocks.length ? blocks.map(stepS).reduce((a, b) => Math.min(a, b)) : DELAY_STEP_S),
    ],
    ["TIME SYSTEM", "UTC"],
    ["GEOID MODEL", "EGM96"],
    // With the pressure of the dry air alone in the first term.
    ["REFRACTIVITY COEFFICIENTS", `${K1} ${(K1 + K2).toFixed(2)} ${K3.toFixed(1)}`],
    ...parameters("TROPO", ZENITH_COLUMNS),
    ...(hasSlants ? parameters("SLANT", SLANT_COLUMNS) : []),
  ];
  const lines = keywords.map(([keyword, value]) => `${keyword.padEnd(29)} ${value}`);
  return section(
    "TROP/DESCRIPTION",
    "_________KEYWORD_____________ __VALUE(S)_______________________________________",
    lines,
  );
}

function siteLine({ name, station, ellipsoidHeightM }: Block, code: string): string {
  const angles = [eastLongitudeDeg(station), station.latitudeDeg].map((angleDeg) => fixed(angleDeg, 10, 6));
  const heights = [ellipsoidHeightM, station.altitudeM].map((heightM) => fixed(heightM, 9, 3));
  return [code, " A --------- P", left(name, 22), ...angles, ...heights].join(" ");
}

const markerOf = ({ positioning, antennaPositionM }: Block): number[] =>
  positioning?.markerPositionM ?? antennaPositionM;

function eccentricity(block: Block): string {
  const { up, north, east } = localFrame(block.station.latitudeDeg, block.station.longitudeDeg);
  const offsetM = subtract(block.antennaPositionM, markerOf(block));
  return `UNE ${[up, north, east].map((axis) => fixed(dot(offsetM, axis), 8, 4)).join(" ")}`;
}

function siteSections(blocks: Block[], codeOf: (block: Block) => string, agency: string): string[] {
  const counts = new Map<string, number>();
  const starts = blocks.map((block) => {
    counts.set(block.name, (counts.get(block.name) ?? 0) + 1);
    return `${codeOf(block)}  A ${fixed(counts.get(block.name), 4, 0)} P ${spanText(block.epochs)}`;
  });
  const each = (title: string, heading: string, write: (block: Block) => string) =>
    section(
      title,
      `STATION__ PT SOLN T __DATA_START__ __DATA_END____ ${heading}`,
      blocks.map((block, i) => `${starts[i]} ${write(block)}`),
    );
  const unknown = "-".repeat(20);
  return [
    ...section("SITE/ID", "STATION__ PT __DOMES__ T _STATION_DESCRIPTION__ _LONGITUDE _LATITUDE_ _HGT_ELI_ _HGT_MSL_", [
      ...new Map(blocks.map((block) => [block.name, siteLine(block, codeOf(block))])).values(),
    ]),
    ...each("SITE/COORDINATES", "__STA_X_____ __STA_Y_____ __STA_Z_____ SYSTEM REMRK", (block) =>
      [...markerOf(block).map((x) => fixed(x, 12, 3)), left(block.positioning?.frame || "------", 6), agency].join(" "),
    ),
    ...each("SITE/ECCENTRICITY", "AXE UP______ NORTH___ EAST____", eccentricity),
    ...each("SITE/RECEIVER", "DESCRIPTION_________ S/N_________________ FIRMW______", () =>
      [unknown, unknown, unknown.slice(9)].join(" "),
    ),
    ...each("SITE/ANTENNA", "DESCRIPTION_________ S/N_________________ PCV_MODEL_", ({ positioning }) =>
      [left(positioning?.antenna || unknown, 20), unknown, unknown.slice(10)].join(" "),
    ),
  ];
}

/** The first and last of each unbroken run of degraded epochs. */
function degradedSpans({ epochs }: Block): string[] {
  const firsts = epochs.filter((epoch, i) => epoch.isDegraded && !epochs[i - 1]?.isDegraded);
  const lasts = epochs.filter((epoch, i) => epoch.isDegraded && !epochs[i + 1]?.isDegraded);
  return firsts.map((first, i) => spanText([first, lasts[i]]));
}

export function sinexTro(blocks: Block[], { centre = "XXX" }: RenderQuery): string {
  const shortCodeOf = siteCodes(blocks, 9);
  const codeOf = (block: Block) => shortCodeOf(block).padEnd(9);
  const agency = centre.slice(0, 3);
  function solution<Row extends { unixS: number }>(
    title: string,
    columns: Column<Row>[],
    rowsOf: (block: Block) => Row[],
  ) {
    const lines = blocks.flatMap((block) =>
      rowsOf(block).map((row) =>
        [codeOf(block), epochText(row.unixS), ...columns.map(([, , write]) => write(row))].join(" "),
      ),
    );
    return section(title, `STATION__ ____EPOCH_____ ${across(columns.map(([name]) => name))}`, lines);
  }
  const slantsOf = ({ epochs }: Block) => epochs.flatMap(({ slants }) => slants);
  const hasSlants = blocks.some((block) => slantsOf(block).length);
  const firstS = blocks.reduce((least, { epochs }) => Math.min(least, epochs[0].unixS), Number.POSITIVE_INFINITY);
  const lastS = blocks.reduce(
    (most, { epochs }) => Math.max(most, epochs[epochs.length - 1].unixS),
    Number.NEGATIVE_INFINITY,
  );
  const contents = new Set(blocks.map(({ name }) => name)).size === 1 ? shortCodeOf(blocks[0]) : "MIX";
  const grades = [...new Set(blocks.flatMap(({ productGrade }) => productGrade ?? []))];
  const degraded = blocks.flatMap((block) => degradedSpans(block).map((span) => `${codeOf(block)} ${span} DEGRADED`));
  return [
    `%=TRO 2.00 ${agency} ${epochText(Date.now() / 1000)} ${agency} ${epochText(firstS)} ${epochText(lastS)} P ${contents}`,
    ...section("FILE/REFERENCE", "INFO_TYPE_________ INFO________________________________________________________", [
      "OUTPUT             Zenith delays, gradients, water vapour and slant delays",
      `SOFTWARE           Raysonde ${VERSION}`,
      ...(grades.length ? [`INPUT              Orbits and clocks: ${grades.join(", ")}`] : []),
    ]),
    // The format has no place for a grade.
    ...(degraded.length ? section("FILE/COMMENT", "STATION__ __FIRST_______ __LAST________ GRADE___", degraded) : []),
    ...description(blocks, hasSlants),
    ...siteSections(blocks, codeOf, agency),
    ...solution("TROP/SOLUTION", ZENITH_COLUMNS, ({ epochs }) => epochs),
    ...(hasSlants ? solution("SLANT/SOLUTION", SLANT_COLUMNS, slantsOf) : []),
    "%=ENDTRO\n",
  ].join("\n");
}
