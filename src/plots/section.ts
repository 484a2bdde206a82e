import * as Plot from "@observablehq/plot";
import { extent } from "../formats/table/numbers.js";

/** One window of a time-height section, with a value at each height. */
export interface Slice {
  x1: Date;
  x2: Date;
  values: number[];
}

export interface Classes {
  bounds: number[];
  colors: string[];
}

const SAMPLE_COUNT = 160;

/** The least of 1, 2, 2.5 or 5 times a power of ten that is at least `least`. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 0.001)));
  return ([1, 2, 2.5, 5].find((factor) => factor * power >= least) ?? 10) * power;
}

function classes(multiples: number[], step: number, scheme: Plot.ColorScheme): Classes {
  const bounds = multiples.map((multiple) => Number((multiple * step).toPrecision(3)));
  const scale = Plot.scale({ color: { type: "threshold", domain: bounds, scheme } });
  return { bounds, colors: [...(scale.range ?? [])] };
}

/** Light for dry and dark for moist, so that the order survives any colour blindness. */
export function amountClasses(slices: Slice[]): Classes {
  const [, greatest] = extent(slices.flatMap(({ values }) => values));
  const step = roundStep(Math.max(greatest, 0) / 16);
  const count = Math.max(2, Math.ceil(greatest / step) - 1);
  return classes(
    Array.from({ length: count }, (_, i) => i + 1),
    step,
    "ylgnbu",
  );
}

/** Brown for drier and blue-green for moister, about a neutral class at zero. */
export function departureClasses(slices: Slice[]): Classes {
  const [least, greatest] = extent(slices.flatMap(({ values }) => values));
  return classes([-7, -5, -3, -1, 1, 3, 5, 7], roundStep(Math.max(-least, greatest, 0) / 9), "brbg");
}

/** Cells of one class that lie above one another are drawn as one, which keeps a long series small. */
export function sectionMark(slices: Slice[], heightsKm: number[], { bounds, colors }: Classes): Plot.Markish {
  const [baseKm, topKm] = [heightsKm[0], heightsKm[heightsKm.length - 1]];
  const stepKm = (topKm - baseKm) / SAMPLE_COUNT;
  const cells = slices.flatMap(({ x1, x2, values }) => {
    const column: { x1: Date; x2: Date; y1: number; y2: number; color: string }[] = [];
    for (let i = 0, level = 0; i < SAMPLE_COUNT && stepKm > 0; i++) {
      const middleKm = baseKm + (i + 0.5) * stepKm;
      while (heightsKm[level + 1] < middleKm) level++;
      const share = (middleKm - heightsKm[level]) / (heightsKm[level + 1] - heightsKm[level]);
      const value = values[level] + share * (values[level + 1] - values[level]);
      const color = colors[bounds.filter((bound) => bound <= value).length];
      if (column.at(-1)?.color !== color) column.push({ x1, x2, y1: baseKm + i * stepKm, y2: 0, color });
      column[column.length - 1].y2 = baseKm + (i + 1) * stepKm;
    }
    return column;
  });
  return Plot.rect(cells, { x1: "x1", x2: "x2", y1: "y1", y2: "y2", fill: "color", shapeRendering: "crispEdges" });
}
