export function printTable(header, rows) {
  for (const cells of [header, header.map(() => "---"), ...rows]) console.log(`| ${cells.join(" | ")} |`);
  console.log();
}

/** One figure for an experiment's error curve: its RMS over the lowest 5 km, which are its first 21 heights. */
export const lowRms = (curve) => Math.hypot(...curve.slice(0, 21)) / Math.sqrt(21);
