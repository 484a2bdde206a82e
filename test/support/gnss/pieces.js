// Observations as the files that a receiver would have written one after another.
import { Damage } from "../../../dist/formats/columns/damage.js";
import { LineReader } from "../../../dist/formats/columns/line-reader.js";
import { unpack } from "../../../dist/formats/compression/unpack.js";
import { ObservationHeader } from "../../../dist/formats/rinex/observation-header.js";
import { readEpochs } from "../../../dist/formats/rinex/observations.js";
import { observationLines, toFile } from "./write.js";

/** A file's `{header, epochs}`, as `observationLines` takes them. */
export function readRecording(bytes, systems = "CEGR") {
  const lines = new LineReader(unpack(bytes));
  const header = new ObservationHeader(lines);
  const epochs = Array.from(readEpochs(lines, header, new Damage()), ({ gpsS, records }) => ({
    gpsS,
    records: records
      .filter(({ satellite }) => systems.includes(satellite[0]))
      .map(({ satellite, values, lossOfLock }) => ({
        satellite,
        values: Array.from(values, (value) => value || undefined),
        lostLock: Array.from(lossOfLock, (flags) => flags & 1),
      })),
  }));
  const { markerName, antennaType, offsetEastNorthUpM, approximatePositionM: positionM } = header.setup;
  const types = Object.fromEntries([...systems].map((system) => [system, header.typesOf(system)]));
  const antennaHeightM = offsetEastNorthUpM[2];
  return { header: { markerName, antennaType, antennaHeightM, positionM, types, timeSystem: "GPS" }, epochs };
}

/** One file for each stretch of so many seconds, in order of time. */
export function piecesOf({ header, epochs }, lengthS) {
  const groups = new Map();
  for (const epoch of epochs.filter(({ records }) => records.length)) {
    const index = Math.floor(epoch.gpsS / lengthS);
    groups.set(index, [...(groups.get(index) ?? []), epoch]);
  }
  return [...groups.values()].map((group, i) => toFile(`piece-${i}.rnx`, observationLines(header, group)));
}

/** The items, reversed within each group of so many: none can come later, and still within its group. */
export const reversedInGroups = (items, size) =>
  items.map((_, i) => items[Math.min(i - (i % size) + size, items.length) - 1 - (i % size)]);
