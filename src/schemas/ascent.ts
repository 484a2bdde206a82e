import Type from "typebox";
import { Choice, Closed, Label, LatitudeDeg, List, LongitudeDeg, Range, Time } from "./fields.js";

const { Optional } = Type;

export const MOST_ASCENTS = 50_000;
export const MOST_LEVELS = 20_000;

const Levels = (minimum: number, maximum: number, description: string) =>
  List(Type.Union([Range(minimum, maximum), Type.Null()], { description }), 1, MOST_LEVELS, description);

export const Ascent = Closed(
  {
    station: Optional(Label("The launch site.")),
    time: Optional(Time("Time of the ascent; one without it counts in every season, and flags the results.")),
    latitudeDeg: Optional(LatitudeDeg),
    longitudeDeg: Optional(LongitudeDeg),
    altitudeKind: Optional(Choice(["geopotential", "geometric"], "Default geopotential, as radiosondes report.")),
    altitudeM: Levels(-500, 150_000, "Altitude above mean sea level in metres."),
    pressureHpa: Levels(0, 1150, "Pressure in hectopascals, not pascals."),
    temperatureK: Levels(100, 400, "Temperature in kelvin, not Celsius."),
    vaporPressureHpa: Levels(0, 100, "Vapour pressure in hectopascals, not pascals."),
  },
  "One radiosonde ascent, surface first, with null where a value is missing.",
);
export type Ascent = Type.Static<typeof Ascent>;

export const SkippedAscents = Type.Array(
  Closed({
    item: Optional(Choice(["file", "line", "value"], "What is counted, where it is not whole ascents.")),
    reason: Type.String(),
    count: Type.Integer(),
    examples: Type.Array(Type.String(), { description: "The first few, by station and time or by file and line." }),
  }),
  { description: "What could not be used, by reason." },
);
export type SkippedAscents = Type.Static<typeof SkippedAscents>;
