// Which product wins where several overlap.
import type { ClockTable } from "../../formats/columns/clock-series.js";
import { PRODUCT_GRADES, type ProductGrade } from "../../schemas/products.js";
import { shareReference } from "./clocks.js";
import type { FiledMessage } from "./messages.js";
import { ofKind, type Product, type ProductOf } from "./product.js";

type Precise = ProductOf<"orbits" | "clocks">;

/** Predicted and broadcast clocks all follow system time, as closely as their own wandering can show. */
export const SYSTEM_TIME = 0;

/** The observed or the predicted clocks of one file. */
export interface ClockSource {
  file: Precise;
  table: ClockTable;
  grade: ProductGrade;
  /** Sources with the same number have the same reference clock. Values of two references are never mixed. */
  reference: number;
}

/** Where one observation's orbit and clock come from. */
export interface Supply {
  orbits: ProductOf<"orbits" | "navigation">;
  orbitGrade: ProductGrade;
  clocks: ProductOf<"orbits" | "clocks" | "navigation">;
  clockGrade: ProductGrade;
  /** The poorer of the two. */
  grade: ProductGrade;
  reference: number;
}

const rankOf = (grade: ProductGrade): number => PRODUCT_GRADES.indexOf(grade);
export const poorer = (a: ProductGrade, b: ProductGrade): ProductGrade => (rankOf(a) > rankOf(b) ? a : b);
/** Made before the fact, so that the range's error wanders by decimetres. */
export const isForecast = (grade: ProductGrade): boolean => grade === "predicted" || grade === "broadcast";

/** By the first key that differs, lower first; then the later, whose start is surer than the other's end; then the longer. */
function ranked<T>(items: readonly T[], fileOf: (item: T) => Precise, keysOf: (item: T) => number[]): T[] {
  const keyed = items.map((item) => {
    const { fromGpsS, untilGpsS, letters } = fileOf(item).extent;
    return { item, keys: [...keysOf(item), -fromGpsS, -untilGpsS, -letters.length] };
  });
  keyed.sort((a, b) => a.keys.reduce((order, key, i) => order || key - b.keys[i], 0));
  return keyed.map(({ item }) => item);
}

export class Choice {
  /** Best first: observed, from a clock file, of a centre whose orbits are here too, of the better grade. */
  readonly clockSources: ClockSource[];
  /** By satellite. */
  readonly messages = new Map<string, FiledMessage[]>();
  /** They wander ten times as fast as those of Galileo and BeiDou, and beside those add nothing but work. */
  readonly needsGlonassMessages: boolean;
  /** Those that were asked for. */
  readonly supplies: Supply[] = [];
  private readonly orbitFiles: ProductOf<"orbits">[];

  constructor(products: readonly Product[], tracks: readonly { satellite: string }[]) {
    this.orbitFiles = ofKind(products, "orbits");
    const sources = [...ofKind(products, "clocks"), ...this.orbitFiles].map(
      (file, i): ClockSource => ({ file, table: file.clocks, grade: file.grade, reference: SYSTEM_TIME + 1 + i }),
    );
    for (const source of sources.filter(({ file }) => file.kind === "orbits")) {
      const twin = sources.find(({ file, table }) => file.kind === "clocks" && shareReference(source.table, table));
      source.reference = twin?.reference ?? source.reference;
    }
    for (const file of this.orbitFiles)
      sources.push({ file, table: file.predictedClocks, grade: "predicted", reference: SYSTEM_TIME });
    this.clockSources = ranked(
      sources.filter(({ table }) => table.series.size > 0),
      ({ file }) => file,
      ({ file, grade }) => [
        Number(isForecast(grade)),
        Number(file.kind === "orbits"),
        Number(!this.orbitFiles.some(({ centre }) => centre === file.centre)),
        rankOf(grade),
      ],
    );
    for (const file of ofKind(products, "navigation")) {
      for (const message of file.messages) {
        if (!this.messages.has(message.satellite)) this.messages.set(message.satellite, []);
        this.messages.get(message.satellite)?.push({ message, file });
      }
    }
    this.needsGlonassMessages = !tracks.some(
      ({ satellite }) => /^[EC]/.test(satellite) && this.messages.has(satellite),
    );
  }

  get hasForecasts(): boolean {
    return (
      this.messages.size > 0 ||
      this.orbitFiles.some((file) => file.predictedFromGpsS !== undefined || file.predictedClocks.series.size > 0)
    );
  }

  /** Best first, to go with a centre's clocks, which have taken up the errors of that centre's own orbits. */
  orbitFilesFor(clockCentre: string): ProductOf<"orbits">[] {
    return ranked(
      this.orbitFiles,
      (file) => file,
      ({ centre, grade }) => [Number(centre !== clockCentre), rankOf(grade)],
    );
  }

  /** The index of this pairing in `supplies`. */
  supply(
    orbits: Supply["orbits"],
    orbitGrade: ProductGrade,
    clocks: Supply["clocks"],
    clockGrade: ProductGrade,
    reference: number,
  ): number {
    const { supplies } = this;
    for (let i = supplies.length - 1; i >= 0; i--) {
      const known = supplies[i];
      if (
        known.orbits === orbits &&
        known.clocks === clocks &&
        known.orbitGrade === orbitGrade &&
        known.clockGrade === clockGrade
      )
        return i;
    }
    return (
      supplies.push({ orbits, orbitGrade, clocks, clockGrade, grade: poorer(orbitGrade, clockGrade), reference }) - 1
    );
  }
}
