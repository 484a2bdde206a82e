// Which of a job's windows are stored, and as which revision.
import type { StationWindow } from "../../schemas/station.js";
import type { Advance } from "../../stations/advance.js";
import { overlapS } from "../../stations/observations.js";
import { improves, isStepBack, spanOfWindow } from "../../stations/windows.js";
import type { RunContext } from "../run/context.js";

/** The middle of an overlapping window lies no further than this outside. */
const HALF_LONGEST_WINDOW_S = 3600;

interface Revisions {
  windows: (StationWindow & { revision: number })[];
  /** The times of windows of another length, which these replace. */
  removedTimes: string[];
}

export async function revise(context: RunContext, { windows, lateWindows }: Advance): Promise<Revisions> {
  const revisions: Revisions = { windows: [], removedTimes: [] };
  const all = [...lateWindows, ...windows].sort((a, b) => (a.time < b.time ? -1 : 1));
  const stored: { window: StationWindow; revision: number }[] = [];
  for (let i = 0, first = 0; i < all.length; i++) {
    if (all[i + 1]?.start === all[i].end) continue;
    const fromUnixS = spanOfWindow(all[first]).fromUnixS - HALF_LONGEST_WINDOW_S;
    const untilUnixS = spanOfWindow(all[i]).untilUnixS + HALF_LONGEST_WINDOW_S;
    stored.push(...(await context.windows<StationWindow>({ fromUnixS, untilUnixS })));
    first = i + 1;
  }
  for (const window of all) {
    const met = stored.filter((old) => overlapS(spanOfWindow(old.window), spanOfWindow(window)) > 0);
    const same = met.find((old) => old.window.time === window.time);
    const others = met.filter((old) => old.window.time !== window.time);
    if (lateWindows.includes(window) && (others.length || (same && !improves(window, same.window)))) continue;
    if (same && (isStepBack(window, same.window) || JSON.stringify(window) === JSON.stringify(same.window))) continue;
    revisions.windows.push({ ...window, revision: (same?.revision ?? 0) + 1 });
    revisions.removedTimes.push(...others.map((old) => old.window.time));
  }
  return revisions;
}
