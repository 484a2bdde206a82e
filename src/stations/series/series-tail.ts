import { BackgroundSearch } from "../../background/index.js";
import { toEarthFixedM } from "../../earth/ellipsoid.js";
import type { Span } from "../../earth/iso-time.js";
import { parseTimeS } from "../../earth/iso-time.js";
import { norm, subtract } from "../../earth/vector.js";
import { screenAndAdvance } from "../../retrieval/series.js";
import { BACKGROUND_REACH_S } from "../../schemas/background.js";
import type { Station } from "../../schemas/fields.js";
import type { SeriesRequest } from "../../schemas/series.js";
import { checkSeriesRequest, spanOfSeries } from "../../validation/series.js";
import type { Memory, Observations, SolveContext, Solved } from "../observations.js";
import { mergeTimed, SIDE_REACH_S, WEATHER_LEAD_S } from "../observations.js";
import { seriesOptionsOf } from "../settings.js";
import { type Fragment, fragmentsOf, joinFragments, mergeFragments, within } from "./fragments.js";

/** For each list, how long before and after the observations its items are of use. */
const REACHES_S = {
  zenithDelays: [0, 0],
  gradients: [0, 0],
  surfaces: [WEATHER_LEAD_S, SIDE_REACH_S],
  backgrounds: [BACKGROUND_REACH_S, BACKGROUND_REACH_S],
};
/** One observation in so many seconds is kept. The step rises only where a station's state would outgrow its limit. */
const STEPS_S = [0.02, 1, 2, 5, 10, 30, 60, 120];
/** Coordinates are often typed with few digits. */
const SAME_PLACE_M = { across: 200, up: 1 };

type Readings = Pick<SeriesRequest, keyof typeof REACHES_S>;
type Timed = { time?: string };

export interface StoredSeries extends Readings, Pick<SeriesRequest, "station" | "options"> {
  fragments: Fragment[];
}

const timeOf = ({ time = "" }: Timed): number => parseTimeS(time);

function mapReadings(change: (key: keyof Readings) => Timed[]): Readings {
  return Object.fromEntries((Object.keys(REACHES_S) as (keyof Readings)[]).map((key) => [key, change(key)]));
}

const onEllipsoid = ({ latitudeDeg, longitudeDeg }: Station) =>
  toEarthFixedM({ latitudeDeg, longitudeDeg, ellipsoidHeightM: 0 });

/** The passes, delays and surface values of series that were posted as JSON. */
export class SeriesTail implements Observations {
  readonly kind = "series";
  readonly span: Span | undefined;

  constructor(
    private readonly data: StoredSeries,
    private readonly stepS = STEPS_S[0],
  ) {
    const span = spanOfSeries({ ...data, passes: data.fragments.map(({ pass }) => pass) });
    this.span = span.fromUnixS <= span.untilUnixS ? span : undefined;
  }

  /** From a checked request. */
  static of({ passes, ...rest }: SeriesRequest): SeriesTail {
    const piece = new SeriesTail({ ...rest, fragments: fragmentsOf(passes) });
    return piece.merged(piece);
  }

  get priorName(): string | undefined {
    return this.data.options?.prior;
  }

  between(fromUnixS: number, untilUnixS: number): SeriesTail {
    const { data } = this;
    const inside = (item: Timed, [beforeS, afterS]: number[] = [0, 0]) =>
      timeOf(item) >= fromUnixS - beforeS && timeOf(item) < untilUnixS + afterS;
    const readings = mapReadings((key) => data[key]?.filter((item) => inside(item, REACHES_S[key])) ?? []);
    const fragments = data.fragments.flatMap((fragment) => within(fragment, (observation) => inside(observation)));
    return new SeriesTail({ ...data, ...readings, fragments });
  }

  spanWithin({ fromUnixS, untilUnixS }: Span): Span | undefined {
    return this.between(fromUnixS, untilUnixS).span;
  }

  withoutObservations(): SeriesTail {
    return this.between(0, 0);
  }

  merged(other: SeriesTail): SeriesTail {
    const [mine, theirs] = [this.data, other.data];
    const isLater = (other.span?.untilUnixS ?? 0) >= (this.span?.untilUnixS ?? 0);
    const { station, options } = isLater ? theirs : mine;
    const readings = mapReadings((key) => {
      const byTime = new Map<number, Timed>();
      // Two readings of one time may each hold other quantities.
      for (const item of [...(mine[key] ?? []), ...(theirs[key] ?? [])])
        byTime.set(timeOf(item), overlay(key === "surfaces" ? byTime.get(timeOf(item)) : undefined, item));
      return mergeTimed([[...byTime.values()]], timeOf);
    });
    const fragments = mergeFragments([...mine.fragments, ...theirs.fragments]);
    return new SeriesTail({ station, options, ...readings, fragments });
  }

  change(other: SeriesTail): string | undefined {
    const [here, there] = [this.data.station, other.data.station];
    const acrossM = norm(subtract(onEllipsoid(here), onEllipsoid(there)));
    const upM = Math.abs(here.altitudeM - there.altitudeM);
    if (acrossM <= SAME_PLACE_M.across && upM <= SAME_PLACE_M.up) return undefined;
    return `two places, ${Math.round(acrossM)} m apart and ${upM.toFixed(1)} m in height`;
  }

  thinned() {
    const stepS = STEPS_S.find((stepS) => stepS > this.stepS);
    if (stepS === undefined) return undefined;
    const thin = <T extends Timed>(items: readonly T[]) =>
      mergeTimed([items], timeOf, (item) => Math.floor(timeOf(item) / stepS));
    const fragments = this.data.fragments.flatMap((fragment) => {
      const kept = new Set(thin<Timed>(fragment.pass.observations));
      return within(fragment, (observation) => kept.has(observation));
    });
    const readings = mapReadings((key) => thin<Timed>(this.data[key] ?? []));
    return {
      observations: new SeriesTail({ ...this.data, ...readings, fragments }, stepS),
      loss: `one observation in ${stepS} s is kept for later revisions`,
    };
  }

  solve(context: SolveContext, memory: Memory, settleBeforeUnixS?: number): Solved {
    const { stationId, settings, prior, storedBackgrounds = [] } = context;
    const { fragments, options: { windowS: _window, stepS: _step, ...own } = {}, ...rest } = this.data;
    const options = { ...own, ...seriesOptionsOf(settings) };
    const station = { ...rest.station, id: stationId };
    const backgrounds = rest.backgrounds?.length
      ? rest.backgrounds
      : new BackgroundSearch(station, this.span as Span, storedBackgrounds).backgrounds;
    const request = checkSeriesRequest({ ...rest, station, backgrounds, passes: joinFragments(fragments), options });
    const { result, state } = screenAndAdvance(request, { prior, state: memory.field, settleBeforeUnixS });
    return { result, memory: { field: state } };
  }

  toStored(): StoredSeries {
    return this.data;
  }
}

const HUMIDITIES = ["vaporPressureHpa", "relativeHumidityPct", "dewPointK", "refractivity"];

/** A reading may hold only one kind of humidity. */
function overlay(earlier: Timed | undefined, later: Timed): Timed {
  const hasHumidity = HUMIDITIES.some((key) => key in later);
  const kept = Object.entries(earlier ?? {}).filter(([key]) => !(hasHumidity && HUMIDITIES.includes(key)));
  return { ...Object.fromEntries(kept), ...later };
}
