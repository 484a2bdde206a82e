import { CHARACTER_WIDTH_EM, COLORS, element, HATCH, label } from "./svg.js";

export interface Key {
  text: string;
  color: string;
  dash?: string;
  /** Opacity of an error band behind the line. */
  band?: number;
  /** A marker in place of the line. */
  symbol?: keyof typeof SYMBOLS;
}

/** Lays itself out in the width that it is given. */
export type Legend = (width: number) => { markup: string; height: number };

const DISC = "M-4,0a4,4 0 1 0 8,0a4,4 0 1 0 -8,0";
const SYMBOLS = {
  circle: { d: DISC },
  ring: { d: DISC, fill: "#fff" },
  triangle: { d: "M0,-5L5,4L-5,4Z" },
  times: { d: "M-4,-4L4,4M-4,4L4,-4" },
  hatch: { d: "M-14,-6h22v12h-22Z", fill: HATCH.fill, "stroke-width": 0.5 },
};
const FONT_SIZE = 12;
const ROW_HEIGHT = 18;
const SAMPLE_WIDTH = 22;
const SMALL = { "font-size": FONT_SIZE };

const textWidth = (text: string): number => Math.round(text.length * FONT_SIZE * CHARACTER_WIDTH_EM);

function sample({ color, dash, band, symbol }: Key, x: number, y: number): string {
  const stroke = { stroke: color, "stroke-width": 2 };
  if (symbol)
    return element("path", { transform: `translate(${x + 14},${y})`, fill: color, ...stroke, ...SYMBOLS[symbol] });
  const behind = band && element("rect", { x, y: y - 6, width: SAMPLE_WIDTH, height: 12, fill: color, opacity: band });
  return (behind || "") + element("path", { d: `M${x},${y}h${SAMPLE_WIDTH}`, "stroke-dasharray": dash, ...stroke });
}

/** Plot's own legends are HTML, which an SVG file cannot hold. */
export const keyLegend =
  (keys: Key[], top = 0): Legend =>
  (width) => {
    let [x, y] = [0, top + ROW_HEIGHT / 2];
    const parts = keys.map((key) => {
      const needed = SAMPLE_WIDTH + 19 + textWidth(key.text);
      if (x > 0 && x + needed > width) [x, y] = [0, y + ROW_HEIGHT];
      const left = x;
      x += needed;
      return sample(key, left, y) + label(left + SAMPLE_WIDTH + 5, y + 4, key.text, SMALL);
    });
    return { markup: parts.join(""), height: y + ROW_HEIGHT / 2 };
  };

/** A bar of colours with the bounds between them written below, and under that the keys. */
export const classLegend =
  (colors: string[], bounds: number[], unit: string, keys: Key[]): Legend =>
  (fullWidth) => {
    const width = Math.floor(Math.min(390, fullWidth - 50) / colors.length);
    const boxes = colors.map((fill, i) =>
      element("rect", { x: i * width, y: 2, width, height: 10, fill, stroke: COLORS.pale, "stroke-width": 0.5 }),
    );
    const texts = bounds.map((bound) => String(bound).replace("-", "−"));
    const crowded = texts.some((text) => textWidth(text) > width - 4);
    // Every other one: of amounts the round ones, and of departures a pair about zero.
    const isKept = (i: number) => (bounds[0] > 0 ? i % 2 : Math.min(i, bounds.length - 1 - i) % 2 === 0);
    const ticks = texts.map((text, i) =>
      crowded && !isKept(i) ? "" : label((i + 1) * width, 26, text, { ...SMALL, "text-anchor": "middle" }),
    );
    const { markup, height } = keyLegend(keys, 30)(fullWidth);
    return { markup: [...boxes, ...ticks, label(colors.length * width + 8, 12, unit, SMALL), markup].join(""), height };
  };
