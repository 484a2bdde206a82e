import Type from "typebox";
import { Closed, List, Quantity, Range, Series, Time } from "./fields.js";

const { Optional } = Type;

/** Seventeen days of hourly profiles fit, with room to spare. */
export const MOST_BACKGROUNDS = 500;
/** A background is sought this far before and after the observations. */
export const BACKGROUND_REACH_S = 12 * 3600;

export const Heights = List(Range(-1000, 100_000), 2, 10_000, "Rising heights above the antenna in metres.");
export const Temperatures = List(Range(100, 350), 2, 10_000, "Temperature at each height in kelvin, not Celsius.");

const Slopes = (toward: string) =>
  Optional(List(Range(-200, 200), 2, 10_000, `Rise of refractivity over 100 km toward the ${toward}, at each height.`));

export const Background = Closed(
  {
    heightM: Heights,
    temperatureK: Temperatures,
    specificHumidityGPerKg: List(
      Range(-0.1, 50),
      2,
      10_000,
      "Specific humidity at each height in g/kg. A model's slightly negative values count as zero.",
    ),
    pressureHpa: Optional(Range(400, 1150, "Pressure at the antenna in hectopascals, not pascals.")),
    northRefractivityPer100Km: Slopes("north"),
    eastRefractivityPer100Km: Slopes("east"),
    temperatureSigmaK: Optional(Range(0.1, 20, "Error of the temperature. Default 1.5.")),
    relativeHumiditySigmaPct: Optional(Range(1, 50, "Error of the humidity, in per cent of saturation. Default 15.")),
    pressureSigmaHpa: Optional(Range(0.05, 50, "Error of the pressure. Default 1.")),
    correlationLengthM: Optional(Range(100, 10_000, "Vertical correlation length of the errors. Default 1000.")),
    source: Optional(Type.String({ maxLength: 200, description: "Where it came from, to be repeated in the result." })),
  },
  "A profile from a weather model or the last radiosonde. It becomes the prior mean over the heights that it covers.",
);
export type Background = Type.Static<typeof Background>;

export const TimedBackground = Closed({ time: Time("Time at which it is valid."), ...Background.properties });
export type TimedBackground = Type.Static<typeof TimedBackground>;

export const Backgrounds = List(
  TimedBackground,
  0,
  MOST_BACKGROUNDS,
  "Backgrounds at their own times, in any order. They are interpolated in time, and fade into the prior beyond.",
);

export const Departure = Closed(
  {
    source: Optional(Type.String({ description: "The source of the background that is nearest in time." })),
    refractivity: Series("At the profile's heights."),
    temperatureK: Series("At the profile's heights."),
    specificHumidityGPerKg: Series("At the profile's heights."),
    pressureHpa: Optional(Quantity("At the antenna, if the background has a pressure.")),
    precipitableWaterMm: Quantity("Of the whole column."),
    zenithTotalDelayM: Quantity("Of the whole column."),
  },
  "The result less the background, where there is one.",
);
export type Departure = Type.Static<typeof Departure>;
