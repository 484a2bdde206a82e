const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/** 1 to 12 for an English month's name, else 0. */
export const monthNumber = (name: string): number => MONTHS.indexOf(name.slice(0, 3).toLowerCase()) + 1;

/** Milliseconds since 1970, or undefined if the calendar has no such moment. */
export function utcMs(year: number, month: number, day: number, hour = 0, minute = 0, second = 0): number | undefined {
  const midnight = new Date(Date.UTC(year, month - 1, day));
  const dateExists = year >= 1900 && year < 2200 && midnight.getUTCMonth() === month - 1 && day >= 1 && day <= 31;
  const timeExists = hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && second >= 0 && second < 61;
  if (!dateExists || !timeExists) return undefined;
  return midnight.getTime() + Math.round(((hour * 60 + minute) * 60 + second) * 1000);
}

/** The time in YYMMDD/HHMM, from 1950 to 2049. */
export function shortTimeMs(text: string): number | undefined {
  const [year, month, day, hour, minute] = (text.match(/\d\d/g) ?? []).map(Number);
  return utcMs(year + (year < 50 ? 2000 : 1900), month, day, hour, minute);
}
