// What a solution used, with a flag for each thing that makes it poorer.
import { formatUtc, gpsToUnixS } from "../../earth/time-scales.js";
import type { ProductGrade, ProductUse, UsedProduct } from "../../schemas/products.js";
import type { Positioning } from "../../schemas/rinex.js";
import { type Findings, quote } from "../findings.js";
import { isForecast, poorer, type Supply } from "../products/choice.js";
import { ofKind, type Product } from "../products/product.js";
import type { Solution } from "./positioning.js";

const POOR_MISFIT = 2;
const FINE_CLOCK_STEP_S = 60;
/** Of the observations. Fewer with coarse clocks change no window's errors. */
const TELLING_SHARE = 0.05;
const CLOCK_KINDS = { clocks: "clockFile", orbits: "orbitFile", navigation: "navigationFile" } as const;

/** The observations that one pairing of orbits and clocks served. */
interface Use {
  supply: Supply;
  fromGpsS: number;
  untilGpsS: number;
  count: number;
  coarseCount: number;
  clockStepS: number;
  tracks: Set<number>;
}

const fileName = ({ name }: { name: string }) => quote(name.slice(-100));
const listed = (names: string[]) => [...new Set(names)].join(", ");

export class Review {
  private readonly uses: Use[];
  private readonly tracks: number[];
  /** For each cell with a clock: its time, and its poorest grade. */
  private readonly grades: { unixS: number; grade: ProductGrade }[] = [];

  constructor(private readonly solution: Solution) {
    const { model, arcs } = solution.unknowns;
    const { sightings } = model;
    const uses = new Map<Supply, Use>();
    for (const [index, cell] of sightings.cells.entries()) {
      if (Number.isNaN(solution.clockM[index])) continue;
      const gpsS = sightings.gpsS(cell[0]);
      let grade: ProductGrade = "final";
      let use: Use | undefined;
      for (let i = 0; i < cell.length; i++) {
        const row = cell[i];
        if (arcs.ofRow[row] < 0) continue;
        const supply = sightings.supplyOf(row);
        if (!use || supply !== use.supply) {
          use = uses.get(supply) ?? {
            supply,
            fromGpsS: gpsS,
            untilGpsS: gpsS,
            count: 0,
            coarseCount: 0,
            clockStepS: 0,
            tracks: new Set(),
          };
          uses.set(supply, use);
          grade = poorer(grade, supply.grade);
        }
        use.untilGpsS = gpsS;
        use.count++;
        use.coarseCount += Number(sightings.clockStepS[row] > FINE_CLOCK_STEP_S);
        use.clockStepS = Math.max(use.clockStepS, sightings.clockStepS[row]);
        use.tracks.add(sightings.track[row]);
      }
      this.grades.push({ unixS: gpsToUnixS(gpsS), grade });
    }
    this.uses = [...uses.values()];
    this.tracks = [...new Set(this.uses.flatMap(({ tracks }) => [...tracks]))];
  }

  /** The poorest grade of the orbits and clocks that served between two times; undefined if none did. */
  gradeDuring(fromUnixS: number, untilUnixS: number): ProductGrade | undefined {
    // The last seconds of a window hold the first epoch of the next hour of GPS time.
    const grades = this.grades
      .filter(({ unixS }) => unixS >= fromUnixS && unixS < untilUnixS)
      .map(({ grade }) => grade);
    return grades.length > 0 ? (grades.length > 1 ? grades.slice(0, -1) : grades).reduce(poorer) : undefined;
  }

  private get isAllForecasts(): boolean {
    return this.uses.every(({ supply }) => isForecast(supply.grade));
  }

