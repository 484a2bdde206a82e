import type { LineReader } from "./line-reader.js";

/** What a reader had to pass over. */
export class Damage {
  /** The file ends inside a record. */
  cut = false;
  recordCount = 0;
  firstLine = 0;
  /** Lines that are whole, but that could not be read for a fault above them. */
  followingLineCount = 0;

  /** Counts the record that ends on the present line as unreadable. */
  note(lines: LineReader): void {
    if (lines.unterminated) this.cut = true;
    else this.noteLine(lines.lineNumber);
  }

  noteLine(line: number): void {
    if (this.recordCount++ === 0 || line < this.firstLine) this.firstLine = line;
  }
}
