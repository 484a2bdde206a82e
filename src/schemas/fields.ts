import Type, { type TObject, type TProperties, type TSchema } from "typebox";

/** An object that refuses unknown keys, so that a misspelt option cannot pass unnoticed. */
export const Closed = <P extends TProperties>(properties: P, description?: string): TObject<P> =>
  Type.Object(properties, { additionalProperties: false, ...(description && { description }) });

export const Range = (minimum: number, maximum: number, description?: string) =>
  Type.Number({ minimum, maximum, ...(description && { description }) });

export const Count = (minimum: number, maximum: number, description?: string) =>
  Type.Integer({ minimum, maximum, ...(description && { description }) });

export const List = <T extends TSchema>(items: T, minItems: number, maxItems: number, description?: string) =>
  Type.Array(items, { minItems, maxItems, ...(description && { description }) });

export const Choice = <const V extends string[]>(values: [...V], description?: string) =>
  Type.Enum(values, { type: "string", ...(description && { description }) });

export const Quantity = (description: string) => Type.Number({ description });

export const Series = (description: string) => Type.Array(Type.Number(), { description });

export const Time = (description: string) =>
  Type.String({ format: "date-time", description: `${description} ISO 8601 with a zone, as in 2020-06-25T13:00:00Z.` });

export const Label = (description: string) => Type.String({ minLength: 1, maxLength: 100, description });

export const PriorName = Type.String({
  pattern: "^(?!built-in$)[A-Za-z0-9][A-Za-z0-9._-]{0,63}$",
  description: "Name of a stored prior: up to 64 letters, digits, dots, hyphens and underscores, but not built-in.",
});

export const LatitudeDeg = Range(-90, 90, "Geodetic latitude in degrees.");
export const LongitudeDeg = Range(-180, 360, "Longitude in degrees east.");
export const ElevationDeg = Range(-5, 90, "Geometric (vacuum) elevation in degrees.");
export const AzimuthDeg = Range(-180, 360, "Azimuth in degrees from north through east.");
export const SatelliteAltitudeM = Range(
  150_000,
  50_000_000,
  "Height above the local sphere in metres, not kilometres.",
);
export const Seed = Count(0, 2 ** 32 - 1, "Seed of the noise: the same seed gives the same numbers. Default 1.");

export const Station = Closed({
  id: Type.Optional(Label("The user's name for the station.")),
  latitudeDeg: LatitudeDeg,
  longitudeDeg: LongitudeDeg,
  altitudeM: Range(-500, 6000, "Antenna altitude above mean sea level in metres."),
  positionM: Type.Optional(
    List(Range(-7e6, 7e6), 3, 3, "Earth-fixed antenna position in metres. Needed by carrierPhase and doppler passes."),
  ),
});
export type Station = Type.Static<typeof Station>;
