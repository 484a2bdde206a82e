import { InputError } from "../../errors.js";
import type { Ascent, SkippedAscents } from "../../schemas/ascent.js";
import { decodeText, type NamedBytes, within } from "../text/decode.js";
import { looksLikeJson } from "../text/json.js";
import { readJsonAscents } from "./json.js";

export interface Soundings {
  ascents: Ascent[];
  skipped: SkippedAscents;
}

/** The ascents in radiosonde files, each recognised by its content. */
export function readSoundings(files: NamedBytes[]): Soundings {
  const ascents = files.flatMap(({ name, bytes }) =>
    within(name, () => {
      const text = decodeText(bytes);
      if (!looksLikeJson(text)) throw new InputError("Not a list of ascents in JSON or JSON Lines.");
      return [...readJsonAscents(text)];
    }),
  );
  return { ascents, skipped: [] };
}
