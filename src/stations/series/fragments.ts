// Passes as the pieces cut them, and how they are made whole again.
import { parseTimeS } from "../../earth/iso-time.js";
import { FEWEST_OBSERVATIONS, type Pass } from "../../schemas/passes.js";

/** Across a longer gap, two parts are two passes, each with its own constant. */
const LONGEST_GAP_S = 300;

type Observation = { time?: string };

export interface Fragment {
  /** With its observations in order of time. */
  pass: Pass;
  /** Its piece had an earlier pass of the same satellite, so the sender meant a break. */
  followsBreak: boolean;
}

const timeOf = ({ time = "" }: Observation): number => parseTimeS(time);
const startOf = ({ observations }: Pass): number => timeOf(observations[0]);
const endOf = ({ observations }: Pass): number => timeOf(observations[observations.length - 1]);
const withObservations = (pass: Pass, observations: Observation[]) => ({ ...pass, observations }) as Pass;

/** Parts with the same key are of the same signal. A pass with no name is known only by its first observation. */
function keyOf(pass: Pass): string {
  const { time, ...first } = pass.observations[0];
  const name = pass.satellite ?? [timeOf({ time }), Object.entries(first).sort()];
  return JSON.stringify([pass.kind, name, "frequenciesHz" in pass && pass.frequenciesHz]);
}

export function fragmentsOf(passes: Pass[]): Fragment[] {
  const sorted = passes.map((pass) =>
    withObservations(
      pass,
      pass.observations.toSorted((a, b) => timeOf(a) - timeOf(b)),
    ),
  );
  const seen = new Set<string>();
  return sorted
    .sort((a, b) => startOf(a) - startOf(b))
    .map((pass) => {
      const followsBreak = seen.has(keyOf(pass));
      seen.add(keyOf(pass));
      return { pass, followsBreak };
    });
}

/** The fragment with only some of its observations; nothing if none is left. */
export function within(fragment: Fragment, isKept: (observation: Observation) => boolean): Fragment[] {
  const observations = (fragment.pass.observations as Observation[]).filter(isKept);
  return observations.length ? [{ ...fragment, pass: withObservations(fragment.pass, observations) }] : [];
}

/** In order of time, without those that lie within another. Of two with the same span, the later one stands. */
export function mergeFragments(fragments: Fragment[]): Fragment[] {
  const keyed = fragments.map((fragment) => ({
    fragment,
    key: keyOf(fragment.pass),
    startS: startOf(fragment.pass),
    endS: endOf(fragment.pass),
  }));
  keyed.reverse().sort((a, b) => a.startS - b.startS || b.endS - a.endS || a.key.localeCompare(b.key, "en"));
  const reachedS = new Map<string, number>();
  return keyed.flatMap(({ fragment, key, endS }) => {
    if (endS <= (reachedS.get(key) ?? Number.NEGATIVE_INFINITY)) return [];
    reachedS.set(key, endS);
    return [fragment];
  });
}

/** The wider of each stated error. One that only one part states is taken from that part. */
function widerErrors(first: Pass, second: Pass): object {
  const stated = (pass: Pass) => Object.entries(pass).filter(([key]) => /sigma/i.test(key)) as [string, number][];
  return Object.fromEntries([...stated(first), ...stated(second)].sort((a, b) => a[1] - b[1]));
}

/** Whole passes from merged fragments. A jump at a seam is left to quality control, as a slip. */
export function joinFragments(fragments: Fragment[]): Pass[] {
  const passes: Pass[] = [];
  const lastOf = new Map<string, number>();
  for (const { pass, followsBreak } of fragments) {
    const index = lastOf.get(keyOf(pass)) ?? -1;
    const before: Pass | undefined = passes[index];
    const reachedS = before ? endOf(before) : Number.NEGATIVE_INFINITY;
    const fresh = (pass.observations as Observation[]).filter((observation) => timeOf(observation) > reachedS);
    if (before && !followsBreak && startOf(pass) - reachedS <= LONGEST_GAP_S)
      passes[index] = withObservations({ ...before, ...widerErrors(before, pass) }, [...before.observations, ...fresh]);
    else lastOf.set(keyOf(pass), passes.push(withObservations(pass, fresh)) - 1);
  }
  return passes.filter(({ observations }) => observations.length >= FEWEST_OBSERVATIONS);
}
