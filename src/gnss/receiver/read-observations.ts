import type { Damage } from "../../formats/columns/damage.js";
import type { LineReader } from "../../formats/columns/line-reader.js";
import { EpochFlag, type SatelliteRecord } from "../../formats/rinex/epoch.js";
import { ObservationHeader } from "../../formats/rinex/observation-header.js";
import { readEpochs } from "../../formats/rinex/observations.js";
import { isGeostationary, SYSTEMS } from "../systems.js";
import { ObservationLog, type Signal } from "./observation-log.js";
import { type Occupation, setupDifference } from "./occupations.js";
import { strayEpochs } from "./stray-epochs.js";

const [LOST_LOCK, HALF_CYCLE] = [1, 2];
const OTHER_SYSTEMS: Record<string, string | undefined> = { S: "SBAS", J: "QZSS", I: "NavIC" };

/** What an observation file holds. */
export interface Observations {
  occupations: Occupation[];
  /** The kinds of satellite that were observed, and that no run uses. */
  unused: Set<string>;
  /** What was lost, in sentences that follow the file's name. */
  losses: { code: string; detail: string }[];
}

/** Where the values of a record go. */
type Route = { column: number; signal: Signal; divisor: number; halfCycle: number }[];

/**
 * BeiDou's B1I was band 1 up to RINEX 3.02, and some writers keep to that; since 3.04 band 1 is B1C. I and Q are B1I's
 * alone, and X is either's.
 */
function bandOf(letter: string, type: string, version: number): string {
  const isB1I = letter === "C" && type[1] === "1" && (/[IQ]/.test(type[2]) || (type[2] === "X" && version < 3.04));
  return isB1I ? "2" : type[1];
}

class Router {
  private readonly told = new Set<string>();

  constructor(
    private readonly header: ObservationHeader,
    private readonly systems: readonly string[] | undefined,
    private readonly found: Observations,
  ) {}

  tellTypeFaults(): void {
    for (const [letter, fault] of this.header.typeFaults) this.tell(letter, fault);
  }

  route({ satellite, types }: SatelliteRecord, log: ObservationLog): Route {
    const [{ header, found }, systems, letter] = [this, this.systems, satellite[0]];
    const system = SYSTEMS[letter];
    if (!system && !systems) found.unused.add(OTHER_SYSTEMS[letter] ?? `system ${letter}`);
    if (!system || systems?.includes(system.name) === false) return [];
    if (types.length === 0) this.tell(letter, "the header lists no observation types for it");
    else if (isGeostationary(satellite)) found.unused.add("BeiDou's geostationary satellites");
    else if (letter === "C" && header.version < 3) this.tell(letter, "writers of RINEX 2 disagree on its bands");
    else {
      return types.flatMap((type, column) => {
        const band = bandOf(letter, type, header.version);
        if (!"LCP".includes(type[0]) || !system.carriersHz[band]) return [];
        const signal = log.signalOf(satellite, type[0] + band + type.slice(2));
        return [{ column, signal, divisor: header.scaleFactorOf(letter, type), halfCycle: 0 }];
      });
    }
    return [];
  }

  private tell(letter: string, why: string): void {
    if (this.told.has(letter)) return;
    this.told.add(letter);
    const title = SYSTEMS[letter]?.title ?? OTHER_SYSTEMS[letter] ?? `system ${letter}`;
    this.found.losses.push({ code: "systemLeftOut", detail: `${title} was left out, as ${why}.` });
  }
}

function store({ values, lossOfLock }: SatelliteRecord, route: Route, gpsS: number, epoch: number): void {
  for (let i = 0; i < route.length; i++) {
    const way = route[i];
    const { column, signal } = way;
    if (Number.isNaN(values[column])) continue;
    if (signal.isPhase) {
      const halfCycle = lossOfLock[column] & HALF_CYCLE;
      if (lossOfLock[column] & LOST_LOCK || halfCycle !== way.halfCycle) signal.lostLockGpsS.push(gpsS);
      way.halfCycle = halfCycle;
    }
    if (epoch < 0) continue;
    signal.epochs.push(epoch);
    signal.values.push(values[column] / way.divisor);
  }
}

function dropStrays(occupation: Occupation, epochLines: number[], damage: Damage): void {
  const { log } = occupation;
  const strays = strayEpochs(log.epochsGpsS.values);
  if (strays.size === 0) return;
  for (const i of strays) damage.noteLine(epochLines[i]);
  occupation.log = Object.assign(new ObservationLog(), { setup: log.setup });
  occupation.log.absorb(log, strays);
}

/** Reads one observation file into `found`, where what came before a fault stays. Events start new occupations. */
export function readObservations(
  file: string,
  lines: LineReader,
  damage: Damage,
  systems: readonly string[] | undefined,
  found: Observations,
): void {
  const isWanted = (letter: string) =>
    SYSTEMS[letter] !== undefined && (systems?.includes(SYSTEMS[letter].name) ?? true);
  const header = new ObservationHeader(lines, damage, isWanted);
  const router = new Router(header, systems, found);
  const routes = new Map<SatelliteRecord, Route>();
  let present: Occupation | undefined;
  let epochLines: number[] = [];
  let [isMoving, isBroken, movingCount] = [false, false, 0];
  const finish = () => {
    if (present) dropStrays(present, epochLines, damage);
    [present, epochLines] = [undefined, []];
  };
  router.tellTypeFaults();
  for (const { gpsS, flag, records, line } of readEpochs(lines, header, damage)) {
    isBroken ||= flag === EpochFlag.powerFailure || flag === EpochFlag.newSite;
    if (flag > EpochFlag.powerFailure) {
      isMoving = flag === EpochFlag.startsMoving || (isMoving && flag !== EpochFlag.newSite);
      if (present && isMoving) present.log.endsInMove = true;
      if (present && (isMoving || setupDifference(present.log.setup, header.setup))) finish();
      router.tellTypeFaults();
      routes.clear();
    } else if (isMoving) movingCount++;
    else {
      if (!present) {
        present = { log: Object.assign(new ObservationLog(), { setup: header.setup }), file, line };
        for (const [satellite, channel] of header.glonassChannels) present.log.glonassChannels.set(satellite, channel);
        found.occupations.push(present);
      }
      const { log } = present;
      if (isBroken) log.breaksGpsS.push(gpsS);
      isBroken = false;
      const epoch = log.keep(gpsS);
      if (epoch >= 0) epochLines.push(line);
      for (const record of records) {
        let route = routes.get(record);
        if (!route) {
          route = router.route(record, log);
          routes.set(record, route);
        }
        store(record, route, gpsS, epoch);
      }
    }
  }
  if (present && !isMoving && !damage.cut && !lines.truncated && header.lastCalendarS) {
    present.promised = { file, gpsS: header.toGpsS(header.lastCalendarS) };
  }
  finish();
  if (movingCount === 0) return;
  found.losses.push({ code: "antennaMoved", detail: `${movingCount} epochs of a moving antenna were left out.` });
}
