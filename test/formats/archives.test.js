import { symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { filePaths } from "../../src/cli/input.js";
import { LimitError } from "../../src/errors.js";
import { streamFiles, unpack, unpackFiles } from "../../src/formats/compression/unpack.js";
import { bzip2, describeWithPackers, inFolder, tar, zip } from "../support/archives.js";

const long = Array.from({ length: 30_000 }, (_, i) => `line ${i * i}\n`).join("");
const deep = `${"folder/".repeat(20)}Zürich.txt`;
const members = { "a.txt": long, [deep]: "short" };
const text = (bytes) => Buffer.from(bytes).toString();
const read = (bytes, options) =>
  Object.fromEntries(Array.from(unpackFiles([{ name: "in", bytes }], options), (f) => [f.name, text(f.bytes)]));
function readPast(bytes) {
  const faults = [];
  const files = read(bytes, { onFault: (name, { message }, start) => faults.push([name, message, start?.length]) });
  return { files, faults };
}
const inPieces = (bytes) =>
  Array.from({ length: Math.ceil(bytes.length / 777) }, (_, i) => bytes.subarray(i * 777, (i + 1) * 777));

describeWithPackers("archives written by tar, zip and bzip2", () => {
  it.each([
    ["GNU tar", () => tar(members, "--format=gnu")],
    ["pax", () => tar(members, "--format=pax")],
    ["ustar", () => tar(members, "--format=ustar")],
    ["tar.gz", () => tar(members, "-z")],
    ["tar.bz2", () => bzip2(tar(members))],
    ["zip", () => zip(members)],
    ["zip with bzip2 inside", () => zip(members, "-Z", "bzip2")],
    ["a zip that a browser packed again", () => gzipSync(zip(members))],
  ])("%s gives its files, whole or in pieces", (_, make) => {
    const expected = { "in/a.txt": long, [`in/${deep}`]: "short" };
    expect(read(make())).toEqual(expected);
    expect(read(inPieces(make()))).toEqual(expected);
  });

  it("open packed files and archives inside, and pass over a desktop's clutter", () => {
    const inner = zip({ "b.bz2": bzip2(bzip2(long)), "__MACOSX/._b": "x" });
    const outer = tar({ "a.gz": gzipSync("one"), ".DS_Store": "x", "sub/in.zip": inner }, "-z");
    expect(read(outer)).toEqual({ "in/a.gz": "one", "in/sub/in.zip/b.bz2": long });
  });

  it("read on where two tar archives are joined", () => {
    expect(read(Buffer.concat([tar({ a: "one" }), tar({ b: "two" })]))).toEqual({ "in/a": "one", "in/b": "two" });
  });

  it("join the streams of a parallel bzip2", () => {
    expect(text(unpack(Buffer.concat([bzip2(long), bzip2(""), bzip2("end")])))).toBe(`${long}end`);
  });

  it("stream: a file's start costs only the archive's start, and a file put off is still whole", () => {
    const pieces = inPieces(tar({ a: long, b: long }));
    let pulled = 0;
    function* source() {
      for (const piece of pieces) {
        pulled++;
        yield piece;
      }
    }
    const files = streamFiles({ name: "in", bytes: source() }, 1e9);
    const first = files.next().value;
    expect(pulled).toBeLessThan(4);
    expect([files.next().value, first].map(({ bytes }) => text(Buffer.concat([...bytes])))).toEqual([long, long]);
  });

  it("lose only a damaged member", () => {
    const archive = zip({ a: long, b: "sound" });
    archive[2000] ^= 1;
    expect(readPast(archive)).toEqual({
      files: { "in/b": "sound" },
      faults: [["in/a", expect.stringContaining("damaged"), undefined]],
    });
    expect(() => read(archive)).toThrow(/^in\/a: The zip archive is damaged/);
  });

  it("keep what comes before a cut", () => {
    const { files, faults } = readPast(tar({ a: "sound", b: long }).subarray(0, 100_000));
    expect([files, faults[0]]).toEqual([{ "in/a": "sound" }, ["in/b", expect.stringContaining("ends early"), 98_464]]);
    const [[, message, length]] = readPast(bzip2(long).subarray(0, 60_000)).faults;
    expect([message, length > 99_000]).toEqual([expect.stringContaining("bzip2 data end early"), true]);
  });

  it("name what cannot be opened", () => {
    const spoilt = bzip2(long);
    spoilt[3000] ^= 1;
    expect(() => read(spoilt)).toThrow(/bzip2 data are damaged/);
    expect(() => read(zip({ a: long }, "-P", "secret"))).toThrow(/password/);
    expect(() => read(Buffer.from("fd377a585a0000", "hex"))).toThrow(/packed with xz/);
    expect(() => read(tar({ ".hidden": "" }))).toThrow(/holds no file/);
    expect(() => unpack(zip(members))).toThrow(/several files/);
  });

  it("are held to the limit with all that they hold, at any depth", () => {
    const zeros = Buffer.alloc(6e5);
    const two = (contents) => ({ a: contents, b: contents });
    for (const bomb of [zip(two(zeros)), tar(two(gzipSync(zeros))), zip(two(zip({ a: bzip2(zeros) })))]) {
      expect(() => read(bomb, { mostBytes: 1e6, onFault() {} })).toThrow(LimitError);
      expect(Object.keys(read(bomb, { mostBytes: 2e6 }))).toHaveLength(2);
    }
  });
});

it("a folder stands for its subfolders too, once each", () => {
  inFolder({ "day/obs/a": "", b: "", ".git/c": "" }, (folder) => {
    symlinkSync(folder, join(folder, "day/loop"));
    expect(filePaths([folder]).map((path) => relative(folder, path))).toEqual(["b", "day/obs/a"]);
  });
});
