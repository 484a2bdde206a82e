import { BackgroundSearch } from "../background/index.js";
import type { Span } from "../earth/iso-time.js";
import { InputError } from "../errors.js";
import type { StreamedFile } from "../formats/compression/chunks.js";
import { looksLikeSoundings } from "../formats/soundings/index.js";
import type { NamedBytes } from "../formats/text/decode.js";
import type { TimedBackground } from "../schemas/background.js";
import type { Station } from "../schemas/fields.js";
import { type Findings, quoteName } from "./findings.js";

export interface BackgroundFiles {
  /** Files of weather models or radiosondes, beside any among the run's own. The run fails if they do not cover it. */
  backgroundFiles?: readonly StreamedFile[];
  /** The same, to be used only where there are no others, and if they cover the run. */
  storedBackgrounds?: readonly NamedBytes[];
  /** Whether radiosondes among the run's own files serve too. Those in a station's folder may be there to check it by. */
  usesOwnSondes?: boolean;
}

/** @param own those among the run's own files. A sonde there that misses the run is only told of. */
export function backgroundsOfRun(
  own: readonly NamedBytes[],
  { backgroundFiles = [], storedBackgrounds = [], usesOwnSondes }: BackgroundFiles,
  station: Station,
  span: Span,
  findings: Findings,
): TimedBackground[] | undefined {
  const used = own.filter(({ name, bytes }) => {
    if (usesOwnSondes || !looksLikeSoundings(bytes)) return true;
    findings.note(
      "sondesLeftOut",
      `${quoteName(name)}: Radiosondes serve as the background only when they are named as such.`,
    );
    return false;
  });
  for (const files of [[...used, ...backgroundFiles], storedBackgrounds]) {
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
