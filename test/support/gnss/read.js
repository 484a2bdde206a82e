import { readAntex } from "../../../src/formats/antex.js";
import { readBlq } from "../../../src/formats/blq.js";
import { Damage } from "../../../src/formats/columns/damage.js";
import { LineReader } from "../../../src/formats/columns/line-reader.js";
import { recognise } from "../../../src/formats/columns/recognise.js";
import { streamFiles } from "../../../src/formats/compression/unpack.js";
import { readClocks } from "../../../src/formats/rinex/clock.js";
import { readMeteorological } from "../../../src/formats/rinex/meteorological.js";
import { readNavigation } from "../../../src/formats/rinex/navigation.js";
import { ObservationHeader } from "../../../src/formats/rinex/observation-header.js";
import { readEpochs } from "../../../src/formats/rinex/observations.js";
import { readSp3 } from "../../../src/formats/sp3.js";

/** The values that are there, as `{type: [value, loss of lock]}`. */
const present = ({ types, values, lossOfLock }) =>
  Object.fromEntries(types.flatMap((type, i) => (Number.isNaN(values[i]) ? [] : [[type, [values[i], lossOfLock[i]]]])));

const READERS = {
  observations(lines, damage) {
    const header = new ObservationHeader(lines, damage);
    const epochs = Array.from(readEpochs(lines, header, damage), ({ gpsS, flag, records }) => ({
      gpsS,
      flag,
      records: Object.fromEntries(records.map((record) => [record.satellite, present(record)])),
    }));
    const { setup, glonassChannels } = header;
    const scaleFactors = header.typesOf("G").map((type) => header.scaleFactorOf("G", type));
    return { header: { setup, glonassChannels, scaleFactors }, epochs };
  },
  orbits: readSp3,
  clocks: readClocks,
  meteorological: readMeteorological,
  navigation: readNavigation,
  oceanLoading: (lines, damage) => ({ sites: readBlq(lines, damage) }),
  antennas: (lines, damage) => ({ antennas: readAntex(lines, damage) }),
  unknown: () => ({}),
};

/** All that the reader of a file's kind makes of it. */
export function readGnss(bytes) {
  const [lines, damage] = [new LineReader(streamFiles({ name: "", bytes }, 2 ** 32).next().value.bytes), new Damage()];
  const kind = recognise(lines);
  return { kind, ...READERS[kind](lines, damage), damage };
}
