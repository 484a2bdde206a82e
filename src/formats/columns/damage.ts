import type { LineReader } from "./line-reader.js";

/** What a reader had to pass over. */
export class Damage {
  /** The file ends inside a record. */
  cut = false;
  recordCount = 0;
  firstLine = 0;

  /** Counts the record that ends on the present line as unreadable. */
  note(lines: LineReader): void {
    if (lines.unterminated) this.cut = true;
    else if (this.recordCount++ === 0) this.firstLine = lines.lineNumber;
  }
}
