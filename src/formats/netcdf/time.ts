import { utcMs } from "../text/calendar.js";

const STEPS_MS: Record<string, number> = {
  mic: 0.001,
  mil: 1,
  nan: 1e-6,
  sec: 1000,
  s: 1000,
  min: 60_000,
  hou: 3_600_000,
  day: 86_400_000,
};
const UNITS =
  /^\s*(\w+) since (\d+)-(\d+)-(\d+)(?:[T ]+(\d+)(?::(\d+))?(?::([\d.]+))?)? ?(?:Z|UTC|GMT|([-+ ]?)(\d\d?):?(\d\d)?)?\s*$/i;

/** For CF units such as "seconds since 2006-01-21 11:16:00 0:00": from a value to milliseconds since 1970. */
export function cfClock(units: unknown): ((value: number) => number) | undefined {
  const found = UNITS.exec(String(units));
  if (!found) return undefined;
  const stepMs = STEPS_MS[found[1].slice(0, 3).toLowerCase()];
  const [year, month, day, hour, minute, second, , zoneHours, zoneMinutes] = found
    .slice(2)
    .map((part) => Number(part ?? 0));
  const originMs = utcMs(year, month, day, hour, minute, second);
  if (!stepMs || originMs === undefined) return undefined;
  const zoneMs = (found[8] === "-" ? -1 : 1) * (60 * zoneHours + zoneMinutes) * 60_000;
  return (value) => Math.round(originMs - zoneMs + value * stepMs);
}
