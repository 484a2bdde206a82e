// Installs Raysonde outside the checkout, from `npm pack` and from a git URL, and uses it as its users would, on a
// machine that has Node and Redis but no ecCodes.
// The git install takes the last commit, not the working tree.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { launchBrowser, openTab } from "../test/support/browser.js";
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

const PATH = temporaryFolder();
for (const program of ["node", "redis-server"]) symlinkSync(run(ROOT, "which", program).trim(), join(PATH, program));

const luaFiles = (folder) => readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".lua"));

/** The example's RINEX files, through the page, and so through an upload, the store's scripts and a worker. */
async function checkPage(url, rinexPaths, expected) {
  const browser = await launchBrowser();
  try {
    const { page, faults } = await openTab(browser, url);
    await page.getByLabel("Choose or drop files").setInputFiles(rinexPaths);
    await page.getByRole("button", { name: "Process the files" }).click();
    await page.getByRole("img", { name: "Specific humidity", exact: true }).waitFor();
    const water = expected.windows.at(-1).column.precipitableWaterMm.toFixed(1);
    assert.ok((await page.locator(".tiles").innerText()).includes(`${water} ± `), "the page shows the command's water");
    assert.deepEqual(faults, []);
  } finally {
    await browser.close();
  }
}

async function checkApi(url, request, expected) {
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
  for (const link of [...links, "/web/example.json", "/docs/json", "/docs/example-rinex"]) await get(link);
}

function checkLibrary(folder, expected) {
  writeFileSync(join(folder, "use.ts"), USER_MODULE);
  const types = ["--types", "node", "--typeRoots", join(ROOT, "node_modules/@types")];
  run(folder, join(ROOT, "node_modules/.bin/tsc"), "use.ts", "--strict", "--module", "nodenext", ...types);
  assert.deepEqual(JSON.parse(run(folder, process.execPath, "use.js")), expected);
}

async function check(name, source) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source);
  const [bin, installed] = [".bin/raysonde", "raysonde"].map((path) => join(folder, "node_modules", path));
  assert.deepEqual(luaFiles(join(installed, "dist")).sort(), luaFiles(join(ROOT, "src")).sort());

  const options = { cwd: folder, env: { PATH }, encoding: "utf8", maxBuffer: 1e8 };
  const resultOf = (...args) => JSON.parse(execFileSync(bin, args, { ...options, stdio: "pipe" }));
  const request = readFileSync(join(installed, "examples/esbjerg.json"));
  writeFileSync(join(folder, "request.json"), request);
  const result = resultOf("retrieve", "request.json");
  assert.ok(result.column.precipitableWaterMm > 0);
  // The start and the end of a GRIB message: with no ecCodes, nothing between them is looked at.
  writeFileSync(join(folder, "model.grib2"), `GRIB\0\0\0\x02${"\0".repeat(7)}\x147777`);
  const refusal = spawnSync(bin, ["retrieve", "request.json", "--background", "model.grib2"], options);
  assert.match(refusal.stderr, /needs ecCodes.*apt-get install/s);
  const rinexPaths = readdirSync(join(installed, "examples/rinex")).map((file) =>
    join(installed, "examples/rinex", file),
  );
  const day = resultOf("rinex", ...rinexPaths);
  checkLibrary(folder, result);

  const service = launch(bin, ["serve"], { PORT: "0", PATH }, { cwd: folder });
  const [, url] = await service.printed(/ready at (http:\S+)/);
  await checkApi(url, request, result);
  await checkPage(url, rinexPaths, day);
  assert.equal(await service.stop(), 0);
  console.log(
    `From ${name}, with no ecCodes: the commands, the typed library, the service and its page work, and agree.`,
  );
}

try {
  const packed = temporaryFolder();
  const [{ filename }] = JSON.parse(run(ROOT, "npm", "pack", "--json", "--pack-destination", packed));
  await check("npm pack", join(packed, filename));
  await check("a git URL", `git+${pathToFileURL(join(ROOT, "."))}#${run(ROOT, "git", "rev-parse", "HEAD").trim()}`);
} finally {
  await cleanUp();
}
