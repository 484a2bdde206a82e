import { readdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { downloadProducts } from "../../src/download/index.js";
import { checkMirrorUrl } from "../../src/download/mirror.js";
import { makeScene } from "../support/gnss/scene.js";
import { labelled, toFile } from "../support/gnss/write.js";
import { startMirror } from "../support/mirror.js";
import { cleanUp, temporaryFolder } from "../support/service.js";

afterAll(cleanUp);
afterEach(() => vi.useRealTimers());

const made = makeScene().files;
const [orbits, clocks, antennas] = [made.orbits, made.clocks, made.antennas].map(({ bytes }) => bytes);
const zeros = (count) => " 1.000000000000E+00".repeat(count);
const messages = toFile("", [
  labelled("     3.04           N: GNSS NAV DATA    M: MIXED", "RINEX VERSION / TYPE"),
  labelled("", "END OF HEADER"),
  `G01 2024 06 01 12 00 00${zeros(3)}`,
  ...Array(7).fill(`    ${zeros(4)}`),
]).bytes;

// 1 June 2024 is day 153, and the last of GPS week 2316.
const DAY = {
  mgexOrbits: "products/mgex/2316/COD0MGXFIN_20241530000_01D_05M_ORB.SP3.gz",
  mgexClocks: "products/mgex/2316/COD0MGXFIN_20241530000_01D_30S_CLK.CLK.gz",
  finalOrbits: "products/2316/IGS0OPSFIN_20241530000_01D_15M_ORB.SP3.gz",
  finalClocks: "products/2316/IGS0OPSFIN_20241530000_01D_30S_CLK.CLK.gz",
  rapidOrbits: "products/2316/IGS0OPSRAP_20241530000_01D_15M_ORB.SP3.gz",
  rapidClocks: "products/2316/IGS0OPSRAP_20241530000_01D_05M_CLK.CLK.gz",
  ultraOrbits: "products/2316/IGS0OPSULT_20241521200_02D_15M_ORB.SP3.gz",
  olderUltraOrbits: "products/2316/IGS0OPSULT_20241520600_02D_15M_ORB.SP3.gz",
  messages: "BRDC/2024/153/BRDC00WRD_S_20241530000_01D_MN.rnx.gz",
  antennas: "igscb/station/general/igs20.atx",
};
const contentOf = (path) =>
  /ORB|sp3/.test(path) ? orbits : /CLK|clk/.test(path) ? clocks : /atx/.test(path) ? antennas : messages;
const mirrorOf = (paths) => startMirror(Object.fromEntries(paths.map((path) => [path, contentOf(path)])));
const nameOf = (path) => path.split("/").at(-1);

async function download(mirror, { from = "2024-06-01T12:00Z", to = "2024-06-01T14:00Z", ...options } = {}) {
  const span = { fromUnixS: Date.parse(from) / 1000, untilUnixS: Date.parse(to) / 1000 };
  const { files, flags } = await downloadProducts(span, {
    mirrorUrl: mirror.url,
    cacheDir: temporaryFolder(),
    ...options,
  });
  return { names: files.map(({ name }) => name), notes: flags.map(({ detail }) => detail).join(" "), files };
}

test.each([
  [[], ["mgexOrbits", "mgexClocks"]],
  [["mgexClocks"], ["finalOrbits", "finalClocks"]],
  [["mgexClocks", "finalClocks"], ["mgexOrbits"]],
  [
    ["mgexOrbits", "finalOrbits"],
    ["rapidOrbits", "rapidClocks"],
  ],
  [
    ["mgexOrbits", "finalOrbits", "rapidOrbits"],
    ["ultraOrbits", "messages"],
  ],
  [["mgexOrbits", "finalOrbits", "rapidOrbits", "ultraOrbits", "olderUltraOrbits"], ["messages"]],
])("a mirror without %j gives %j", async (lacking, expected) => {
  const mirror = await mirrorOf(Object.keys(DAY).flatMap((key) => (lacking.includes(key) ? [] : DAY[key])));
  expect(await download(mirror)).toMatchObject({
    names: [...expected, "antennas"].map((key) => nameOf(DAY[key])),
    notes: "",
  });
});

test("older data get short names and their own antenna model, and data up to midnight the next day's orbits", async () => {
  // 13 February 2016 is the last day of week 1883.
  const paths = [
    "products/orbits/1883/igs18836.sp3.Z",
    "products/1883/igs18836.clk_30s.Z",
    "products/1884/igs18840.sp3.Z",
    "station/general/igs08.atx",
  ];
  const mirror = await mirrorOf([...paths, "products/1884/igs18840.clk_30s.Z", DAY.antennas]);
  expect((await download(mirror, { from: "2016-02-13T12:00Z", to: "2016-02-13T23:59Z" })).names).toEqual(
    paths.map(nameOf),
  );
});

test("asks for nothing that it has, was given, or has just missed", async () => {
  const mirror = await mirrorOf([DAY.rapidOrbits, DAY.rapidClocks, DAY.antennas]);
  const cacheDir = temporaryFolder();
  expect((await download(mirror, { have: ["orbits", "antennas"] })).names).toEqual([]);
  expect(mirror.asked).toEqual([]);
  const [first, twin] = await Promise.all([download(mirror, { cacheDir }), download(mirror, { cacheDir })]);
  const count = mirror.asked.length;
  expect([twin, await download(mirror, { cacheDir })]).toEqual([first, first]);
  expect([mirror.asked.length, first.names.length]).toEqual([count, 3]);
});

test("as time passes, takes today's grown messages, then better orbits, and forgets what is not used", async () => {
  const mirror = await mirrorOf([DAY.messages]);
  const options = { cacheDir: temporaryFolder(), have: ["antennas"] };
  const folder = join(options.cacheDir, "igs-downloads");
  // The files' times follow the clock that is set here.
  async function at(time) {
    vi.setSystemTime(time);
    const outcome = await download(mirror, options);
    for (const name of readdirSync(folder)) utimesSync(join(folder, name), new Date(), new Date());
    return outcome;
  }
  await at("2024-06-01T14:05Z");
  expect(mirror.asked.filter((path) => /FIN|RAP|ULT_2024153/.test(path))).toEqual([]);
  mirror.files[DAY.messages] = Buffer.concat([messages, messages]);
  expect((await at("2024-06-01T14:06Z")).files[0].bytes).toEqual(gzipSync(messages));
  expect((await at("2024-06-01T15:05Z")).files[0].bytes).toEqual(gzipSync(mirror.files[DAY.messages]));
  Object.assign(mirror.files, { [DAY.finalOrbits]: orbits, [DAY.finalClocks]: clocks });
  expect((await at("2024-07-15T00:00Z")).names).toEqual([DAY.finalOrbits, DAY.finalClocks].map(nameOf));
  expect(readdirSync(folder)).not.toContain(nameOf(DAY.messages));
});

test("tries again after an error or a broken connection", async () => {
  const mirror = await mirrorOf([DAY.mgexClocks]);
  mirror.files[DAY.mgexOrbits] = (response, count) => {
    if (count === 1) response.writeHead(503).end();
    else if (count === 2) response.writeHead(200, { "content-length": 9000 }).write("#", () => response.destroy());
    else response.end(gzipSync(orbits));
  };
  expect(await download(mirror, { have: ["antennas"] })).toMatchObject({
    names: [DAY.mgexOrbits, DAY.mgexClocks].map(nameOf),
    notes: "",
  });
});

test("keeps neither a login page nor half a file, and says so", async () => {
  const mirror = await mirrorOf([DAY.rapidOrbits]);
  mirror.files[DAY.mgexOrbits] = (response) => response.end("<html>Please log in</html>");
  mirror.files[DAY.finalOrbits] = (response) => response.end(gzipSync(orbits).subarray(0, 4000));
  const cacheDir = temporaryFolder();
  const { names, notes } = await download(mirror, { cacheDir });
  expect(notes).toMatch(/COD0MGXFIN.*not a file of orbits.*IGS0OPSFIN.*left out.*came no ANTEX file/);
  expect(readdirSync(join(cacheDir, "igs-downloads")).filter((name) => !name.startsWith("."))).toEqual(names);
  expect(names).toEqual([nameOf(DAY.rapidOrbits)]);
});

test("with the mirror down the cache serves, and with no cache the mirror does", async () => {
  const mirror = await mirrorOf([DAY.mgexOrbits, DAY.mgexClocks, DAY.antennas]);
  const [cacheDir, blocked] = [temporaryFolder(), join(temporaryFolder(), "file")];
  const { names } = await download(mirror, { cacheDir });
  writeFileSync(blocked, "");
  expect(await download(mirror, { cacheDir: blocked })).toMatchObject({
    names,
    notes: expect.stringMatching(/cannot be kept/),
  });
  mirror.stop();
  expect(await download(mirror, { cacheDir, to: "2024-06-02T12:00Z" })).toMatchObject({
    names,
    notes: expect.stringMatching(/ECONNREFUSED.*no orbits for 2024-06-02/),
  });
});

test("fetches nothing for a span of years, and takes only a plain web address", async () => {
  const mirror = await mirrorOf([]);
  expect([(await download(mirror, { from: "2004-06-01T00:00Z" })).notes, mirror.asked]).toEqual([
    expect.stringMatching(/over 17 days/),
    [],
  ]);
  for (const url of ["ftp://127.0.0.1/igs", "igs", "http://me:secret@127.0.0.1"])
    expect(() => checkMirrorUrl(url)).toThrow(/must be an http/);
});
