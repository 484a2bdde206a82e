import { HYDROSTATIC_K_PER_M } from "../../atmosphere/hydrostatics.js";
import { STANDARD_LAPSE_K_PER_M, saturationPressureHpa } from "../../atmosphere/moist-air.js";
import type { Span } from "../../earth/iso-time.js";
import { parseTimeS } from "../../earth/iso-time.js";
import { formatUnix } from "../../earth/time-scales.js";
import type { WeatherFile } from "../../formats/weather-file.js";
import { mean, median } from "../../inversion/statistics.js";
import { screenReadings } from "../../observations/sensors/screen.js";
import { HUMIDITIES, QUANTITIES, type Quantity, type Readings } from "../../observations/sensors/sensors.js";
import { runsOf } from "../../observations/sensors/stuck.js";
import type { TimedBackground } from "../../schemas/background.js";
import type { Surface } from "../../schemas/retrieval-request.js";
import type { TimedSurface } from "../../schemas/series.js";
import { type Findings, quoteName } from "../findings.js";
import type { Site } from "../site.js";
import { placeSensors, type SensorPlace } from "./sensor-place.js";

/** Readings are given as one median for each such span of the clock. */
const BIN_S = 300;
/** Readings further than this from all observations say nothing of them. */
const REACH_S = 3600;
const USUAL_TEMPERATURE_K = 288;
/** For each: the error of a good sensor, and how much the quantity may differ over a metre of height. */
const ERRORS = {
  pressure: { least: 0.3, perMetre: 0.002 },
  temperature: { least: 0.3, perMetre: 0.01 },
  humidity: { least: 2, perMetre: 0.05 },
};
/** A hygrometer that shows one value for hours may be stuck, even where steady air leaves no proof of it. */
const UNMOVING = { leastS: 6 * 3600, belowPct: 90, sigmaPct: 15 };

export interface WeatherOptions {
  /** Of the observations. */
  span?: Span;
  /** Above sea level; it replaces what the files say. */
  barometerAltitudeM?: number;
  /** One set of values. Its time is by default the middle of the span. */
  surface?: Surface & { time?: string };
  backgrounds?: TimedBackground[];
}

/** Sensors that stand together, with the readings of all their files. */
interface Mast extends SensorPlace {
  readings: Readings;
  accuracies: WeatherFile["accuracies"];
}

function addFile({ readings, accuracies }: Mast, file: WeatherFile): void {
  Object.assign(accuracies, file.accuracies);
  for (const quantity of QUANTITIES) {
    readings[quantity] ??= [];
    for (const reading of file.readings[quantity] ?? []) readings[quantity].push({ ...reading, file: file.name });
  }
}

function fileOf({ time, ...surface }: Surface & { time?: string }, middleUnixS: number): WeatherFile {
  const unixS = time ? parseTimeS(time) : middleUnixS;
  const given = QUANTITIES.flatMap((key) =>
    surface[key] === undefined ? [] : [[key, [{ unixS, value: surface[key] }]]],
  );
  const accuracies = {
    pressureHpa: surface.pressureSigmaHpa,
    temperatureK: surface.temperatureSigmaK,
    relativeHumidityPct: surface.relativeHumiditySigmaPct,
  };
  return { name: "the given surface values", markerName: "", readings: Object.fromEntries(given), accuracies };
}

/** One span's values, moved to the antenna. The share of saturation is kept on the way. */
function atAntenna(values: Partial<Record<Quantity, number>>, mast: Mast, leastHumiditySigmaPct: number): Surface {
  const { belowM, belowSigmaM, accuracies } = mast;
  const sigma = ({ least, perMetre }: typeof ERRORS.pressure, accuracy = 0, more = 0) =>
    Math.min(Math.hypot(Math.max(least, accuracy), perMetre * belowM, more), 20);
  const surface: Surface = {};
  const { pressureHpa, temperatureK } = values;
  if (pressureHpa !== undefined) {
    const scaleHeightM = (temperatureK ?? USUAL_TEMPERATURE_K) / HYDROSTATIC_K_PER_M;
    surface.pressureHpa = pressureHpa * Math.exp(-belowM / scaleHeightM);
    surface.pressureSigmaHpa = sigma(
      ERRORS.pressure,
      accuracies.pressureHpa,
      (pressureHpa * belowSigmaM) / scaleHeightM,
    );
  }
  if (temperatureK !== undefined) {
    surface.temperatureK = temperatureK - STANDARD_LAPSE_K_PER_M * belowM;
    surface.temperatureSigmaK = sigma(
      ERRORS.temperature,
      accuracies.temperatureK,
      STANDARD_LAPSE_K_PER_M * belowSigmaM,
    );
  }
  const kind = HUMIDITIES.find((quantity) => values[quantity] !== undefined);
  const value = kind && values[kind];
  if (kind && value !== undefined) {
    const vaporHpa = kind === "dewPointK" ? saturationPressureHpa(value) : value;
    if (kind === "relativeHumidityPct") surface[kind] = Math.min(value, 100);
    else if (temperatureK === undefined) surface.vaporPressureHpa = vaporHpa;
    else
      surface.relativeHumidityPct = Math.min(
        Math.max((100 * vaporHpa) / saturationPressureHpa(temperatureK), 1.1),
        100,
      );
    const accuracyPct = Math.max(accuracies.relativeHumidityPct ?? 0, leastHumiditySigmaPct);
    surface.relativeHumiditySigmaPct = sigma(ERRORS.humidity, accuracyPct);
  }
  if (values.refractivity !== undefined) surface.refractivity = values.refractivity;
  return surface;
}

