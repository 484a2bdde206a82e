// A product file as it is held in memory. Nothing changes one after reading, so any number of runs may share it.
import { type Antenna, readAntex } from "../../formats/antex.js";
import { type LoadingSite, readBlq } from "../../formats/blq.js";
import type { Damage } from "../../formats/columns/damage.js";
import { EVERYTHING, type Wanted } from "../../formats/columns/extent.js";
import type { LineReader } from "../../formats/columns/line-reader.js";
import { type ClockFile, readClocks } from "../../formats/rinex/clock.js";
import { type NavigationFile, readNavigation } from "../../formats/rinex/navigation.js";
import { type OrbitFile, readSp3 } from "../../formats/sp3.js";
import { PRODUCT_KINDS, type ProductKind } from "../../schemas/products.js";
import type { ObservationLog } from "../receiver/observation-log.js";

export type Product = { name: string } & (
  | ({ kind: "orbits" } & OrbitFile)
  | ({ kind: "clocks" } & ClockFile)
  | ({ kind: "navigation" } & NavigationFile)
  | { kind: "antennas"; antennas: Antenna[] }
  | { kind: "oceanLoading"; sites: LoadingSite[] }
);
export type ProductOf<Kind extends ProductKind> = Extract<Product, { kind: Kind }>;

export const isProductKind = (kind: string): kind is ProductKind => PRODUCT_KINDS.some((known) => known === kind);

export const ofKind = <Kind extends ProductKind>(products: readonly Product[], kind: Kind): ProductOf<Kind>[] =>
  products.filter((product): product is ProductOf<Kind> => product.kind === kind);

/** What these observations need of the products. */
export function wantedBy({ epochsGpsS, setup }: Pick<ObservationLog, "epochsGpsS" | "setup">): Wanted {
  return {
    fromGpsS: epochsGpsS.values.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY),
    untilGpsS: epochsGpsS.values.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY),
    antennaModel: setup?.antennaType.slice(0, 15).split(" ")[0].toUpperCase() ?? "",
  };
}

/** Reads up to the end of the file, or of its part where several were joined. The name may tell the product's grade. */
export function readProduct(
  kind: ProductKind,
  name: string,
  lines: LineReader,
  damage: Damage,
  wanted = EVERYTHING,
): Product {
  switch (kind) {
    case "orbits":
      return { kind, name, ...readSp3(lines, damage, wanted, name) };
    case "clocks":
      return { kind, name, ...readClocks(lines, damage, wanted, name) };
    case "navigation":
      return { kind, name, ...readNavigation(lines, damage, wanted) };
    case "antennas":
      return { kind, name, antennas: readAntex(lines, damage, wanted) };
    case "oceanLoading":
      return { kind, name, sites: readBlq(lines, damage) };
  }
}
