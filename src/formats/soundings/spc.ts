import { InputError } from "../../errors.js";
import { shortTimeMs } from "../text/calendar.js";
import { type Line, linesOf, quoted } from "../text/lines.js";
import { type Level, numberAt, type Report, toKelvin, vaporPressureHpa } from "./report.js";

const TITLE = /^(\S+) +(\d{6}\/\d{4})(?: +(-?\d+\.\d+), *(-?\d+\.\d+))?/;
/** Pressure, height, temperature, dew point, wind direction and speed. */
const COLUMN_COUNT = 6;

export const looksLikeSpc = (head: string): boolean => /^[ \t]*%RAW%/im.test(head);

function readLevel({ line, text }: Line): Level {
  const fields = text.split(",");
  if (fields.length < COLUMN_COUNT)
    throw new InputError(`Line ${line} has not the six values of SPC: ${quoted(text)}.`);
  const [pressureHpa, altitudeM, celsius, dewPointC] = fields.slice(0, 4).map((field) => numberAt(line, field));
  const temperatureK = toKelvin(celsius);
  return { pressureHpa, altitudeM, temperatureK, vaporPressureHpa: vaporPressureHpa(null, toKelvin(dewPointC)) };
}

/** The text of NOAA's Storm Prediction Center and of SHARPpy: %TITLE%, then the levels from %RAW% to %END%. */
export function* readSpc(text: string): Generator<Report> {
  let report: Report = { levels: [] };
  let section = "";
  const unfinished = () => ({ ...report, fault: "It stops before its %END% line." });
  for (const { line, text: padded } of linesOf(text)) {
    const content = padded.trim();
    const mark = /^%(TITLE|RAW|END)%/i.exec(content)?.[1].toUpperCase();
    if (mark) {
      if (section === "RAW") {
        yield mark === "END" ? report : unfinished();
        report = { levels: [] };
      }
      section = mark;
    } else if (section === "RAW" && content) {
      report.levels.push(readLevel({ line, text: content }));
    } else if (section === "TITLE") {
      const [, station, time, latitude, longitude] = TITLE.exec(content) ?? [];
      if (time) report = { station, timeMs: shortTimeMs(time), levels: [] };
      if (latitude) Object.assign(report, { latitudeDeg: Number(latitude), longitudeDeg: Number(longitude) });
    }
  }
  if (section === "RAW") yield unfinished();
}
