import { SECONDS_PER_DAY } from "../../earth/constants.js";
import { norm, subtract } from "../../earth/vector.js";
import { InputError, LimitError } from "../../errors.js";
import type { Damage } from "../../formats/columns/damage.js";
import type { LineReader } from "../../formats/columns/line-reader.js";
import { NumberList } from "../../formats/columns/number-list.js";
import { EpochFlag, type SatelliteRecord } from "../../formats/rinex/epoch.js";
import { ObservationHeader, type Setup } from "../../formats/rinex/observation-header.js";
import { readEpochs } from "../../formats/rinex/observations.js";
import { quote } from "../findings.js";
import { isGeostationary, SYSTEMS } from "../systems.js";

/** Denser epochs add nothing: multipath and eddies stay the same for minutes, and precise clocks come at this step. */
const KEPT_STEP_S = 30;
export const MOST_DAYS = 16;
const MOST_EPOCHS = (MOST_DAYS * SECONDS_PER_DAY) / KEPT_STEP_S;
/** A time tag may fall some milliseconds short of the round second. */
const TAG_TOLERANCE_S = 0.05;
const SAME_PLACE_M = 500;
const [LOST_LOCK, HALF_CYCLE] = [1, 2];

/** One observation type of one satellite, in the order read. */
export class Signal {
  /** Indexes into the log's epochs. */
  readonly epochs = new NumberList();
  readonly values = new NumberList();
  /** From every epoch, kept or not. */
  readonly lostLockGpsS = new NumberList();
  halfCycle = 0;

  constructor(
    readonly isPhase: boolean,
    readonly band: string,
  ) {}
}

/** Where the values of a record go. */
type Route = { column: number; signal: Signal; divisor: number }[];

/** The first four characters name a site in both the short and the long convention. */
export const siteOf = (markerName: string): string => markerName.slice(0, 4).toUpperCase();

function difference(a: Setup, b: Setup): string | undefined {
  const [here, there] = [a.approximatePositionM, b.approximatePositionM];
  if (siteOf(a.markerName) !== siteOf(b.markerName)) return `station ${quote(a.markerName)} and ${quote(b.markerName)}`;
  if (here && there && norm(subtract(here, there)) > SAME_PLACE_M) return "two places far apart";
  const model = ({ antennaType }: Setup) => antennaType.replace(/ +NONE$/, "");
  if (model(a) !== model(b)) return `antenna ${quote(a.antennaType)} and ${quote(b.antennaType)}`;
  return norm(subtract(a.offsetEastNorthUpM, b.offsetEastNorthUpM)) > 0.002 ? "two antenna heights" : undefined;
}

/** The phases and codes of one station, from any number of files in any order, thinned to one epoch in 30 s. */
export class ObservationLog {
  setup: Setup | undefined;
  /** In the order read. */
  readonly epochsGpsS = new NumberList();
  /** Times at which every satellite may have lost lock. */
  readonly breaksGpsS = new NumberList();
  /** By satellite, then by type. */
  readonly signals = new Map<string, Map<string, Signal>>();
  readonly glonassChannels = new Map<string, number>();
  private readonly filledSlots = new Set<number>();

  /** Of the systems that are wanted. */
  private readonly letters: string[];

  constructor(systems?: readonly string[]) {
    this.letters = Object.keys(SYSTEMS).filter((letter) => systems?.includes(SYSTEMS[letter]?.name ?? "") ?? true);
  }

  /** Returns the line at which reading stopped because the antenna was moved or changed, if it was. */
  read(lines: LineReader, damage: Damage): number | undefined {
    const header = new ObservationHeader(lines, (letter) => this.letters.includes(letter));
    for (const [satellite, channel] of header.glonassChannels) this.glonassChannels.set(satellite, channel);
    const routes = new Map<SatelliteRecord, Route>();
    let setup: Setup | undefined;
    let isMoving = false;
    let isBroken = false;
    for (const { gpsS, flag, records, followsDamage } of readEpochs(lines, header, damage)) {
      isBroken ||= followsDamage || flag === EpochFlag.powerFailure || flag === EpochFlag.newSite;
      if (flag > EpochFlag.powerFailure) {
        isMoving = flag === EpochFlag.startsMoving || (isMoving && flag !== EpochFlag.newSite);
        if (setup && (isMoving || difference(setup, header.setup))) return lines.lineNumber;
        routes.clear();
      } else if (!isMoving) {
        setup ??= this.adopt(header.setup);
        if (isBroken) this.breaksGpsS.push(gpsS);
        isBroken = false;
        const epoch = this.keep(gpsS);
        for (const record of records) {
          if (!routes.has(record)) routes.set(record, this.route(header, record));
          store(record, routes.get(record) ?? [], gpsS, epoch);
        }
      }
    }
    return undefined;
  }

  private adopt(setup: Setup): Setup {
    this.setup ??= setup;
    const conflict = difference(this.setup, setup);
    if (conflict) throw new InputError(`The observation files are of ${conflict}. Process each on its own.`);
    return setup;
  }

  /** The index of the epoch, or -1 if its 30 s already have one. */
  private keep(gpsS: number): number {
    const slot = Math.floor((gpsS + TAG_TOLERANCE_S) / KEPT_STEP_S);
    if (this.filledSlots.has(slot)) return -1;
    if (this.filledSlots.size === MOST_EPOCHS) {
      throw new LimitError(`The observations pass the limit of ${MOST_DAYS} days. Process fewer days at a time.`);
    }
    this.filledSlots.add(slot);
    this.epochsGpsS.push(gpsS);
    return this.epochsGpsS.length - 1;
  }

  private route(header: ObservationHeader, { satellite, types }: SatelliteRecord): Route {
    const system = SYSTEMS[satellite[0]];
    if (!system || !this.letters.includes(satellite[0]) || isGeostationary(satellite)) return [];
    // RINEX 2 has no BeiDou, and the programs that add it disagree on the bands.
    if (system.name === "beidou" && header.version < 3) return [];
    const signals = this.signals.get(satellite) ?? new Map<string, Signal>();
    this.signals.set(satellite, signals);
    return types.flatMap((type, column) => {
      // Up to RINEX 3.02, BeiDou's B1I could be written as band 1, which now means B1C.
      const band = system.name === "beidou" && type[1] === "1" && header.version < 3.04 ? "2" : type[1];
      if (!"LCP".includes(type[0]) || !system.carriersHz[band]) return [];
      const name = type[0] + band + type.slice(2);
      const signal = signals.get(name) ?? new Signal(type[0] === "L", band);
      signals.set(name, signal);
      return [{ column, signal, divisor: header.scaleFactorOf(satellite[0], type) }];
    });
  }
}

function store({ values, lossOfLock }: SatelliteRecord, route: Route, gpsS: number, epoch: number): void {
  for (const { column, signal, divisor } of route) {
    if (Number.isNaN(values[column])) continue;
    if (signal.isPhase) {
      const halfCycle = lossOfLock[column] & HALF_CYCLE;
      if (lossOfLock[column] & LOST_LOCK || halfCycle !== signal.halfCycle) signal.lostLockGpsS.push(gpsS);
      signal.halfCycle = halfCycle;
    }
    if (epoch < 0) continue;
    signal.epochs.push(epoch);
    signal.values.push(values[column] / divisor);
  }
}
