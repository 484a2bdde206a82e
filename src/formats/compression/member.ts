import type { Bytes } from "./chunks.js";

/** A file in an archive. */
export interface Member {
  path: string;
  /** As the archive declares it. */
  sizeBytes: number;
  open(): Bytes;
}

/** What macOS, Windows and version control leave beside a user's files. */
export const isClutter = (path: string): boolean =>
  /(^|\/)(__MACOSX(\/|$)|\.[^./]|(Thumbs\.db|desktop\.ini)$)/i.test(path);
