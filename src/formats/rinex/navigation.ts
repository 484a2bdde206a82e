import { headerLines, satelliteAt } from "../columns/fields.js";
import type { LineReader } from "../columns/line-reader.js";
import { startsAnotherFile } from "../columns/recognise.js";

/** The GLONASS frequency channels in a RINEX navigation file: the last field of each record's third line. */
export function readGlonassChannels(lines: LineReader): Map<string, number> {
  let first = "";
  for (const line of headerLines(lines)) first ||= line;
  const isVersion2 = Number.parseFloat(first) < 3;
  const channels = new Map<string, number>();
  let satellite: string | undefined;
  let recordLine = 0;
  let hasChannel = true;
  while (lines.next() && !startsAnotherFile(lines)) {
    if (lines.isBlank()) continue;
    recordLine++;
    // RINEX 4 announces each record; only those of the FDMA signals have a channel.
    if (lines.text(0, 1) === ">") hasChannel = /^> EPH R.. FDMA/.test(lines.text());
    if (!lines.isBlank(0, 2)) {
      recordLine = 1;
      if (!isVersion2) satellite = satelliteAt(lines, 0);
      else satellite = first[20] === "G" ? `R${lines.text(0, 2).replace(" ", "0")}` : undefined;
    } else if (recordLine === 3 && satellite?.[0] === "R" && hasChannel) {
      const channel = isVersion2 ? lines.fullField(60, 79) : lines.fullField(61, 80);
      if (Number.isInteger(channel) && channel >= -7 && channel <= 24) channels.set(satellite, channel);
    }
  }
  return channels;
}