  summary(): Pick<
    Positioning,
    "frame" | "systems" | "clocks" | "productGrade" | "products" | "epochCount" | "satelliteCount" | "phaseResidualRmsM"
  > {
    const { sightings } = this.solution.unknowns.model;
    const kinds = [...new Set(this.uses.map(({ supply }) => CLOCK_KINDS[supply.clocks.kind]))];
    const { orbits } = this.uses.reduce((most, use) => (use.count > most.count ? use : most)).supply;
    return {
      frame: orbits.kind === "orbits" ? orbits.frame : "broadcast",
      systems: [...new Set(this.tracks.map((track) => sightings.tracks[track].system.name))].sort(),
      clocks: kinds.length > 1 ? "mixed" : kinds[0],
      productGrade: this.uses.map(({ supply }) => supply.grade).reduce(poorer),
      products: this.products(),
      epochCount: new Set(this.grades.map(({ unixS }) => unixS)).size,
      satelliteCount: this.tracks.length,
      phaseResidualRmsM: this.solution.residualRmsM,
    };
  }

  raiseFlags(products: readonly Product[], findings: Findings): void {
    this.noteChoice(products, findings);
    this.noteClocks(findings);
    this.noteWander(findings);
    const { misfit, unknowns } = this.solution;
    const precise = this.tracks.filter((track) => unknowns.offsets[track] >= 0);
    const uncalibrated = precise.filter((track) => !unknowns.model.transmitters[track].file).length;
    if (uncalibrated > 0) {
      findings.note(
        "satelliteAntennasEstimated",
        `${uncalibrated} of ${this.tracks.length} satellites have no ANTEX entry that is sure to hold on this date, so their antenna offsets were estimated. A newer ANTEX file has them.`,
      );
    }
    if (misfit > POOR_MISFIT) {
      const detail =
        "The phases above 10° scatter far more than a geodetic station's. Look for multipath, a loose antenna or poor orbits.";
      findings.affectWindows({
        code: "poorPhaseFit",
        effect: "degraded",
        detail,
        value: misfit,
        threshold: POOR_MISFIT,
      });
    }
  }

  private products(): UsedProduct[] {
    const spans = new Map<string, { entry: Omit<UsedProduct, "start" | "end">; fromGpsS: number; untilGpsS: number }>();
    for (const use of ["orbits", "clocks"] as const) {
      for (const { supply, fromGpsS, untilGpsS } of this.uses) {
        const [file, grade] = [supply[use], use === "orbits" ? supply.orbitGrade : supply.clockGrade];
        const entry = {
          use,
          ...(file.kind !== "navigation" && file.centre && { centre: file.centre }),
          grade,
        };
        const span = spans.get(JSON.stringify(entry)) ?? { entry, fromGpsS, untilGpsS };
        spans.set(JSON.stringify(entry), { ...span, untilGpsS: Math.max(span.untilGpsS, untilGpsS) });
      }
    }
    return [...spans.values()].map(({ entry, fromGpsS, untilGpsS }) => ({
      ...entry,
      start: formatUtc(fromGpsS),
      end: formatUtc(untilGpsS),
    }));
  }

  /** What was taken from the file of this name. */
  usesOf(name: string): ProductUse[] {
    const { model, offsets } = this.solution.unknowns;
    const { calibration, loading } = model.equipment;
    const isUsedFor: Record<ProductUse, boolean> = {
      orbits: this.uses.some(({ supply }) => supply.orbits.name === name),
      clocks: this.uses.some(({ supply }) => supply.clocks.name === name),
      antennas:
        calibration?.file === name ||
        this.tracks.some((track) => offsets[track] >= 0 && model.transmitters[track].file === name),
      oceanLoading: loading?.file === name,
    };
    return (Object.keys(isUsedFor) as ProductUse[]).filter((use) => isUsedFor[use]);
  }

