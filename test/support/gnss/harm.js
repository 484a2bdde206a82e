// Random damage to a sound set of files, and the judgement of what a run makes of it.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { InputError } from "../../../src/errors.js";
import { processRinex } from "../../../src/gnss/process.js";

const FILLS = [
  "0.0",
  "-999.9",
  "999.9",
  "9999.9",
  "99.9",
  "1.0",
  "-9999",
  "999999.999999",
  "9999999999.999",
  "NaN",
  "****",
];
/** Half of all places fall in the first lines, where a header is. */
const place = fc.oneof(
  fc.nat(30).map((line) => ({ line })),
  fc.nat(9999).map((share) => ({ share: share / 10_000 })),
);
const extent = fc.constantFrom(1, 1, 2, 5, 11, 12, 40, 400, 1e6);

export const harms = fc.oneof(
  fc.record({ kind: fc.constant("cut"), place, column: fc.nat(60), packed: fc.boolean() }),
  fc.record({ kind: fc.constant("drop"), place, extent, every: fc.constantFrom(1, 1, 7, 50) }),
  fc.record({ kind: fc.constant("fill"), place, extent, field: fc.nat(5), fill: fc.constantFrom(...FILLS) }),
);

/** The line with one of its decimal numbers replaced, in the same columns. */
function filled(line, field, fill) {
  const numbers = [...line.matchAll(/ *-?\d*\.\d+(E[-+]\d+)?/g)];
  if (numbers.length === 0) return line;
  const { 0: text, index } = numbers[field % numbers.length];
  // An observation's two flags follow its three decimals.
  const width = /\d{4}\.\d{4,5}$/.test(text) ? text.indexOf(".") + 4 : text.length;
  return fill.length > width ? line : line.slice(0, index) + fill.padStart(width) + line.slice(index + width);
}

export function harmed({ name, bytes }, harm) {
  const lines = bytes.toString("latin1").split("\n");
  const at = Math.min(harm.place.line ?? Math.floor(harm.place.share * lines.length), lines.length - 1);
  const isHit = (i) => i >= at && i < at + harm.extent * (harm.every ?? 1) && (i - at) % (harm.every ?? 1) === 0;
  const file = (kept) => ({ name, bytes: Buffer.from(kept.join("\n"), "latin1") });
  if (harm.kind === "drop") return file(lines.filter((_, i) => !isHit(i)));
  if (harm.kind === "fill")
    return file(lines.map((line, i) => (isHit(i) ? filled(line, harm.field, harm.fill) : line)));
  if (!harm.packed) return file([...lines.slice(0, at), lines[at].slice(0, harm.column)]);
  const packed = gzipSync(bytes);
  return { name, bytes: packed.subarray(0, Math.floor((packed.length * at) / lines.length) + harm.column) };
}

const notesOf = ({ flags, windows, failedWindows }) => [
  ...[...flags, ...windows.flatMap(({ quality }) => quality.flags)].map(({ code }) => code),
  ...failedWindows.map(({ time }) => time),
];

/** The largest departure from the clean run of a window's water, delay or refractivity, in its own stated errors. */
function departureSigmas({ time, column, profile }, clean) {
  const twin = clean.windows.find((window) => window.time === time);
  if (!twin) return Number.POSITIVE_INFINITY;
  return Math.max(
    Math.abs(column.precipitableWaterMm - twin.column.precipitableWaterMm) / column.precipitableWaterSigmaMm,
    Math.abs(column.zenithTotalDelayM - twin.column.zenithTotalDelayM) / column.zenithTotalDelaySigmaM,
    ...profile.refractivity.map((n, i) => Math.abs(n - twin.profile.refractivity[i]) / profile.refractivitySigma[i]),
  );
}

/**
 * "refused", "told" or "same" (within two stated errors) are right. "silent" is not; nor is "wrong", a window that is
 * graded good and lies four errors off, whatever else was told.
 */
export function outcomeOf(files, clean) {
  let result;
  try {
    result = processRinex(files);
  } catch (error) {
    // A run's files have no JSON for a message to point into.
    if (error instanceof InputError && !/(^|\s)\/\w+(\/\w+)*: /.test(error.message)) return "refused";
    throw error;
  }
  const worst = (windows) => Math.max(0, ...windows.map((window) => departureSigmas(window, clean)));
  if (worst(result.windows.filter(({ quality }) => quality.grade === "good")) > 4) return "wrong";
  if (notesOf(result).some((note) => !notesOf(clean).includes(note))) return "told";
  return worst(result.windows) <= 2 ? "same" : "silent";
}
