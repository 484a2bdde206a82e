import type { FileKind } from "../../schemas/rinex.js";
import { hasLabel } from "./fields.js";
import type { LineReader } from "./line-reader.js";

/** Mail and download tools sometimes put a few lines above a header. */
const MOST_LEADING_LINES = 20;

const RINEX_KINDS: Record<string, FileKind> = {
  O: "observations",
  M: "meteorological",
  C: "clocks",
  N: "navigation",
  G: "navigation",
  H: "navigation",
  E: "navigation",
  L: "navigation",
};

/** The kind of GNSS file that starts with this line, if any does. */
function kindStartedBy(line: string): FileKind | undefined {
  if (hasLabel(line, "CRINEX VERS")) return "observations";
  if (hasLabel(line, "RINEX VERSION / TYPE"))
    return RINEX_KINDS[
      line
        .replace(/^[^A-Za-z]*/, "")
        .charAt(0)
        .toUpperCase()
    ];
  if (hasLabel(line, "ANTEX VERSION / SYST")) return "antennas";
  if (line.startsWith("$$")) return "oceanLoading";
  return /^#[a-d ][PV ]\d{4} /.test(line) ? "orbits" : undefined;
}

/** Finds the next header, and leaves its first line to be read again. */
export function recognise(lines: LineReader): FileKind {
  for (let count = 0; count < MOST_LEADING_LINES && lines.next(); count++) {
    const kind = kindStartedBy(lines.text());
    if (!kind) continue;
    lines.repeat();
    return kind;
  }
  return "unknown";
}

export const beginsFile = (lines: LineReader): boolean => kindStartedBy(lines.text()) !== undefined;

/** Whether the present line starts another file, joined to this one end to end. If so, it will be read again. */
export function startsAnotherFile(lines: LineReader): boolean {
  if (!beginsFile(lines)) return false;
  lines.repeat();
  return true;
}
