import type { OnDamage } from "../table/table.js";
import { shortTimeMs } from "../text/calendar.js";
import { type Line, linesOf } from "../text/lines.js";
import { type Level, loseLine, numberAt, toKelvin, vaporPressureHpa } from "./level.js";
import type { Report } from "./report.js";

const TITLE = /^(\S+) +(\d{6}\/\d{4})(?: +(-?\d+\.\d+), *(-?\d+\.\d+))?/;
/** Pressure, height, temperature, dew point, wind direction and speed. */
const COLUMN_COUNT = 6;

export const looksLikeSpc = (head: string): boolean => /^[ \t]*%RAW%/im.test(head);

function readLevel({ line, text }: Line, onDamage: OnDamage): Level {
  const fields = text.split(",");
  const [pressureHpa, altitudeM, celsius, dewPointC] = fields
    .slice(0, 4)
    .map((field) => numberAt(line, field, onDamage));
  const temperatureK = toKelvin(celsius);
  return { line, pressureHpa, altitudeM, temperatureK, vaporPressureHpa: vaporPressureHpa(null, toKelvin(dewPointC)) };
}

/** The text of NOAA's Storm Prediction Center and of SHARPpy: %TITLE%, then the levels from %RAW% to %END%. */
export function* readSpc(text: string, onDamage: OnDamage): Generator<Report> {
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
      if (content.split(",").length < COLUMN_COUNT) loseLine({ line, text: content }, "SPC", onDamage);
      else report.levels.push(readLevel({ line, text: content }, onDamage));
    } else if (section === "TITLE") {
      const [, station, time, latitude, longitude] = TITLE.exec(content) ?? [];
      if (time) report = { station, timeMs: shortTimeMs(time), levels: [] };
      if (latitude) Object.assign(report, { latitudeDeg: Number(latitude), longitudeDeg: Number(longitude) });
    }
  }
  if (section === "RAW") yield unfinished();
}
