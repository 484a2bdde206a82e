import type { Span } from "../../earth/iso-time.js";
import { gpsToUnixS, unixToGpsS } from "../../earth/time-scales.js";
import { InputError } from "../../errors.js";
import type { Message } from "../../formats/rinex/navigation.js";
import type { Setup } from "../../formats/rinex/setup.js";
import type { WeatherFile } from "../../formats/weather-file.js";
import { quote } from "../../gnss/findings.js";
import type { Inputs } from "../../gnss/inputs.js";
import { ofKind } from "../../gnss/products/product.js";
import { setupDifference, siteOf } from "../../gnss/receiver/occupations.js";
import {
  type Memory,
  type Observations,
  SIDE_REACH_S,
  type SolveContext,
  type Solved,
  WEATHER_LEAD_S,
} from "../observations.js";
import {
  cutLog,
  type LogTail,
  logOfTail,
  mergeLogs,
  openLog,
  type StoredLog,
  storeLog,
  tailOfLog,
} from "./log-tail.js";
import { cutMessages, mergeMessages, navigationOf } from "./navigation-tail.js";
import { solveReception } from "./solve.js";
import { cutWeather, mergeWeather } from "./weather-tail.js";

/** One epoch in so many seconds is kept, where a station's state would otherwise outgrow its limit. */
const SPARSER_STEPS_S = [30, 60, 120];

interface Reception<Log> {
  setup?: Setup;
  /** An event record says that the antenna was moved after the last epoch. */
  endsInMove?: boolean;
  log: Log;
  messages: Message[];
  weather: WeatherFile[];
}

export type StoredReceiver = Reception<StoredLog>;

const spanOf = (gpsS: number[]): Span | undefined =>
  gpsS.length ? { fromUnixS: gpsToUnixS(gpsS[0]), untilUnixS: gpsToUnixS(gpsS[gpsS.length - 1]) } : undefined;

/** What a receiver and its sensors wrote: phases and codes, navigation messages, and the weather. */
export class ReceiverTail implements Observations {
  readonly kind = "receiver";
  readonly span: Span | undefined;

  private constructor(
    private readonly data: Reception<LogTail>,
    private readonly stepS = 0,
  ) {
    this.span = spanOf(data.log.epochsGpsS);
  }

  get sideSpan(): Span | undefined {
    const readings = this.data.weather.flatMap(({ readings }) => Object.values(readings));
    const timesS = [
      ...this.data.messages.map(({ gpsS }) => gpsToUnixS(gpsS)),
      ...readings.flatMap((all) => [all[0].unixS, all[all.length - 1].unixS]),
    ].sort((a, b) => a - b);
    return timesS.length ? { fromUnixS: timesS[0], untilUnixS: timesS[timesS.length - 1] } : undefined;
  }

  static of({ log, products, meteorological }: Pick<Inputs, "log" | "products" | "meteorological">): ReceiverTail {
    const navigation = ofKind(products, "navigation");
    for (const [satellite, channel] of navigation.flatMap(({ channels }) => channels))
      log.glonassChannels.set(satellite, channel);
    return new ReceiverTail({
      setup: log.setup,
      endsInMove: log.endsInMove,
      log: tailOfLog(log),
      messages: mergeMessages(navigation.flatMap(({ messages }) => messages)),
      weather: mergeWeather(meteorological),
    });
  }

  static open(stored: StoredReceiver): ReceiverTail {
    return new ReceiverTail({ ...stored, log: openLog(stored.log) });
  }

  between(fromUnixS: number, untilUnixS: number): ReceiverTail {
    const { log, messages, weather } = this.data;
    const sideUntilS = untilUnixS + SIDE_REACH_S;
    return new ReceiverTail({
      ...this.data,
      log: cutLog(log, unixToGpsS(fromUnixS), unixToGpsS(untilUnixS)),
      messages: cutMessages(messages, unixToGpsS(fromUnixS), unixToGpsS(sideUntilS)),
      weather: cutWeather(weather, fromUnixS - WEATHER_LEAD_S, sideUntilS),
    });
  }

  spanWithin({ fromUnixS, untilUnixS }: Span): Span | undefined {
    const [fromS, untilS] = [fromUnixS, untilUnixS].map(unixToGpsS);
    return spanOf(this.data.log.epochsGpsS.filter((gpsS) => gpsS >= fromS && gpsS < untilS));
  }

  withoutObservations(): ReceiverTail {
    return new ReceiverTail({ ...this.data, setup: undefined, endsInMove: false, log: cutLog(this.data.log, 0, 0) });
  }

  merged({ data: theirs, span }: ReceiverTail): ReceiverTail {
    const mine = this.data;
    const isLater = (span?.untilUnixS ?? 0) > (this.span?.untilUnixS ?? 0);
    return new ReceiverTail({
      ...(isLater ? theirs : mine),
      log: mergeLogs(mine.log, theirs.log),
      messages: mergeMessages([...mine.messages, ...theirs.messages]),
      weather: mergeWeather([...mine.weather, ...theirs.weather]),
    });
  }

  change(other: ReceiverTail): string | undefined {
    const [mine, theirs] = [this.data.setup, other.data.setup];
    if (!mine || !theirs) return undefined;
    const asRenamed = { ...theirs, markerName: mine.markerName };
    const isElsewhere = setupDifference(mine, { ...mine, approximatePositionM: theirs.approximatePositionM });
    if (isElsewhere && siteOf(mine.markerName) !== siteOf(theirs.markerName)) {
      throw new InputError(
        `These observations are of ${quote(theirs.markerName)}, and the station's are of ${quote(mine.markerName)}, which stands elsewhere. Post them to a station of their own, or delete this one first.`,
      );
    }
    const isLater = (other.span?.untilUnixS ?? 0) > (this.span?.untilUnixS ?? 0);
    if (isLater ? this.data.endsInMove : other.data.endsInMove && other.span?.untilUnixS !== this.span?.untilUnixS)
      return "two places, as an event moves the antenna";
    const serials = [mine.antennaSerial, theirs.antennaSerial];
    const isSwapped = serials.every(Boolean) && serials[0] !== serials[1];
    return (
      setupDifference(mine, asRenamed) ?? (isSwapped ? `antenna number ${serials.map(quote).join(" and ")}` : undefined)
    );
  }

  thinned() {
    const stepS = SPARSER_STEPS_S.find((stepS) => stepS > this.stepS);
    if (stepS === undefined) return undefined;
    const log = mergeLogs(this.data.log, this.data.log, (gpsS) => Math.floor((gpsS + 1) / stepS));
    // A network's navigation file also has the satellites that this station never sees.
    const messages = this.data.messages.filter(({ satellite }) => log.signals.has(satellite));
    return {
      observations: new ReceiverTail({ ...this.data, log, messages }, stepS),
      loss: `one epoch in ${stepS} s, and only the messages of the satellites in view, are kept for later revisions`,
    };
  }

  solve(context: SolveContext, memory: Memory, settleBeforeUnixS?: number): Solved {
    const inputsFrom = (fromUnixS: number): Inputs => {
      const { setup, log: tail, messages, weather } = this.between(fromUnixS, Number.POSITIVE_INFINITY).data;
      const log = logOfTail(tail, setup, context.settings.systems);
      const products = [...context.products, ...navigationOf(messages)];
      return {
        log,
        occupations: [],
        products,
        meteorological: weather,
        files: [{ name: "the station's tail", kind: "observations" }],
      };
    };
    return solveReception(inputsFrom, this.span as Span, context, memory, settleBeforeUnixS);
  }

  toStored(): StoredReceiver {
    return { ...this.data, log: storeLog(this.data.log) };
  }
}
