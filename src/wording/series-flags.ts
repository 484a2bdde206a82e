import { isoUtc } from "../earth/iso-time.js";
import type { Flag, RetrievalResult } from "../schemas/retrieval-result.js";
import { worstFirst } from "./quality.js";
import { counted, readableTime } from "./text.js";

/** A number that stands alone: not one in a name, a date or a time of day. */
const FIGURE = /((?<![\w.:/-])-?\d+(?:\.\d+)?(?![\w:/-]|\.\d))/;

/** One sentence for several that differ only in a figure or two, which become ranges. */
function merged(details: string[]): string | undefined {
  const split = details.map((detail) => detail.split(FIGURE));
  const varying = split[0].flatMap((part, i) => (split.some((other) => other[i] !== part) ? [i] : []));
  if (split.some(({ length }) => length !== split[0].length)) return undefined;
  if (varying.length > 2 || varying.some((i) => i % 2 === 0)) return undefined;
  const range = (i: number) => {
    const figures = split.map((parts) => parts[i]).sort((a, b) => Number(a) - Number(b));
    return `${figures[0]} to ${figures.at(-1)}`;
  };
  return split[0].map((part, i) => (varying.includes(i) ? range(i) : part)).join("");
}

/** A finding that some of a series' windows have, and when. */
function sharedFinding(found: { time: string; detail: string }[], windows: RetrievalResult[]): string {
  const isOneDay = new Set(windows.map(({ time }) => isoUtc(time).slice(0, 10))).size === 1;
  const times = found.slice(0, 3).map(({ time }) => readableTime(time).slice(isOneDay ? 11 : 0, -4));
  const text = merged(found.map(({ detail }) => detail));
  if (!text) {
    const others = counted(found.length - 1, "other window has", "other windows have");
    return `${found[0].detail} That is at ${times[0]} UTC; ${others} a finding of this kind.`;
  }
  if (found.length === windows.length) return windows.length > 1 ? `${text} This holds for every window.` : text;
  if (found.length > times.length) return `${text} This holds for ${found.length} of the ${windows.length} windows.`;
  return `${text} This holds at ${new Intl.ListFormat("en-GB").format(times)} UTC.`;
}

/** Each kind of flag in a series once, saying which windows have it; the worst first. */
export function distinctFlags(windows: RetrievalResult[], ofRun: Flag[]): Flag[] {
  const kindOf = ({ effect, code }: Flag) => `${effect} ${code}`;
  const toldOfRun = new Set(ofRun.map(kindOf));
  const byKind = new Map<string, Map<string, Flag>>();
  for (const { time, quality } of windows) {
    for (const flag of quality.flags.filter((flag) => !toldOfRun.has(kindOf(flag)))) {
      const byTime = byKind.get(kindOf(flag)) ?? new Map<string, Flag>();
      // A window may have two of a kind, as for two sensors.
      const detail = [byTime.get(time)?.detail, flag.detail].filter(Boolean).join(" ");
      byKind.set(kindOf(flag), byTime.set(time, { ...flag, detail }));
    }
  }
  const ofWindows = Array.from(byKind.values(), (byTime) => {
    const found = Array.from(byTime, ([time, { detail }]) => ({ time, detail }));
    return { ...[...byTime.values()][0], detail: sharedFinding(found, windows) };
  });
  return worstFirst([...ofRun, ...ofWindows]);
}
