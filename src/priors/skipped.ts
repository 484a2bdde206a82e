import type { Ascent, SkippedAscents } from "../schemas/ascent.js";

// The page uses this too: it imports nothing but types.

export type Skipped = SkippedAscents[number];

const MOST_EXAMPLES = 5;
const MOST_REASONS = 100;

const sentence = (text: string): string => text.replace(/\.?$/, ".");

/** Counts one more skipped ascent, or other item, under its reason. */
export function tallySkipped(skipped: SkippedAscents, reason: string, label: string, item?: Skipped["item"]): void {
  const find = (words: string) => skipped.find((other) => other.reason === words && other.item === item);
  const words = find(reason) || skipped.length < MOST_REASONS ? reason : "Other faults.";
  let entry = find(words);
  if (!entry) {
    entry = { ...(item && { item }), reason: words, count: 0, examples: [] };
    skipped.push(entry);
  }
  entry.count++;
  if (entry.examples.length < MOST_EXAMPLES) entry.examples.push(label);
}

/** As in "3 lines: It is not a level of SPC. The first is a.txt: Line 7." */
export function skippedWords({ item, count, reason, examples }: Skipped): string {
  const example = examples.length ? ` ${count > 1 ? "The first" : "It"} is ${sentence(examples[0])}` : "";
  return `${count} ${item ?? "ascent"}${count === 1 ? "" : "s"}: ${sentence(reason)}${example}`;
}

const total = (entries: Skipped[]): number => entries.reduce((sum, { count }) => sum + count, 0);

export const skippedAscentCount = (skipped: SkippedAscents): number => total(skipped.filter(({ item }) => !item));

/** Ascents that are missing from the sample: not repeats, and a file counts as one. */
export const lostAscentCount = (skipped: SkippedAscents): number =>
  total(skipped.filter(({ item, reason }) => (item ? item === "file" : !/\brepeats\b/.test(reason))));

/** The file and line of an ascent. It is kept beside the ascent, which is the same wherever it was read. */
export const sources = new WeakMap<Ascent, string>();

export function ascentLabel({ station, time }: Pick<Ascent, "station" | "time">, source?: string): string {
  const name = [station, time].filter(Boolean).join(" ");
  return name && source ? `${name} (${source})` : name || (source ?? "");
}
