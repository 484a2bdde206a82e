// Installs Raysonde outside the checkout, from `npm pack` and from a git URL, and uses it as its users would.
// The git install takes the last commit, not the working tree.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { cleanUp, launch, ROOT, temporaryFolder } from "../test/support/service.js";

// Under `npm run`, these would point the inner npm back at the checkout.
for (const name of ["npm_config_local_prefix", "npm_lifecycle_event", "INIT_CWD"]) delete process.env[name];

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"], maxBuffer: 1e8 });

const USER_MODULE = `
import { readFileSync } from "node:fs";
import { type RetrievalResult, retrieve } from "raysonde";

const result: RetrievalResult = retrieve(JSON.parse(readFileSync("request.json", "utf8")));
// @ts-expect-error: were the types lost, this would be allowed
const text: string = result.column.precipitableWaterMm;
console.log(JSON.stringify(result));
`;

async function checkService(folder, bin, request, expected) {
  const service = launch(bin, ["serve"], { PORT: "0" }, { cwd: folder });
  const [, url] = await service.printed(/ready at (http:\S+)/);
  async function get(path, init) {
    const answer = await fetch(new URL(path, url), init);
    assert.equal(answer.status, 200, path);
    return answer.text();
  }
  const job = JSON.parse(
    await get("/v1/retrievals", { method: "POST", body: request, headers: { prefer: "wait=60" } }),
  );
  assert.deepEqual(job.result, expected);
  assert.match(await get(`/v1/jobs/${job.id}/result?format=svg`), /<svg/);
  const links = [...(await get("/")).matchAll(/(?:src|href)="([^"#:]+)"/g)].map(([, link]) => link);
  assert.ok(
    links.some((link) => link.endsWith(".js")),
    "the page loads a script",
  );
  for (const link of [...links, "/docs", "/docs/json", "/docs/example-rinex"]) await get(link);
  assert.equal(await service.stop(), 0);
}

async function check(name, source) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source);
  const bin = join(folder, "node_modules/.bin/raysonde");
  const request = readFileSync(join(folder, "node_modules/raysonde/examples/esbjerg.json"));
  writeFileSync(join(folder, "request.json"), request);

  const result = JSON.parse(run(folder, bin, "retrieve", "request.json"));
  assert.ok(result.column.precipitableWaterMm > 0);

  writeFileSync(join(folder, "use.ts"), USER_MODULE);
  const types = ["--types", "node", "--typeRoots", join(ROOT, "node_modules/@types")];
  run(folder, join(ROOT, "node_modules/.bin/tsc"), "use.ts", "--strict", "--module", "nodenext", ...types);
  assert.deepEqual(JSON.parse(run(folder, process.execPath, "use.js")), result);

  await checkService(folder, bin, request, result);
  console.log(`From ${name}: retrieve, the typed library and serve with its page work, and agree.`);
}

try {
  const packed = temporaryFolder();
  const [{ filename }] = JSON.parse(run(ROOT, "npm", "pack", "--json", "--pack-destination", packed));
  await check("npm pack", join(packed, filename));
  await check("a git URL", `git+${pathToFileURL(join(ROOT, "."))}#${run(ROOT, "git", "rev-parse", "HEAD").trim()}`);
} finally {
  await cleanUp();
}
