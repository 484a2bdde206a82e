import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import AdmZip from "adm-zip";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/errors.js";
import { readPassTable } from "../../src/formats/pass-table.js";
import { readSoundings } from "../../src/formats/soundings/index.js";
import { decodeText } from "../../src/formats/text/decode.js";
import { Ascent } from "../../src/schemas/ascent.js";
import { check } from "../../src/schemas/check.js";
import { csv, fileOf, igra, lines, spc, wyoming } from "../support/sounding-files.js";

const RUNS = {
  seed: Number(process.env.RAYSONDE_TEST_SEED ?? 1),
  numRuns: Number(process.env.RAYSONDE_TEST_RUNS ?? 300),
};
const TOKENS = [...'\n ,;"\t-.#<>{[\0\xff90', "", "1e999", "-9999", "NaN", "99999999999999999999", "null", "%RAW%"];

/** The file with pieces cut out, written over or repeated, and perhaps its end lost. */
function damaged(content) {
  const original = Buffer.from(content).toString("latin1");
  const place = fc.nat(original.length);
  const piece = fc.tuple(place, fc.nat(200)).map(([at, length]) => original.slice(at, at + length));
  const edit = fc.tuple(place, fc.nat(12), fc.oneof(fc.constantFrom(...TOKENS), piece));
  return fc.tuple(fc.array(edit, { minLength: 1, maxLength: 4 }), fc.option(place, { freq: 2 })).map(([edits, end]) => {
    const text = edits.reduce((was, [at, length, put]) => was.slice(0, at) + put + was.slice(at + length), original);
    return Buffer.from(text.slice(0, end ?? undefined), "latin1");
  });
}

function holds(inputs, read, checkResult) {
  const property = fc.property(inputs, (bytes) => {
    let result;
    try {
      result = read(bytes);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/^[^\n]{10,600}$/);
      return;
    }
    checkResult(result);
  });
  fc.assert(property, RUNS);
}

const readFile = (bytes) => readSoundings([{ name: "file", bytes }]);
const zip = new AdmZip();
zip.addFile("a.txt", Buffer.from(igra())).header.time = new Date(2024, 5, 1);
const dated = csv("station,time,lat,pressure,height,temperature,rh", ({ hpa, altitudeM, celsius }, i) => [
  ...["A", `2024-06-01 11:1${i}`, 52],
  ...[hpa, altitudeM, celsius, 70],
]);

test.each([
  ["IGRA 2", damaged(igra() + igra(undefined, "2024 06 02 00 9999"))],
  ["Wyoming", damaged(wyoming("01") + wyoming("02"))],
  ["SPC", damaged(spc())],
  ["CSV", damaged(csv())],
  ["CSV with times and no units", damaged(dated)],
  ["JSON Lines", damaged(lines(JSON.stringify(readSoundings([fileOf(igra())]).ascents[0])))],
  ["gzip", damaged(gzipSync(igra()))],
  ["zip", damaged(zip.toBuffer())],
  ["random bytes", fc.uint8Array({ maxLength: 300 })],
])("any damage to %s ends in valid ascents or a named error", (_, inputs) => {
  holds(inputs, readFile, ({ ascents }) => {
    for (const ascent of ascents) expect(check(Ascent, ascent).pressureHpa).toHaveLength(ascent.temperatureK.length);
  });
});

test("any damage to a CSV pass ends in finite observations or a named error", () => {
  const text = readFileSync("examples/pass.csv", "utf8").split("\n").slice(0, 8).join("\n");
  holds(
    fc.oneof(damaged(text), damaged(text.replaceAll(",", ";").replaceAll(".", ","))),
    (bytes) => readPassTable(decodeText(bytes)),
    ({ passes }) => {
      for (const { elevationDeg, excessPathM, azimuthDeg = 0, time = "2020" } of passes.flatMap(
        (pass) => pass.observations,
      )) {
        expect([elevationDeg, excessPathM, azimuthDeg, Date.parse(time)].every(Number.isFinite)).toBe(true);
      }
    },
  );
});
