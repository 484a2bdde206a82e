const BAR_WIDTH = 30;

/** Runs work under a progress bar, which is drawn on standard error if that is a terminal, and wiped at the end. */
export function withProgress<T>(label: string, work: (onProgress: (fraction: number) => void) => T): T {
  if (!process.stderr.isTTY) return work(() => {});
  let shownPct = -1;
  try {
    return work((fraction) => {
      const pct = Math.floor(100 * Math.min(Math.max(fraction, 0), 1));
      if (pct === shownPct) return;
      shownPct = pct;
      process.stderr.write(`\r${label} ${"█".repeat((pct * BAR_WIDTH) / 100).padEnd(BAR_WIDTH, "░")} ${pct} %`);
    });
  } finally {
    process.stderr.write("\r\x1b[K");
  }
}
