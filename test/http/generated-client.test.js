import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { generate } from "openapi-typescript-codegen";
import { afterAll, expect, test } from "vitest";
import { cleanUp, ROOT, temporaryFolder } from "../support/service.js";
import { freePort, startApi } from "../support/stack.js";

afterAll(cleanUp);

const PROGRAM = `
import { JobsService, WorkService, type RetrievalRequest } from "./client";

export async function water(request: RetrievalRequest): Promise<number | undefined> {
  const { id } = await WorkService.retrieve(request);
  const job = await JobsService.getJob(id);
  if (job.kind === "retrieval") return job.result?.column.precipitableWaterMm;
  if (job.kind === "rinex" || job.kind === "series") return job.result?.windows[0].column.precipitableWaterMm;
  // @ts-expect-error A prior's result has no column.
  if (job.kind === "prior") return job.result?.column;
}`;

test("in a client generated from the OpenAPI document, a job's kind tells the type of its result", async () => {
  const { url } = await startApi({ REDIS_URL: `redis://127.0.0.1:${await freePort()}` });
  const folder = temporaryFolder();
  await generate({
    input: await (await fetch(`${url}/docs/json`)).json(),
    output: join(folder, "client"),
    useUnionTypes: true,
  });
  writeFileSync(join(folder, "program.ts"), PROGRAM);
  const flags = ["--strict", "--noEmit", "--target", "es2022", "--moduleResolution", "bundler", "program.ts"];
  const { status, stdout } = spawnSync(join(ROOT, "node_modules/.bin/tsc"), flags, { cwd: folder, encoding: "utf8" });
  expect([stdout, status]).toEqual(["", 0]);
});
