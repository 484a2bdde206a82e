import { InputError } from "../errors.js";
import type { Flag } from "../schemas/retrieval-result.js";

/** What the stages of a run have to say about it. */
export class Findings {
  readonly all: Flag[] = [];
  /** Those that bear on the numbers of every window. */
  readonly forWindows: Flag[] = [];
  private readonly fileLosses: string[] = [];

  /** About the files or the run as a whole. */
  note(code: string, detail: string): void {
    this.all.push({ code, effect: "note", detail });
  }

  /** About a loss in one file. */
  noteFile(code: string, name: string, detail: string): void {
    this.note(code, `${quoteName(name)}: ${detail}`);
    if (code !== "unknownFile") this.fileLosses.push(`${quoteName(name)}: ${detail}`);
  }

  /** Runs a stage. If it finds too little to go on with, its refusal also tells what the files had lost. */
  explaining<T>(stage: () => T): T {
    try {
      return stage();
    } catch (error) {
      if (error instanceof InputError) error.message = [error.message, ...this.fileLosses.slice(0, 3)].join(" ");
      throw error;
    }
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
