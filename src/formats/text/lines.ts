export interface Line {
  /** From 1, as an editor counts. */
  line: number;
  text: string;
}

/** The lines of a text one by one: a station's whole archive has millions. */
export function* linesOf(text: string): Generator<Line> {
  for (let start = 0, line = 1; start < text.length; line++) {
    const found = text.indexOf("\n", start);
    const end = found < 0 ? text.length : found;
    yield { line, text: text.slice(start, end) };
    start = end + 1;
  }
}

/** A piece of a user's file, short enough for a message. */
export const quoted = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
