/** Seeded random numbers: a Weyl sequence through the finaliser of MurmurHash3. The same seed gives the same numbers. */
export function seededRandom(seed: number): { uniform(): number; normal(): number } {
  const scramble = (word: number): number => {
    const first = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
    const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
    return second ^ (second >>> 16);
  };
  let counter = scramble(seed | 0);
  const uniform = (): number => {
    counter = (counter + 0x9e3779b9) | 0;
    return ((scramble(counter) >>> 0) + 0.5) / 2 ** 32;
  };
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}
