import { formatUtc, gpsToUnixS } from "../../earth/time-scales.js";
import type { ProductGrade, ProductUse, UsedProduct } from "../../schemas/products.js";
import type { Positioning } from "../../schemas/rinex.js";
import { poorer, type Supply } from "../products/choice.js";
import type { Track } from "../receiver/tracks.js";
import type { Solution } from "./positioning.js";

const CLOCK_KINDS = { clocks: "clockFile", orbits: "orbitFile", navigation: "navigationFile" } as const;

/** The observations that one pairing of orbits and clocks served. */
export interface Use {
  supply: Supply;
  fromGpsS: number;
  untilGpsS: number;
  count: number;
  clockStepS: number;
  tracks: Set<Track>;
}

/** The satellites and the products that a solution used. */
export class Usage {
  /** In order of their first observation. */
  readonly uses: Use[];
  readonly tracks: Set<Track>;
  /** For each satellite whose orbit is that of its centre of mass: the ANTEX file that has it, if one does. */
  readonly satelliteAntennaFiles: (string | undefined)[];
  /** For each cell with a clock: its time, and its poorest grade. */
  private readonly grades: { unixS: number; grade: ProductGrade }[] = [];

  constructor(readonly solution: Solution) {
    const { model, arcs, offsets } = solution.unknowns;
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
            clockStepS: 0,
            tracks: new Set(),
          };
          uses.set(supply, use);
          grade = poorer(grade, supply.grade);
        }
        use.untilGpsS = gpsS;
        use.count++;
        use.clockStepS = Math.max(use.clockStepS, sightings.clockStepS[row]);
        use.tracks.add(sightings.tracks[sightings.track[row]]);
      }
      this.grades.push({ unixS: gpsToUnixS(gpsS), grade });
    }
    this.uses = [...uses.values()];
    this.tracks = new Set(this.uses.flatMap(({ tracks }) => [...tracks]));
    const isNeeded = (track: number) => offsets[track] >= 0 && this.tracks.has(sightings.tracks[track]);
    this.satelliteAntennaFiles = model.transmitters.filter((_, track) => isNeeded(track)).map(({ file }) => file);
  }

  /** The poorest grade of the orbits and clocks that served between two times; undefined if none did. */
  gradeDuring(fromUnixS: number, untilUnixS: number): ProductGrade | undefined {
    // The last seconds of a window hold the first epoch of the next hour of GPS time.
    const grades = this.grades
      .filter(({ unixS }) => unixS >= fromUnixS && unixS < untilUnixS)
      .map(({ grade }) => grade);
    return grades.length > 0 ? (grades.length > 1 ? grades.slice(0, -1) : grades).reduce(poorer) : undefined;
  }

  summary(): Pick<
    Positioning,
    "frame" | "systems" | "clocks" | "productGrade" | "products" | "epochCount" | "satelliteCount" | "phaseResidualRmsM"
  > {
    const kinds = [...new Set(this.uses.map(({ supply }) => CLOCK_KINDS[supply.clocks.kind]))];
    const { orbits } = this.uses.reduce((most, use) => (use.count > most.count ? use : most)).supply;
    return {
      frame: orbits.kind === "orbits" ? orbits.frame : "broadcast",
      systems: [...new Set([...this.tracks].map(({ system }) => system.name))].sort(),
      clocks: kinds.length > 1 ? "mixed" : kinds[0],
      productGrade: this.uses.map(({ supply }) => supply.grade).reduce(poorer),
      products: this.products(),
      epochCount: new Set(this.grades.map(({ unixS }) => unixS)).size,
      satelliteCount: this.tracks.size,
      phaseResidualRmsM: this.solution.residualRmsM,
    };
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
    const { calibration, loading } = this.solution.unknowns.model.equipment;
    const isUsedFor: Record<ProductUse, boolean> = {
      orbits: this.uses.some(({ supply }) => supply.orbits.name === name),
      clocks: this.uses.some(({ supply }) => supply.clocks.name === name),
      antennas: calibration?.file === name || this.satelliteAntennaFiles.includes(name),
      oceanLoading: loading?.file === name,
    };
    return (Object.keys(isUsedFor) as ProductUse[]).filter((use) => isUsedFor[use]);
  }
}