  /** Tells which won, where two files of one kind could have served the same time. */
  private noteChoice(products: readonly Product[], findings: Findings): void {
    for (const kind of ["orbits", "clocks"] as const) {
      const files = ofKind(products, kind);
      const overlaps = ({ extent }: (typeof files)[number], use: Use) =>
        extent.fromGpsS < use.untilGpsS && extent.untilGpsS > use.fromGpsS;
      const contests = this.uses.flatMap((use) => {
        const winner = use.supply[kind];
        const isRival = (file: (typeof files)[number]) =>
          file !== winner &&
          overlaps(file, use) &&
          [...winner.extent.letters].some((letter) => file.extent.letters.includes(letter));
        return winner.kind === kind ? files.filter(isRival).map((rival) => ({ winner, rival, use })) : [];
      });
      if (contests.length === 0) continue;
      const described = ({ winner, use }: (typeof contests)[number]) =>
        `${fileName(winner)} (${[winner.centre, kind === "orbits" ? use.supply.orbitGrade : use.supply.clockGrade].filter(Boolean).join(", ")})`;
      const unused = contests
        .filter(({ rival }) => !contests.some(({ winner }) => winner === rival))
        .map(({ rival }) => fileName(rival));
      findings.note(
        "productsOverlap",
        `Several files have ${kind} for the same times. The best were used: ${listed(contests.map(described))}.${unused.length > 0 ? ` Passed over: ${listed(unused)}.` : ""}`,
      );
    }
    const mixed = this.uses.flatMap(({ supply: { orbits, clocks } }) => {
      if (orbits.kind === "navigation" || clocks.kind === "navigation") return [];
      return orbits.centre && clocks.centre && orbits.centre !== clocks.centre
        ? [`${quote(clocks.centre)} with orbits of ${quote(orbits.centre)}`]
        : [];
    });
    if (mixed.length > 0)
      findings.note(
        "mixedCentres",
        `Clocks of ${listed(mixed)} were used. A centre's clocks fit its own orbits better, by some centimetres.`,
      );
  }

  private noteClocks(findings: Findings): void {
    const { tracks } = this.solution.unknowns.model.sightings;
    const filled = this.uses.filter(({ supply }) => supply.clocks.kind === "orbits" && !isForecast(supply.grade));
    if (filled.length > 0 && this.uses.some(({ supply }) => supply.clocks.kind === "clocks")) {
      const names = filled.flatMap((use) => [...use.tracks].map((track) => tracks[track].satellite)).sort();
      const [from, until] = [
        Math.min(...filled.map((use) => use.fromGpsS)),
        Math.max(...filled.map((use) => use.untilGpsS)),
      ].map(formatUtc);
      findings.note(
        "clocksFromOrbitFile",
        `The clock files have no clocks for ${listed(names)} during some or all of ${from} to ${until}. The orbit file's clocks fill that gap.`,
      );
    }
    const sum = (key: "count" | "coarseCount") => this.uses.reduce((all, use) => all + use[key], 0);
    if (sum("coarseCount") <= TELLING_SHARE * sum("count")) return;
    const value = Math.max(...this.uses.map(({ clockStepS }) => clockStepS));
    const detail = `Satellite clocks were interpolated over ${Math.round(value / 60)} minutes, which widens the errors. A 30 s clock file narrows them.`;
    findings.affectWindows({ code: "interpolatedClocks", effect: "note", detail, value, threshold: FINE_CLOCK_STEP_S });
  }

  private noteWander(findings: Findings): void {
    const { tracks } = this.solution.unknowns.model.sightings;
    for (const grade of ["predicted", "broadcast"] as const) {
      const uses = this.uses.filter(({ supply }) => supply.grade === grade);
      if (uses.length === 0) continue;
      const flag = {
        code: `${grade}Orbits`,
        effect: "note" as const,
        detail: `From ${formatUtc(uses[0].fromGpsS)} the orbits and clocks are ${grade} ones, which widens the errors. Rapid or final products narrow them.`,
      };
      if (this.isAllForecasts) findings.affectWindows(flag);
      else findings.note(flag.code, flag.detail);
    }
    const drifting = this.uses
      .filter(({ supply }) => !isForecast(supply.grade))
      .flatMap((use) => [...use.tracks].map((track) => tracks[track]))
      .filter(({ system, bands }) => system.driftingPairs.includes(bands));
    if (drifting.length === 0) return;
    const pairs = listed(drifting.map(({ system, bands }) => `${system.title} bands ${bands[0]} and ${bands[1]}`));
    const detail = `${listed(drifting.map(({ satellite }) => satellite))}: the phases are on ${pairs}, but precise clocks refer to another pair. The two drift apart by centimetres, which widens the errors.`;
    findings.affectWindows({ code: "otherFrequencies", effect: "note", detail });
  }
}