function binned(readings: Readings, mast: Mast): { unixS: number; surface: Surface }[] {
  const bins = new Map<number, Readings>();
  for (const quantity of QUANTITIES) {
    for (const reading of readings[quantity] ?? []) {
      const index = Math.floor(reading.unixS / BIN_S);
      const bin = bins.get(index) ?? {};
      bin[quantity] ??= [];
      bin[quantity].push(reading);
      bins.set(index, bin);
    }
  }
  const isUnmoving = runsOf(readings.relativeHumidityPct ?? []).some(
    (run) => run[0].value < UNMOVING.belowPct && run[run.length - 1].unixS - run[0].unixS > UNMOVING.leastS,
  );
  return Array.from(bins.values(), (bin) => {
    const medians = Object.entries(bin).map(([quantity, all]) => [quantity, median(all.map(({ value }) => value))]);
    const unixS = mean(Object.values(bin).flatMap((all) => all.map((reading) => reading.unixS)));
    return { unixS, surface: atAntenna(Object.fromEntries(medians), mast, isUnmoving ? UNMOVING.sigmaPct : 0) };
  });
}

/** Why a file says nothing of the observations, if it does not. */
function uselessness(file: WeatherFile, { span }: WeatherOptions): string | undefined {
  const all = Object.values(file.readings).flat();
  if (all.length === 0) return "it holds no pressure, temperature or humidity";
  if (!span || all.some(({ unixS }) => unixS > span.fromUnixS - REACH_S && unixS < span.untilUnixS + REACH_S)) {
    return undefined;
  }
  const [first, last] = [all[0].unixS, all[all.length - 1].unixS].map(formatUnix);
  return `it runs from ${first} to ${last}, and the observations from ${formatUnix(span.fromUnixS)} to ${formatUnix(span.untilUnixS)}`;
}

/** The surface values at the antenna, from the station's weather files. */
export class Weather {
  private values: { unixS: number; surface: Surface }[] = [];

  constructor(files: WeatherFile[], site: Site, markerName: string, findings: Findings, options: WeatherOptions = {}) {
    const { span, barometerAltitudeM, surface, backgrounds } = options;
    const given = surface && span && fileOf(surface, (span.fromUnixS + span.untilUnixS) / 2);
    const masts = new Map<string, Mast>();
    const notes = new Map<string, { code: string; names: string[] }>();
    for (const file of given ? [...files, given] : files) {
      const why = uselessness(file, options);
      const altitudeM = barometerAltitudeM ?? (file === given ? site.altitudeM : undefined);
      const { place, note } = why
        ? { place: undefined, note: { code: "weatherLeftOut", detail: `was left out: ${why}.` } }
        : placeSensors(file, site, markerName, altitudeM);
      if (note)
        notes.set(note.detail, { code: note.code, names: [...(notes.get(note.detail)?.names ?? []), file.name] });
      if (!place) continue;
      const key = [place.belowM, place.belowSigmaM, file === given].join();
      const mast = masts.get(key) ?? { ...place, readings: {}, accuracies: {} };
      addFile(mast, file);
      masts.set(key, mast);
    }
    for (const [detail, { code, names }] of notes) {
      findings.note(
        code,
        `${quoteName(names[0])}${names.length > 1 ? `, like ${names.length - 1} more,` : ""} ${detail}`,
      );
    }

    const { latitudeDeg, longitudeDeg, altitudeM } = site;
    const station = { latitudeDeg, longitudeDeg, altitudeM };
    for (const mast of masts.values()) {
      const { belowM, belowSigmaM } = mast;
      const { readings, flags } = screenReadings(mast.readings, { station, backgrounds, belowM, belowSigmaM });
      for (const flag of flags) {
        if (flag.code === "weatherLeftOut") findings.note(flag.code, flag.detail);
        else findings.affectWindows(flag);
      }
      this.values = this.values.concat(binned(readings, mast));
    }
    this.values.sort((a, b) => a.unixS - b.unixS);
  }

  /** The screened readings, in order of time. Their errors are a sensor's bias, which averaging does not lessen. */
  surfaces(): TimedSurface[] {
    return this.values.map(({ unixS, surface }) => ({ time: formatUnix(unixS), ...surface }));
  }
}
