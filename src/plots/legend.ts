import { CHARACTER_WIDTH_EM, COLORS, element, label } from "./svg.js";

export interface Key {
  text: string;
  color: string;
  dash?: string;
  /** Opacity of an error band behind the line. */
  band?: number;
  /** A marker in place of the line. */
  symbol?: keyof typeof SYMBOLS;
}

export interface Legend {
  markup: string;
  height: number;
}

const SYMBOLS = {
  circle: "M-4,0a4,4 0 1 0 8,0a4,4 0 1 0 -8,0",
  triangle: "M0,-5L5,4L-5,4Z",
  times: "M-4,-4L4,4M-4,4L4,-4",
};
const FONT_SIZE = 12;
const ROW_HEIGHT = 18;
const SAMPLE_WIDTH = 22;

function sample({ color, dash, band, symbol }: Key, x: number, y: number): string {
  const stroke = { stroke: color, "stroke-width": 2 };
  if (symbol)
    return element("path", { d: SYMBOLS[symbol], transform: `translate(${x + 14},${y})`, fill: color, ...stroke });
  const behind = band && element("rect", { x, y: y - 6, width: SAMPLE_WIDTH, height: 12, fill: color, opacity: band });
  return (behind || "") + element("path", { d: `M${x},${y}h${SAMPLE_WIDTH}`, "stroke-dasharray": dash, ...stroke });
}

/** Plot's own legends are HTML, which an SVG file cannot hold. */
export function keyLegend(keys: Key[], width: number): Legend {
  let [x, y] = [0, ROW_HEIGHT / 2];
  const parts = keys.map((key) => {
    const needed = Math.round(SAMPLE_WIDTH + 16 + key.text.length * FONT_SIZE * CHARACTER_WIDTH_EM);
    if (x > 0 && x + needed > width) [x, y] = [0, y + ROW_HEIGHT];
    const left = x;
    x += needed;
    return sample(key, left, y) + label(left + SAMPLE_WIDTH + 5, y + 4, key.text, { "font-size": FONT_SIZE });
  });
  return { markup: parts.join(""), height: y + ROW_HEIGHT / 2 };
}

/** A bar of colours, with the bounds between them written below. */
export function classLegend(colors: string[], bounds: number[], unit: string): Legend {
  const width = Math.floor(390 / colors.length);
  const small = { "font-size": FONT_SIZE };
  const boxes = colors.map((fill, i) =>
    element("rect", { x: i * width, y: 2, width, height: 10, fill, stroke: COLORS.pale, "stroke-width": 0.5 }),
  );
  const texts = bounds.map((bound) => String(bound).replace("-", "−"));
  const crowded = texts.some((text) => text.length * FONT_SIZE * CHARACTER_WIDTH_EM > width - 8);
  const ticks = texts.map((text, i) =>
    crowded && bounds[0] > 0 && i % 2 === 0
      ? ""
      : label((i + 1) * width, 26, text, { ...small, "text-anchor": "middle" }),
  );
  return { markup: [...boxes, ...ticks, label(colors.length * width + 8, 12, unit, small)].join(""), height: 30 };
}
