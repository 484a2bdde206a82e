import { statSync } from "node:fs";
import { filePaths } from "../input.js";

/** A file as it is at one time. */
export interface Version {
  path: string;
  sizeBytes: number;
  changedMs: number;
}

/** What transfer programs and editors call a file that they are still writing. */
const UNFINISHED_NAME = /(\.(part|partial|filepart|tmp|temp|crdownload)|~)$/i;

export function versionOf(path: string): Version | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats && { path, sizeBytes: stats.size, changedMs: stats.mtimeMs };
}

export const isSameVersion = (a: Version, b: Version | undefined): boolean =>
  a.sizeBytes === b?.sizeBytes && a.changedMs === b.changedMs;

/** Looks at a folder again and again. It does not wait for the system's events, which network shares do not give. */
export class Folder {
  private seen = new Map<string, Version & { quietFromMs: number }>();

  constructor(
    private readonly path: string,
    private readonly settleMs: number,
  ) {}

  /**
   * The wanted files that have stopped changing, and those that have not yet. A file's own time may come from another
   * clock, or from the file that it is a copy of, so it is seen to stand still by this one.
   */
  scan(isWanted: (version: Version) => boolean): { quiet: Version[]; changing: Version[] } {
    const nowMs = performance.now();
    const versions = filePaths([this.path])
      .flatMap((path) => (UNFINISHED_NAME.test(path) ? [] : (versionOf(path) ?? [])))
      .filter((version) => version.sizeBytes > 0 && isWanted(version))
      .map((version) => {
        const before = this.seen.get(version.path);
        return before && isSameVersion(version, before) ? before : { ...version, quietFromMs: nowMs };
      });
    this.seen = new Map(versions.map((version) => [version.path, version]));
    const isQuiet = ({ quietFromMs }: { quietFromMs: number }) => nowMs - quietFromMs >= this.settleMs;
    return { quiet: versions.filter(isQuiet), changing: versions.filter((version) => !isQuiet(version)) };
  }
}
