import type { Span } from "../earth/iso-time.js";
import { gpsToUnixS } from "../earth/time-scales.js";
import { InputError } from "../errors.js";
import { Damage } from "../formats/columns/damage.js";
import { LineReader } from "../formats/columns/line-reader.js";
import { recognise } from "../formats/columns/recognise.js";
import { ObservationHeader } from "../formats/rinex/observation-header.js";
import { readEpochs } from "../formats/rinex/observations.js";
import { looksLikeWeatherTable } from "../formats/weather-table.js";
import type { FileKind } from "../schemas/rinex.js";
import { type GnssFile, plainFiles } from "./plain-files.js";
import { strayEpochs } from "./receiver/stray-epochs.js";

export interface Survey {
  kinds: FileKind[];
  /** Of the observations. It comes from their epochs, as headers are often wrong about it. */
  span?: Span;
  /** Of the first observation file that has one. */
  markerName?: string;
}

function surveyObservations(lines: LineReader, survey: Survey): void {
  const damage = new Damage();
  const header = new ObservationHeader(lines, damage, () => false);
  survey.markerName ||= header.setup.markerName || undefined;
  const timesS: number[] = [];
  for (const { gpsS, records } of readEpochs(lines, header, damage)) if (records.length > 0) timesS.push(gpsS);
  const strays = strayEpochs(timesS);
  for (const [i, gpsS] of timesS.entries()) {
    if (strays.has(i)) continue;
    const unixS = gpsToUnixS(gpsS);
    const { fromUnixS = unixS, untilUnixS = unixS } = survey.span ?? {};
    survey.span = { fromUnixS: Math.min(fromUnixS, unixS), untilUnixS: Math.max(untilUnixS, unixS) };
  }
}

/** What a run's files are, without decoding their values. It tells of no fault: the run itself does. */
export function surveyFiles(files: readonly GnssFile[]): Survey {
  const survey: Survey = { kinds: [] };
  for (const { kind, head, chunks } of plainFiles(files)) {
    const found = kind === "unknown" && looksLikeWeatherTable(head) ? "meteorological" : kind;
    if (!survey.kinds.includes(found)) survey.kinds.push(found);
    try {
      const lines = new LineReader(chunks);
      while (kind === "observations" && recognise(lines) === kind) surveyObservations(lines, survey);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    } finally {
      chunks.return(undefined);
    }
  }
  return survey;
}
