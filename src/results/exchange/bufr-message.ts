/** FM 94 BUFR, edition 4, with compressed subsets (WMO-No. 306, volume I.2). Written here so as to need no ecCodes. */

/** A value with its entry of Table B. Undefined is missing. */
export interface Datum {
  scale: number;
  reference: number;
  width: number;
  value?: number | string;
}

interface Message {
  /** Of Table D, as in 307022. */
  template: number;
  tableVersion: number;
  unixS: number;
  /** Each has the template's elements, expanded. Their texts must be the same in all. */
  subsets: Datum[][];
}

const MISSING_CENTRE = 65_535;
/** Common code table C-13: surface data of the land, and among them ground-based GNSS. */
const [CATEGORY, SUBCATEGORY] = [0, 14];
const OBSERVED_AND_COMPRESSED = 0xc0;
const INCREMENT_WIDTH_BITS = 6;

class Bits {
  readonly bytes: number[] = [];
  private count = 0;

  add(value: number, width: number): void {
    for (let bit = width - 1; bit >= 0; bit--, this.count++) {
      if (this.count % 8 === 0) this.bytes.push(0);
      this.bytes[this.bytes.length - 1] |= ((value >>> bit) & 1) << (7 - (this.count % 8));
    }
  }
}

const allOnes = (width: number): number => 2 ** width - 1;

/** A value outside its element's range is missing, never wrapped or clipped. */
function coded({ scale, reference, width, value }: Datum): number | undefined {
  const code = Math.round(Number(value) * 10 ** scale) - reference;
  // All ones is the mark of a missing value, except in a single bit.
  return code >= 0 && (code < allOnes(width) || (width === 1 && code === 1)) ? code : undefined;
}

/** Regulation 94.6.3: an element's least value over the subsets, then what each adds to it. */
function addElement(bits: Bits, data: Datum[]): void {
  const [{ width, value }] = data;
  if (typeof value === "string") {
    for (const byte of Buffer.from(value.slice(0, width / 8).padEnd(width / 8), "latin1")) bits.add(byte, 8);
    bits.add(0, INCREMENT_WIDTH_BITS);
    return;
  }
  const codes = data.map(coded);
  const known = codes.filter((code) => code !== undefined);
  if (known.length) bits.add(Math.min(...known), width);
  else for (let bit = 0; bit < width; bit++) bits.add(1, 1);
  const least = Math.min(...known);
  const varies = codes.some((code) => code !== codes[0]);
  const incrementWidth = varies ? (Math.max(...known) - least + 1).toString(2).length : 0;
  bits.add(incrementWidth, INCREMENT_WIDTH_BITS);
  for (const code of codes) bits.add(code === undefined ? allOnes(incrementWidth) : code - least, incrementWidth);
}

const bigEndian = (value: number, length: number): number[] =>
  Array.from({ length }, (_, i) => (value >>> (8 * (length - 1 - i))) & 255);

const section = (contents: number[]): Buffer => Buffer.from([...bigEndian(contents.length + 3, 3), ...contents]);

/** Year, month, day, hour, minute and second. */
export const timeParts = (unixS: number): number[] =>
  new Date(1000 * unixS).toISOString().split(/\D/).slice(0, 6).map(Number);

export function bufrMessage({ template, tableVersion, unixS, subsets }: Message): Buffer {
  const bits = new Bits();
  for (const i of subsets[0].keys())
    addElement(
      bits,
      subsets.map((subset) => subset[i]),
    );
  const [year, ...rest] = timeParts(unixS);
  const [f, x, y] = [Math.floor(template / 100_000), Math.floor(template / 1000) % 100, template % 1000];
  // Master table, centre and sub-centre, update, no section 2, categories, the tables' versions, and the time.
  const identification = [0, ...bigEndian(MISSING_CENTRE, 2), 0, 0, 0, 0, CATEGORY, SUBCATEGORY, 255, tableVersion, 0];
  const body = Buffer.concat([
    section([...identification, ...bigEndian(year, 2), ...rest]),
    section([0, ...bigEndian(subsets.length, 2), OBSERVED_AND_COMPRESSED, (f << 6) | x, y]),
    section([0, ...bits.bytes]),
    Buffer.from("7777"),
  ]);
  return Buffer.concat([Buffer.from("BUFR"), Buffer.from([...bigEndian(body.length + 8, 3), 4]), body]);
}
