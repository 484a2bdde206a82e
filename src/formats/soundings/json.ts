import { InputError } from "../../errors.js";
import { Ascent } from "../../schemas/ascent.js";
import { check } from "../../schemas/check.js";
import { within } from "../text/decode.js";
import { parseJson } from "../text/json.js";

const LEVEL_KEYS = ["altitudeM", "pressureHpa", "temperatureK", "vaporPressureHpa"] as const;
const MISSING = -9999;

function checkAscent(value: unknown, pointer: string): Ascent {
  for (const key of LEVEL_KEYS) {
    const levels = (value as Record<string, unknown> | null)?.[key];
    if (Array.isArray(levels)) for (const [i, level] of levels.entries()) if (level === MISSING) levels[i] = null;
  }
  const ascent = check(Ascent, value, pointer);
  const count = ascent.altitudeM.length;
  for (const key of LEVEL_KEYS) {
    if (ascent[key].length === count) continue;
    throw InputError.at(`${pointer}/${key}`, `Got ${ascent[key].length} values; altitudeM has ${count}.`);
  }
  return ascent;
}

/** Raysonde's own form: one ascent, a list of them, or one on each line. Pointers count ascents from 0. */
export function* readJsonAscents(text: string): Generator<Ascent> {
  const lines = text.split("\n");
  const first = lines.find((line) => line.trim())?.trim() ?? "";
  if (!(first.startsWith("{") && first.endsWith("}"))) {
    for (const [i, value] of [parseJson(text)].flat().entries()) yield checkAscent(value, `/${i}`);
    return;
  }
  let count = 0;
  for (const [i, line] of lines.entries()) {
    if (line.trim()) yield within(`line ${i + 1}`, () => checkAscent(parseJson(line), `/${count++}`));
  }
}
