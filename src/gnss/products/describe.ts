import { formatUtc } from "../../earth/time-scales.js";
import { InputError } from "../../errors.js";
import { Damage } from "../../formats/columns/damage.js";
import { EVERYTHING, type Wanted } from "../../formats/columns/extent.js";
import { LineReader } from "../../formats/columns/line-reader.js";
import { recognise } from "../../formats/columns/recognise.js";
import { unpack } from "../../formats/compression/unpack.js";
import type { NamedBytes } from "../../formats/text/decode.js";
import type { ProductDescription } from "../../schemas/products.js";
import { SYSTEMS } from "../systems.js";
import { isProductKind, type Product, readProduct } from "./product.js";

/** Readers note the extent of what they pass over, so no record need be decoded. */
const NO_TIME: Wanted = { ...EVERYTHING, fromGpsS: Number.POSITIVE_INFINITY, untilGpsS: Number.NEGATIVE_INFINITY };
/** A navigation file serves about this long before its first message and after its last. */
const MESSAGES_REACH_S = 2 * 3600;

const systemsOf = (letters: string) =>
  Object.entries(SYSTEMS).flatMap(([letter, system]) => (system && letters.includes(letter) ? [system.name] : []));

function describe(product: Product): ProductDescription | undefined {
  const { kind } = product;
  if (kind === "oceanLoading") return product.sites.length > 0 ? { kind, systems: [] } : undefined;
  if (kind === "antennas") {
    const letters = product.antennas.flatMap(({ isSatellite, serial }) => (isSatellite ? [serial[0]] : []));
    return product.antennas.length > 0 ? { kind, systems: systemsOf(letters.join("")) } : undefined;
  }
  const { fromGpsS, untilGpsS, letters } = product.extent;
  if (!letters) return undefined;
  const reachS = kind === "navigation" ? MESSAGES_REACH_S : 0;
  const predictedGpsS = kind === "orbits" ? product.predictedFromGpsS : undefined;
  return {
    kind,
    ...(kind !== "navigation" && product.centre && { centre: product.centre }),
    grade: kind === "navigation" ? "broadcast" : product.grade,
    start: formatUtc(fromGpsS - reachS),
    end: formatUtc(untilGpsS + reachS),
    ...(predictedGpsS !== undefined && { predictedFrom: formatUtc(predictedGpsS) }),
    systems: systemsOf(letters),
  };
}

/**
 * What a file of orbits, clocks, navigation messages, antennas or ocean loading holds; undefined for any other file.
 * @throws InputError if it is such a file, but of no use.
 */
export function describeProduct({ name, bytes }: NamedBytes): ProductDescription | undefined {
  const lines = new LineReader(unpack(bytes));
  try {
    const kind = recognise(lines);
    if (!isProductKind(kind)) return undefined;
    const wanted = kind === "antennas" ? EVERYTHING : NO_TIME;
    const description = describe(readProduct(kind, name, lines, new Damage(), wanted));
    if (!description) throw new InputError("The file holds no whole record that Raysonde can use. Fetch it again.");
    return description;
  } finally {
    lines.close();
  }
}
