import { saturationPressureHpa } from "../../atmosphere/moist-air.js";
import { SECONDS_PER_DAY } from "../../earth/constants.js";
import { toEarthFixedM } from "../../earth/ellipsoid.js";
import { geoidHeightM } from "../../earth/geoid.js";
import { norm, subtract } from "../../earth/vector.js";
import type { Station } from "../../schemas/fields.js";
import type { ProductGrade } from "../../schemas/products.js";
import type { RetrievalResult } from "../../schemas/retrieval-result.js";
import type { Positioning } from "../../schemas/rinex.js";
import { DELAY_STEP_S, type Delay, type Entry, nearest, type Slant } from "../timeline.js";

/** What a weather service is told of one time. Surface values are there only where they were measured. */
export interface Epoch extends Delay {
  wetM: number;
  waterMm: number;
  waterSigmaMm: number;
  meanTemperatureK: number;
  pressureHpa?: number;
  temperatureK?: number;
  relativeHumidityPct?: number;
  isDegraded: boolean;
  /** Those nearer to this time than to the window's others. */
  slants: Slant[];
}

/** One station, place, grade of orbits and UTC day: all that a header of these formats can speak for. */
export interface Block {
  name: string;
  station: Station;
  positioning?: Positioning;
  productGrade?: ProductGrade;
  hasOceanLoading: boolean;
  ellipsoidHeightM: number;
  antennaPositionM: number[];
  /** In order of time, and never empty. */
  epochs: Epoch[];
}

/** An estimated position wanders by less than this. */
const SAME_PLACE_M = 0.5;

const hydrostaticM = ({ window: { column } }: Entry): number => column.zenithTotalDelayM - column.zenithWetDelayM;

function measuredSurface({ surface }: RetrievalResult) {
  const [pressureHpa, temperatureK, vaporHpa] = [
    surface.pressureHpa,
    surface.temperatureK,
    surface.vaporPressureHpa,
  ].map(({ value, source }) => (source === "measured" || source === "derived" ? value : undefined));
  const known = vaporHpa !== undefined && temperatureK !== undefined;
  const relativeHumidityPct = known ? Math.min(100, (100 * vaporHpa) / saturationPressureHpa(temperatureK)) : undefined;
  return { pressureHpa, temperatureK, relativeHumidityPct };
}

function epochsOf(entries: Entry[], i: number): Epoch[] {
  const entry = entries[i];
  const { column, quality } = entry.window;
  const waterMmPerM = column.zenithWetDelayM > 0 ? column.precipitableWaterMm / column.zenithWetDelayM : 0;
  const epochs = entry.delays.map((delay): Epoch => {
    // The pressure runs on between windows that touch; as a staircase it would put steps into the water.
    const other: Entry | undefined = entries[delay.unixS < entry.unixS ? i - 1 : i + 1];
    const touches = other && other.startUnixS <= entry.endUnixS && entry.startUnixS <= other.endUnixS;
    const part = touches ? Math.min(1, (delay.unixS - entry.unixS) / (other.unixS - entry.unixS)) : 0;
    const dryM = (1 - part) * hydrostaticM(entry) + part * hydrostaticM(other ?? entry);
    const wetM = Math.max(0, delay.totalM - dryM);
    // The window's error already holds that of its own delay.
    const addedM2 = Math.max(0, delay.totalSigmaM ** 2 - column.zenithTotalDelaySigmaM ** 2);
    return {
      ...delay,
      wetM,
      waterMm: waterMmPerM * wetM,
      waterSigmaMm: Math.sqrt(column.precipitableWaterSigmaMm ** 2 + waterMmPerM ** 2 * addedM2),
      meanTemperatureK: column.meanTemperatureK,
      ...measuredSurface(entry.window),
      isDegraded: quality.grade === "degraded",
      slants: [],
    };
  });
  if (epochs.length) for (const slant of entry.slants) epochs[nearest(epochs, slant.unixS)].slants.push(slant);
  return epochs;
}

function placeOf({
  span: { station, positioning, files = [] },
  window: { productGrade },
}: Entry): Omit<Block, "name" | "epochs"> {
  const ellipsoidHeightM =
    positioning?.ellipsoidHeightM ?? station.altitudeM + geoidHeightM(station.latitudeDeg, station.longitudeDeg);
  const antennaPositionM = station.positionM ?? toEarthFixedM({ ...station, ellipsoidHeightM });
  const hasOceanLoading = files.some(({ usedFor }) => usedFor?.includes("oceanLoading"));
  return { station, positioning, productGrade, hasOceanLoading, ellipsoidHeightM, antennaPositionM };
}

const dayOf = ({ unixS }: Epoch): number => Math.floor(unixS / SECONDS_PER_DAY);

/** The delays of every window that is not rejected. */
export function blocksOf(timelines: Map<string, Entry[]>): Block[] {
  const blocks: Block[] = [];
  for (const [name, all] of timelines) {
    const entries = all.filter(({ window }) => window.quality.grade !== "rejected");
    const placed = entries.flatMap((entry, i) => {
      const place = placeOf(entry);
      return epochsOf(entries, i).map((epoch) => ({ place, epoch }));
    });
    let block: Block | undefined;
    for (const { place, epoch } of placed.sort((a, b) => a.epoch.unixS - b.epoch.unixS)) {
      const movedM = block ? norm(subtract(block.antennaPositionM, place.antennaPositionM)) : 0;
      const isAlike =
        block?.positioning?.antenna === place.positioning?.antenna && block?.productGrade === place.productGrade;
      if (!block || dayOf(block.epochs[0]) !== dayOf(epoch) || movedM > SAME_PLACE_M || !isAlike) {
        block = { name, ...place, epochs: [] };
        blocks.push(block);
      }
      block.epochs.push(epoch);
    }
  }
  return blocks;
}

/** The shortest time between a block's epochs. */
export function stepS({ epochs }: Block): number {
  const gapsS = epochs.slice(1).map(({ unixS }, i) => unixS - epochs[i].unixS);
  return gapsS.length ? gapsS.reduce((a, b) => Math.min(a, b)) : DELAY_STEP_S;
}
