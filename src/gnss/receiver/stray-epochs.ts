/** A first or last epoch has only one neighbour to agree with. */
const LONELY = { leastS: 3600, steps: 100 };

/** The indexes of the epochs whose time tags do not fit between their neighbours', as after a slip of one digit. */
export function strayEpochs(gpsS: ArrayLike<number>): Set<number> {
  const strays = new Set<number>();
  const last = gpsS.length - 1;
  for (let i = 1; i < last; i++) {
    const [before, after] = [gpsS[strays.has(i - 1) ? i - 2 : i - 1], gpsS[i + 1]];
    // Where the next tag is the wild one, the one after it follows on from this.
    const isNextWild = gpsS[i] > before && gpsS[i + 2] > gpsS[i] && gpsS[i + 2] - gpsS[i] < Math.abs(after - gpsS[i]);
    if (before < after && !(before < gpsS[i] && gpsS[i] < after) && !isNextWild) strays.add(i);
  }
  for (const [end, step] of last < 3
    ? []
    : [
        [0, 1],
        [last, -1],
      ]) {
    const [apartS, usualS] = [0, 1].map((k) => Math.abs(gpsS[end + (k + 1) * step] - gpsS[end + k * step]));
    if (apartS > Math.max(LONELY.leastS, LONELY.steps * usualS)) strays.add(end);
  }
  return strays;
}
