import type { Flag, Grade } from "../schemas/retrieval-result.js";
import { wrapped } from "../wording/text.js";
import { drawPanel, type Panel, panelHeight } from "./panel.js";
import { CHARACTER_WIDTH_EM, COLORS, element, escaped, FONT, GRADE_COLORS, label } from "./svg.js";

export interface Sheet {
  title: string;
  subtitle: string;
  /** The grade in words, in the colour of the worst, above the flags that lowered it. */
  verdict?: { grade: Grade; text: string; flags: Flag[] };
  panels: Panel[];
  /** The grade that holds for everything in the panels. */
  grade?: Grade;
  footnote: string;
}

const PANEL_WIDTH = 460;
const MARGIN = 16;
const GAP = 12;
const WIDTH = 2 * PANEL_WIDTH + GAP + 2 * MARGIN;
const LEFT = MARGIN + 8;
const LINE_HEIGHT = 18;
const LINE_CHARACTERS = Math.floor((WIDTH - 2 * LEFT - 24) / (FONT["font-size"] * CHARACTER_WIDTH_EM));

function banner({ grade, text, flags }: NonNullable<Sheet["verdict"]>, top: number) {
  const { ink, ground } = GRADE_COLORS[grade];
  const lines = flags
    .filter(({ effect }) => effect !== "note")
    .flatMap(({ detail }) => wrapped(detail, LINE_CHARACTERS));
  const height = 30 + lines.length * LINE_HEIGHT;
  const markup = [
    element("rect", { x: LEFT, y: top, width: WIDTH - 2 * LEFT, height, rx: 6, fill: ground }),
    label(LEFT + 12, top + 20, text, { fill: ink, "font-weight": 700, "font-size": 14 }),
    ...lines.map((line, i) => label(LEFT + 12, top + 20 + (i + 1) * LINE_HEIGHT, line, { fill: ink })),
  ];
  return { markup, height: height + GAP };
}

/** Two abreast, and the wide ones alone. */
function placed(panels: Panel[], grade: Grade | undefined, top: number) {
  let [y, bottom, isRight] = [top, top, false];
  const markup = panels.map((panel) => {
    if (panel.wide || !isRight) [y, isRight] = [bottom, false];
    const corner = { x: MARGIN + (isRight ? PANEL_WIDTH + GAP : 0), y };
    [bottom, isRight] = [y + panelHeight(panel) + GAP, !isRight && !panel.wide];
    return drawPanel(panel, panel.wide ? WIDTH - 2 * MARGIN : PANEL_WIDTH, grade, corner).svg;
  });
  return { markup, bottom };
}

/** Panels under a heading, on a white card that is as readable on a dark page as on a light one. */
export function sheetSvg({ title, subtitle, verdict, panels, grade, footnote }: Sheet): string {
  const headingHeight = 74;
  const notice = verdict ? banner(verdict, headingHeight) : { markup: [], height: 0 };
  const { markup, bottom } = placed(panels, grade, headingHeight + notice.height);
  const notes = wrapped(footnote, LINE_CHARACTERS + 16);
  const height = bottom + notes.length * LINE_HEIGHT + GAP;
  const size = { width: WIDTH, height, viewBox: `0 0 ${WIDTH} ${height}` };
  const card = { x: 0.5, y: 0.5, width: WIDTH - 1, height: height - 1, rx: 10, fill: "#fff", stroke: COLORS.pale };
  const svg = element(
    "svg",
    { xmlns: "http://www.w3.org/2000/svg", ...size, ...FONT, role: "img" },
    element("title", {}, escaped([title, verdict?.text].filter(Boolean).join(". "))),
    element("rect", card),
    label(LEFT, 38, title, { "font-size": 20, "font-weight": 700 }),
    label(LEFT, 60, subtitle, { "font-size": 14, fill: COLORS.grey }),
    ...notice.markup,
    ...markup,
    ...notes.map((note, i) => label(LEFT, bottom + 10 + i * LINE_HEIGHT, note, { "font-size": 12, fill: COLORS.grey })),
  );
  return `${svg}\n`;
}
