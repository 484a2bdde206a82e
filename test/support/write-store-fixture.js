// node test/support/write-store-fixture.js NAME: what this build stores and answers, as test/fixtures/NAME.json.gz.
// Run it once for a new format version, after `npm run build`. It will not replace a fixture.
import { writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { clientOf, example, exampleBytes, retrievalAt } from "./client.js";
import { piecesOf, readRecording } from "./gnss/pieces.js";
import { cleanUp } from "./service.js";
import { startStack, withRedis } from "./stack.js";

const KEY = "a-key-for-the-fixture";
const demo = (ending) => ({ name: `demo.${ending}.gz`, bytes: exampleBytes(`rinex/demo.${ending}.gz`) });
const text = (bytes) => bytes.toString("latin1");

/** Commands, unlike a dump, load into any release of Redis. */
async function commandsOf(redis) {
  const writers = {
    string: async (key) => ["SET", key, text(await redis.getBuffer(key))],
    hash: async (key) => ["HSET", key, ...Object.entries(await redis.hgetall(key)).flat()],
    set: async (key) => ["SADD", key, ...(await redis.smembers(key))],
    list: async (key) => ["RPUSH", key, ...(await redis.lrange(key, 0, -1))],
    zset: async (key) => ["ZADD", key, ...(await redis.zrange(key, 0, -1, "WITHSCORES")).flat().map(String).reverse()],
  };
  const commands = [];
  for (const key of (await redis.keys("*")).sort().filter((name) => !/:(workers:|events$|prior-season:)/.test(name))) {
    const command = await writers[await redis.type(key)]?.(key);
    if (command) commands.push(command[0] === "SET" ? command : command.map((word) => text(Buffer.from(word))));
  }
  return commands;
}

try {
  const { redis, api: server, worker } = await startStack({ RAYSONDE_API_KEYS: KEY });
  const api = clientOf(server, KEY);
  async function post(path, files, wait) {
    const form = api.post(path).set("prefer", `wait=${wait ? 120 : 0}`);
    for (const { name, bytes } of files) form.attach("files", Buffer.from(bytes), name);
    const { body } = await form.expect(wait ? 200 : 202);
    if (body.error) throw new Error(body.error.detail);
    return body.id;
  }
  const [first, second] = piecesOf(readRecording(demo("rnx").bytes, "G"), 3600);
  await api.putPrior("kept", exampleBytes("ascents.jsonl"));
  const { id } = await api.run({ ...example("esbjerg.json"), options: { prior: "kept" } });
  await post("/v1/products", [demo("sp3"), demo("atx")], true);
  await api.put("/v1/stations/DEMO").send({ windowS: 1800, prior: "kept" });
  await post("/v1/stations/DEMO/observations", [first], true);
  await worker.stop();

  const answers = {};
  for (const path of [`/v1/jobs/${id}`, "/v1/priors", "/v1/products", "/v1/profiles", "/v1/stations/DEMO/profiles"]) {
    answers[path] = await api.list(path);
  }
  const queued = [
    (await api.accept(retrievalAt("queued", { options: { prior: "kept" } }))).id,
    await post("/v1/rinex", [demo("rnx")]),
    await post("/v1/stations/DEMO/observations", [second]),
  ];
  const fixture = { key: KEY, answers, queued, commands: await withRedis(redis, commandsOf) };
  const file = new URL(`../fixtures/${process.argv[2]}.json.gz`, import.meta.url);
  writeFileSync(file, gzipSync(JSON.stringify(fixture), { level: 9 }), { flag: "wx" });
} finally {
  await cleanUp();
}
