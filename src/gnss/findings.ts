import type { Flag } from "../schemas/retrieval-result.js";

/** What the stages of a run have to say about it. */
export class Findings {
  readonly all: Flag[] = [];
  /** Those that bear on the numbers of every window. */
  readonly forWindows: Flag[] = [];

  /** About the files or the run as a whole. */
  note(code: string, detail: string): void {
    this.all.push({ code, effect: "note", detail });
  }

  affectWindows(flag: Flag): void {
    this.all.push(flag);
    this.forWindows.push(flag);
  }
}

/** Text from a user's file, fit to stand in a one-line message. */
export const quote = (text: string): string => JSON.stringify(text.slice(0, 100));

/** A file's name, likewise. Of a long path, the end tells most. */
export const quoteName = (name: string): string => quote(name.slice(-100));
