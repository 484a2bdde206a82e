import { printable } from "../wording/text.js";

/** Okabe and Ito's colours, which stay apart under every common colour blindness. */
export const COLORS = {
  blue: "#0072b2",
  vermilion: "#d55e00",
  green: "#009e73",
  purple: "#cc79a7",
  orange: "#e69f00",
  sky: "#56b4e9",
  ink: "#1c2530",
  grey: "#5f6b78",
  pale: "#dde2e8",
};

const SERIES_COLORS = [
  COLORS.blue,
  COLORS.vermilion,
  COLORS.green,
  COLORS.purple,
  COLORS.orange,
  COLORS.sky,
  COLORS.ink,
];

export const DISTINCT_SERIES = 2 * SERIES_COLORS.length;

/** The colours, then the same again dashed. */
export const seriesLook = (index: number): { color: string; dash?: string } => ({
  color: SERIES_COLORS[index % SERIES_COLORS.length],
  dash: index % DISTINCT_SERIES < SERIES_COLORS.length ? undefined : "3 4",
});

export const GRADE_COLORS = {
  good: { ink: "#005f46", ground: "#dcf3ea" },
  degraded: { ink: "#6b4200", ground: "#ffe2a3" },
  rejected: { ink: "#ffffff", ground: "#b3261e" },
};

export const FONT = { "font-family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", "font-size": 13 };

/** A generous mean, since no font is at hand to measure. */
export const CHARACTER_WIDTH_EM = 0.56;

type Attributes = Record<string, string | number | undefined>;

export const escaped = (text: string): string =>
  printable(text).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** `markup` is taken as it is; users' text goes through `label` or `escaped`. */
export function element(name: string, attributes: Attributes, ...markup: string[]): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? "" : ` ${key}="${escaped(String(value))}"`,
  );
  return `<${name}${written.join("")}>${markup.join("")}</${name}>`;
}

export const label = (x: number, y: number, text: string, attributes: Attributes = {}): string =>
  element("text", { x, y, fill: COLORS.ink, ...attributes }, escaped(text));

export const shortened = (text: string, most: number): string =>
  [...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text;

/** Marks what must not be taken at its word. It leaves the colours beneath as they are. */
export const HATCH = {
  fill: "url(#hatch)",
  definition: element(
    "pattern",
    { id: "hatch", width: 7, height: 7, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
    element("path", { d: "M1,0v7", stroke: COLORS.ink, "stroke-width": 0.8, opacity: 0.45 }),
    element("path", { d: "M2,0v7", stroke: "#fff", "stroke-width": 0.8, opacity: 0.5 }),
  ),
};
