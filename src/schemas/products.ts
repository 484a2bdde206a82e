import Type from "typebox";
import { Choice, Closed, Time } from "./fields.js";

const { Optional } = Type;

export const GnssSystem = Choice(["gps", "galileo", "glonass", "beidou"]);
export type GnssSystem = Type.Static<typeof GnssSystem>;

/** Best first. */
export const PRODUCT_GRADES = ["final", "precise", "rapid", "ultraRapid", "predicted", "broadcast"] as const;
export const ProductGrade = Choice(
  [...PRODUCT_GRADES],
  "Of orbits and clocks, best first. Precise: observed, with no word of how soon. Predicted: the second half of an ultra-rapid file.",
);
export type ProductGrade = Type.Static<typeof ProductGrade>;

export const PRODUCT_KINDS = ["navigation", "orbits", "clocks", "antennas", "oceanLoading"] as const;
export const ProductKind = Choice([...PRODUCT_KINDS]);
export type ProductKind = Type.Static<typeof ProductKind>;

const centre = Optional(Type.String({ description: "The analysis centre, in the IGS's three letters." }));

export const ProductDescription = Closed({
  kind: ProductKind,
  centre,
  grade: Optional(ProductGrade),
  start: Optional(Time("The first time that it serves. Antennas and ocean loading have none.")),
  end: Optional(Time("The last time that it serves.")),
  predictedFrom: Optional(Time("The first predicted epoch.")),
  systems: Type.Array(GnssSystem),
});
export type ProductDescription = Type.Static<typeof ProductDescription>;

export const ProductUse = Choice(["orbits", "clocks", "antennas", "oceanLoading"]);
export type ProductUse = Type.Static<typeof ProductUse>;

export const UsedProduct = Closed({
  use: Choice(["orbits", "clocks"]),
  centre,
  grade: ProductGrade,
  start: Time("The first observation that it served."),
  end: Time("The last."),
});
export type UsedProduct = Type.Static<typeof UsedProduct>;
