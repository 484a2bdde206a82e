const LABEL_COLUMN = 60;
/** Accents, editors and careless writers move a label by some columns. */
const MOST_SHIFT = 8;
/** Fewer letters of a cut label could be of too many. */
const SHORTEST_LABEL = 10;

interface HeaderRecord<Label> {
  /** Undefined if it is none of those asked for. */
  label?: Label;
  /** What stands before the label. */
  text: string;
  /** The line holds something, and too little of a label to tell what. */
  isUnlabelled: boolean;
}

/** Finds a header line's label, even if it is off its column or cut short. A cut one is the first that it could be. */
export function headerRecord<Label extends string>(line: string, labels: readonly Label[]): HeaderRecord<Label> {
  const upper = line.replace(/[a-z]+/g, (letters) => letters.toUpperCase()).trimEnd();
  for (const label of labels) {
    const from = Math.min(LABEL_COLUMN - MOST_SHIFT, upper.length - label.length);
    const at = upper.indexOf(label, from);
    if (at >= 0) return { label, text: line.slice(0, at), isUnlabelled: false };
  }
  const rest = upper.slice(LABEL_COLUMN).trim();
  const candidates = rest ? labels.filter((label) => label.startsWith(rest)) : [];
  const label = rest.length >= SHORTEST_LABEL ? candidates[0] : undefined;
  const isUnlabelled = !label && upper !== "" && (rest === "" || candidates.length > 0);
  return { label, text: line.slice(0, LABEL_COLUMN), isUnlabelled };
}
