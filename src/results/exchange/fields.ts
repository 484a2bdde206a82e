import { createHash } from "node:crypto";
import type { Station } from "../../schemas/fields.js";
import type { Block } from "./blocks.js";

/** These formats count bytes, and know only ASCII. */
const ascii = (text: string): string =>
  text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^ -~]/gu, "?");

/** Fortran's A. */
export const left = (text: string, width: number): string => ascii(text).slice(0, width).padEnd(width);

/** Fortran's F. A number that is too wide counts as missing. */
export function fixed(value: number | undefined, width: number, decimals: number, missing = ""): string {
  const text = value?.toFixed(decimals) ?? missing;
  return (text.length > width ? missing : text).padStart(width);
}

export const eastLongitudeDeg = ({ longitudeDeg }: Station): number => (longitudeDeg + 360) % 360;

/** A satellite's system and number, if it is named as in RINEX. */
export function satelliteOf(name = ""): { letter: string; number: number } | undefined {
  const match = /^([A-Z])\s?(\d{1,3})$/.exec(name);
  return match ? { letter: match[1], number: Number(match[2]) } : undefined;
}

const HASH_DIGITS = 3;

const hashOf = (text: string): string =>
  (createHash("sha256").update(text).digest().readUInt32BE() % 36 ** HASH_DIGITS)
    .toString(36)
    .toUpperCase()
    .padStart(HASH_DIGITS, "0");

/**
 * A code for each station: the first letters and digits of its name. Readers take one code for one station, so names
 * that would share a code end in a hash instead, all but the one that is the code itself.
 */
export function siteCodes(blocks: Block[], width: number): (block: Block) => string {
  const sharers = new Map<string, string[]>();
  for (const name of [...new Set(blocks.map((block) => block.name))].sort()) {
    const letters = ascii(name).toUpperCase().replace(/\W/g, "");
    const code = (letters || hashOf(name)).slice(0, width).padEnd(4, "_");
    if (!sharers.has(code)) sharers.set(code, []);
    sharers.get(code)?.push(name);
  }
  const codes = new Map<string, string>();
  const taken = new Set(sharers.keys());
  for (const [shared, names] of sharers) {
    for (const name of names) {
      let code = shared;
      for (let salt = 0; names.length > 1 && name !== shared && taken.has(code); salt++) {
        // After many tries the start of the name gives way too, so that a free code is always found.
        const start = salt < 100 ? shared : hashOf(`${salt}`);
        code = start.slice(0, width - HASH_DIGITS) + hashOf(`${salt} ${name}`);
      }
      taken.add(code);
      codes.set(name, code);
    }
  }
  return ({ name }) => codes.get(name) as string;
}
