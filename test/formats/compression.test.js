import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError, LimitError } from "../../src/errors.js";
import { gunzip } from "../../src/formats/compression/gzip.js";
import { TruncatedError } from "../../src/formats/compression/truncated-error.js";
import { streamFiles, unpack } from "../../src/formats/compression/unpack.js";
import { describeWithShared, sharedPath } from "../support/shared.js";

const text = Buffer.from(Array.from({ length: 30_000 }, (_, i) => `line ${i * i}\n`).join(""));
const same = (a, b) => expect(Buffer.compare(a, b)).toBe(0);

const unpackChunks = (bytes, mostBytes) => streamFiles({ name: "", bytes }, mostBytes).next().value.bytes;

function inPieces(bytes, size) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}

describe("gzip", () => {
  it("returns plain input as it is", () => expect(unpack(text)).toBe(text));

  it("undoes zlib's gzip, once or twice over, with padding after it", () => {
    same(unpack(gzipSync(text)), text);
    same(unpack(gzipSync(gzipSync(text))), text);
    same(unpack(Buffer.concat([gzipSync(text), Buffer.alloc(100)])), text);
  });

  it("joins members, wherever the pieces end", () => {
    const member = gzipSync(text);
    for (const size of [97, member.length - 1, member.length, member.length + 1]) {
      const pieces = gunzip(inPieces(Buffer.concat([member, member]), size));
      same(Buffer.concat([...pieces]), Buffer.concat([text, text]));
    }
  });

  it("hands over what a cut file holds, then says that it is cut", () => {
    const pieces = [];
    expect(() => {
      for (const piece of unpackChunks(gzipSync(text).subarray(0, 50_000), 1e9)) pieces.push(piece);
    }).toThrow(TruncatedError);
    const start = Buffer.concat(pieces);
    expect(start.length).toBeGreaterThan(100_000);
    same(start, text.subarray(0, start.length));
  });

  it("refuses a wrong checksum", () => {
    const packed = gzipSync(text);
    packed[packed.length - 6] ^= 1;
    expect(() => unpack(packed)).toThrow(/damaged/);
  });

  it("streams what is too large to unpack at once", () => {
    const sizes = Array.from(unpackChunks(gzipSync(Buffer.alloc(7e7)), 1e9), ({ length }) => length);
    expect([sizes.reduce((a, b) => a + b), Math.max(...sizes) < 1e6]).toEqual([7e7, true]);
  });

  it("stops at the limit", () => expect(() => unpack(gzipSync(Buffer.alloc(5e6)), 1e6)).toThrow(LimitError));
});

describe("Unix compress", () => {
  it("reads a code in the step that defines it", () => {
    // Nine-bit codes 97, 257, 258: "a", "aa", "aaa".
    same(unpack(Uint8Array.of(0x1f, 0x9d, 0x90, 0x61, 0x02, 0x0a, 0x04)), Buffer.from("aaaaaa"));
  });
});

it("ends any packed input in bytes or an InputError", () => {
  const starts = fc.constantFrom(
    [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3],
    [0x1f, 0x9d, 0x90],
    [0x1f, 0x9d],
    [...Buffer.from("BZh11AY&SY")],
    [0x50, 0x4b, 3, 4],
  );
  fc.assert(
    fc.property(starts, fc.uint8Array({ maxLength: 300 }), (start, rest) => {
      try {
        return unpack(Uint8Array.from([...start, ...rest]), 1e6) instanceof Uint8Array;
      } catch (error) {
        return error instanceof InputError;
      }
    }),
    { seed: 4, numRuns: 300 },
  );
});

describeWithShared("real .Z files", () => {
  it.each(["TOW2-2016-044/tow20440.16d.Z", "formats/crinex/aber0440.16d.Z"])("%s agrees with GNU gzip", (name) => {
    const path = sharedPath("data/gnss", name);
    const expected = execFileSync("gzip", ["-dc", path], { maxBuffer: 1e8 });
    same(Buffer.concat([...unpackChunks(inPieces(readFileSync(path), 1001), 1e9)]), expected);
  });
});
