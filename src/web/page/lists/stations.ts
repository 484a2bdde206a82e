import type { StationSummary } from "../../../schemas/station.js";
import { currentAddress, linkTo } from "../address.js";
import { isOutage, listItems } from "../api.js";
import { byId, fill, make, onSubmit } from "../dom.js";
import { ago, badge } from "../parts.js";

const PAGE_SIZE = 50;
const REFRESH_MS = 30_000;
const card = byId("stations", HTMLElement);
const list = byId("station-list", HTMLElement);
const more = byId("more-stations", HTMLElement);

let wanted = PAGE_SIZE;
let loading = new AbortController();

function item({ id, newest, quiet }: StationSummary): HTMLElement {
  const water = newest && newest.grade !== "rejected" && `${newest.precipitableWaterMm.toFixed(1)} mm`;
  const about = [water, newest ? ago(newest.ageS) : "no profile yet"].filter(Boolean).join(", ");
  const link = make(
    "a",
    { href: linkTo({ station: id }), ariaCurrent: String(id === currentAddress().station) },
    make("strong", {}, id),
    make("span", {}, quiet && badge("quiet"), newest && badge(newest.grade)),
    make("span", { className: "hint" }, about),
  );
  return make("li", {}, link);
}

export async function showStations(): Promise<void> {
  loading.abort();
  loading = new AbortController();
  const { signal } = loading;
  const note = byId("stations-note", HTMLElement);
  try {
    const listed = await listItems<StationSummary>("v1/stations", wanted, signal);
    const focused = [...list.querySelectorAll("a")].find((link) => link === document.activeElement)?.href;
    fill(list, ...listed.items.map(item));
    [...list.querySelectorAll("a")].find(({ href }) => href === focused)?.focus({ preventScroll: true });
    [card.hidden, more.hidden, note.textContent] = [!listed.items.length, !listed.more, ""];
  } catch (error) {
    if (isOutage(error)) note.textContent = `${error.message} This list may be out of date.`;
    else if (!signal.aborted) card.hidden = true;
  }
}

export function setUpStations(): void {
  byId("station-page", HTMLElement).addEventListener("click", () => {
    wanted += PAGE_SIZE;
    showStations();
  });
  onSubmit(byId("station-form", HTMLFormElement), () => {
    location.hash = linkTo({ station: byId("station-id", HTMLInputElement).value.trim() });
  });
  setInterval(() => document.hidden || showStations(), REFRESH_MS);
}
