import { BackgroundSearch, type Span } from "../background/index.js";
import { InputError } from "../errors.js";
import type { StreamedFile } from "../formats/compression/chunks.js";
import type { NamedBytes } from "../formats/text/decode.js";
import type { TimedBackground } from "../schemas/background.js";
import type { Station } from "../schemas/fields.js";
import type { Findings } from "./findings.js";

export interface BackgroundFiles {
  /** Files of weather models or radiosondes, beside any among the run's own. The run fails if they do not cover it. */
  backgroundFiles?: readonly StreamedFile[];
  /** The same, to be used only where there are no others, and if they cover the run. */
  storedBackgrounds?: readonly NamedBytes[];
}

/** @param found among the run's files. A sonde there may lie in the station's folder for other ends, so its miss is only told. */
export function backgroundsOfRun(
  found: readonly NamedBytes[],
  { backgroundFiles = [], storedBackgrounds = [] }: BackgroundFiles,
  station: Station,
  span: Span,
  findings: Findings,
): TimedBackground[] | undefined {
  for (const files of [[...found, ...backgroundFiles], storedBackgrounds]) {
    if (!files.length) continue;
    const search = new BackgroundSearch(station, span, files);
    const { backgrounds } = search;
    if (backgrounds.length) return backgrounds;
    if (files !== storedBackgrounds && (search.hasModel || backgroundFiles.length))
      throw new InputError(search.refusal);
    findings.note("backgroundLeftOut", search.refusal);
  }
  return undefined;
}
