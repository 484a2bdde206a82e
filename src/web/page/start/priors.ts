import type { PriorSummary } from "../../../schemas/prior.js";
import { counted } from "../../../wording/text.js";
import { listItems } from "../api.js";
import { byId, fill, make } from "../dom.js";

const select = byId("prior", HTMLSelectElement);
const [builtIn] = select.options;

export const chosenPrior = (): string | undefined => select.value || undefined;

export async function showPriors(): Promise<void> {
  // The list of jobs tells of an outage or a missing key.
  const listed = await listItems<PriorSummary>("v1/priors", Number.POSITIVE_INFINITY).catch(() => undefined);
  if (!listed) return;
  const chosen = select.value;
  const texts = new Map(
    listed.items.map(({ name, ascentCount }) => [name, `${name} (${counted(ascentCount, "ascent")})`]),
  );
  // A deleted prior stays chosen, and is refused by name: to fall back on another would pass unnoticed.
  if (chosen && !texts.has(chosen)) texts.set(chosen, `${chosen} (deleted)`);
  fill(select, builtIn, ...Array.from(texts, ([value, text]) => make("option", { value }, text)));
  select.value = chosen;
}
