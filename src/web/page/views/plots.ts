import { type DrawnPanel, drawPanel, type Panel, panelHeight } from "../../../plots/panel.js";
import type { Sheet } from "../../../plots/sheet.js";
import { windowLink } from "../address.js";
import { fill, make } from "../dom.js";
import { problemView } from "../parts.js";

const TIP_GAP = 14;

/** Values under the pointer, and a click that opens their window. A finger cannot hover, so its tap shows a link. */
function answerPointer(figure: HTMLElement, tip: HTMLElement, drawn: () => DrawnPanel | undefined): void {
  let isTouch = false;
  function read(event: MouseEvent) {
    const box = figure.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const reading = drawn()?.readAt(x, y);
    tip.hidden = !reading;
    figure.classList.toggle("opens", Boolean(reading?.windowTime));
    if (!reading) return undefined;
    const href = reading.windowTime && windowLink(reading.windowTime);
    const link = href && isTouch && make("a", { href }, "Open this window");
    fill(tip, ...reading.lines.map((line, i) => make(i ? "span" : "strong", {}, line)), link);
    const left = x + TIP_GAP + tip.offsetWidth > box.width ? x - TIP_GAP - tip.offsetWidth : x + TIP_GAP;
    const top = y - TIP_GAP - tip.offsetHeight;
    Object.assign(tip.style, { left: `${Math.max(0, left)}px`, top: `${top < 0 ? y + TIP_GAP : top}px` });
    return href;
  }
  figure.onpointerdown = figure.onpointermove = (event) => {
    isTouch = event.pointerType === "touch";
    if (!isTouch) read(event);
  };
  figure.onpointerleave = () => {
    tip.hidden ||= !isTouch;
  };
  figure.onclick = (event) => {
    if (event.target instanceof HTMLAnchorElement) return;
    for (const other of document.querySelectorAll<HTMLElement>(".tip")) other.hidden = true;
    const href = read(event);
    if (href && !isTouch) location.hash = href;
  };
}

/** Drawn at the width that it gets, so that its text is as large on a phone as on a desktop. */
function figureOf(panel: Panel, grade: Sheet["grade"]): HTMLElement {
  const figure = make("figure", { className: panel.wide ? "wide" : "" });
  const tip = make("div", { className: "tip", role: "tooltip", hidden: true });
  let [drawn, drawnWidth]: [DrawnPanel | undefined, number] = [undefined, 0];
  figure.style.height = `${panelHeight(panel)}px`;
  const observer = new ResizeObserver(() => {
    if (!figure.isConnected) return observer.disconnect();
    if (figure.clientWidth === drawnWidth) return;
    drawnWidth = figure.clientWidth;
    try {
      drawn = drawPanel(panel, drawnWidth, grade);
      // The panel has escaped the users' text in it.
      figure.innerHTML = drawn.svg;
      figure.append(tip);
    } catch (error) {
      fill(figure, problemView(`${panel.title}: not drawn`, error));
    }
  });
  observer.observe(figure);
  answerPointer(figure, tip, () => drawn);
  return figure;
}

/** The panels of the SVG download, drawn here so that they can answer the pointer. */
export const plotsOf = ({ panels, grade }: Sheet): HTMLElement =>
  make("div", { className: "plots" }, ...panels.map((panel) => figureOf(panel, grade)));
