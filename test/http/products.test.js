import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { check } from "../../src/schemas/check.js";
import { Job } from "../../src/schemas/job.js";
import { ProductPage } from "../../src/schemas/stored-products.js";
import { clientOf, exampleBytes } from "../support/client.js";
import { startMirror } from "../support/mirror.js";
import { cleanUp, temporaryFolder, until } from "../support/service.js";
import { keysOf, startStack } from "../support/stack.js";

afterAll(cleanUp);

const demo = (ending) => [exampleBytes(`rinex/demo.${ending}.gz`), `demo.${ending}.gz`];
const plain = (ending) => gunzipSync(demo(ending)[0]);
const orbitsOf = (year) => [
  Buffer.from(String(plain("sp3")).replace(/^(#dP|\* {2})2024/gm, (_, start) => start + year)),
  `${year}.sp3`,
];

async function post(api, path, files, options) {
  const form = api.post(path).set("prefer", "wait=100");
  for (const [bytes, name] of files) form.attach("files", bytes, name);
  if (options) form.field("options", JSON.stringify(options));
  return check(Job, (await form.expect(200)).body);
}
const namesUsed = ({ result }) => result.files.map(({ name }) => name).sort();

describe("stored products", () => {
  let stack;
  let api;
  let other;
  beforeAll(async () => {
    stack = await startStack({ RAYSONDE_API_KEYS: "north:one,south:two" });
    [api, other] = ["one", "two"].map((key) => clientOf(stack.api, key));
  });

  test("are described, kept once however they are packed, and listed in pages", async () => {
    const cut = [demo("sp3")[0].subarray(0, 3000), "cut.sp3.gz"];
    const { result } = await post(api, "/v1/products", [demo("sp3"), demo("atx"), demo("rnx"), cut, orbitsOf(2023)]);
    expect(result.stored.map(({ kind, start }) => [kind, start?.slice(0, 10)])).toEqual([
      ["orbits", "2024-06-01"],
      ["antennas", undefined],
      ["orbits", "2023-06-01"],
    ]);
    expect(result.stored.map(({ expiresAt }) => expiresAt !== undefined)).toEqual([true, false, true]);
    expect(result.skipped.map(({ name }) => name)).toEqual(["demo.rnx.gz", "cut.sp3.gz"]);
    await post(api, "/v1/products", [[plain("sp3"), "demo.sp3.gz"]]);

    const first = check(ProductPage, await api.list("/v1/products", { limit: 2 }));
    const second = await api.list("/v1/products", { limit: 2, cursor: first.cursor });
    expect([first.more, second.more]).toEqual([true, false]);
    expect([...first.items, ...second.items].map(({ name }) => name)).toEqual([
      "2023.sp3",
      "demo.sp3.gz",
      "demo.atx.gz",
    ]);
    expect(await keysOf(stack.redis, "piece:*")).toHaveLength(3);
  });

  test("give the result that posting them would, and only those of the day are read", async () => {
    const alone = await post(api, "/v1/rinex", [demo("rnx")]);
    const together = await post(other, "/v1/rinex", [demo("rnx"), demo("sp3"), demo("atx")]);
    expect(namesUsed(alone)).toEqual(["demo.atx.gz", "demo.rnx.gz", "demo.sp3.gz"]);
    expect(alone.result.windows).toEqual(together.result.windows);
  });

  test("yield to a post's own, and serve no other owner", async () => {
    const own = await post(api, "/v1/rinex", [demo("rnx"), [plain("sp3"), "own.sp3"]]);
    expect(namesUsed(own)).toEqual(["demo.atx.gz", "demo.rnx.gz", "own.sp3"]);
    expect((await post(other, "/v1/rinex", [demo("rnx")])).error.detail).toMatch(/orbit/i);
    expect((await other.list("/v1/products")).items).toEqual([]);
  });

  test("are not made of other files", async () => {
    const { error } = await post(other, "/v1/products", [[Buffer.from("a note"), "note.txt"]]);
    expect(error.detail).toMatch(/No file was stored.*note\.txt.*no orbits/);
  });

  test("are deleted by their owner, with their bytes", async () => {
    for (const { id } of (await api.list("/v1/products")).items) {
      await other.delete(`/v1/products/${id}`).expect(404);
      await api.get(`/v1/products/${id}`).expect(200);
      await api.delete(`/v1/products/${id}`).expect(204);
      await api.get(`/v1/products/${id}`).expect(404);
    }
    for (const pattern of ["piece:*", "hold*", "product-*", "products:*"])
      expect(await keysOf(stack.redis, pattern)).toEqual([]);
  });
});

test("orbits expire and antennas stay; and a mirror is not asked unless the setting says so", async () => {
  const mirror = await startMirror({});
  const stack = await startStack({ RAYSONDE_PRODUCT_RETENTION_DAYS: "0.00001", RAYSONDE_MIRROR_URL: mirror.url });
  const api = clientOf(stack.api);
  expect((await post(api, "/v1/products", [demo("sp3"), demo("atx")])).result.stored).toHaveLength(2);
  await until(async () => (await api.list("/v1/products")).items.length === 1);
  expect(await keysOf(stack.redis, "piece:*")).toHaveLength(1);
  expect((await post(api, "/v1/rinex", [demo("rnx")])).status).toBe("failed");
  expect(mirror.asked).toEqual([]);
});

test("set to download, the service fetches what a post lacks, once, from its own mirror", async () => {
  const mirror = await startMirror({
    "products/2316/IGS0OPSFIN_20241530000_01D_15M_ORB.SP3.gz": plain("sp3"),
    "igscb/station/general/igs20.atx": plain("atx"),
  });
  const env = { RAYSONDE_DOWNLOAD: "true", RAYSONDE_MIRROR_URL: mirror.url, RAYSONDE_CACHE_DIR: temporaryFolder() };
  const api = clientOf((await startStack(env)).api);
  const first = await post(api, "/v1/rinex", [demo("rnx")]);
  expect(namesUsed(first)).toEqual(["IGS0OPSFIN_20241530000_01D_15M_ORB.SP3.gz", "demo.rnx.gz", "igs20.atx"]);
  expect((await api.list("/v1/products")).items.map(({ source }) => source)).toEqual(["download", "download"]);

  mirror.asked.length = 0;
  expect((await post(api, "/v1/rinex", [demo("rnx")])).result.windows).toEqual(first.result.windows);
  expect(mirror.asked).toEqual([]);
  const form = api.post("/v1/rinex").attach("files", ...demo("rnx"));
  await form.field("options", JSON.stringify({ mirrorUrl: mirror.url })).expect(422, /Unknown key/);
});
