import { afterAll, expect, test } from "vitest";
import { clientOf, gate, UNRULY_TASKS } from "../support/client.js";
import { cleanUp } from "../support/service.js";
import { startStack } from "../support/stack.js";

afterAll(cleanUp);

test("an owner who fills a lane shuts out no other, and they take turns in it", async () => {
  const stack = await startStack({ RAYSONDE_API_KEYS: "a:one,b:two" }, UNRULY_TASKS);
  const [greedy, modest] = ["one", "two"].map((key) => clientOf(stack.api, key));
  const { station, open } = gate();
  await greedy.blocked((await greedy.acceptLong(station)).id);
  const ids = [];
  for (let i = 1; i < 100; i++) ids.push([greedy, (await greedy.acceptLong("A")).id]);
  await greedy
    .post("/v1/rinex")
    .attach("files", Buffer.from("x"), "a.rnx")
    .expect(429, /limit of 100 jobs/);
  await greedy.get("/readyz").expect(200);
  for (let i = 0; i < 3; i++) ids.push([modest, (await modest.acceptLong("B")).id]);
  open();

  const jobs = [];
  for (const [api, id] of ids) jobs.push(await api.finished(id));
  const order = jobs.toSorted((a, b) => a.startedAt.localeCompare(b.startedAt));
  expect(order.map(({ stationId }) => stationId).join("")).toBe(`ABABAB${"A".repeat(96)}`);
  expect(order.filter(({ stationId }) => stationId === "A")).toEqual(jobs.slice(0, 99));
});
