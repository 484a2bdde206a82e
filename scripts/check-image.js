// Builds the Dockerfile with buildah, and uses the image as Compose would: an API and a worker on a Redis.
// It needs root, and no registry of images: the base is a stand-in, made of Debian's packages and the release of
// Node that the Dockerfile names.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { cleanUp, launch, ROOT, temporaryFolder, until } from "../test/support/service.js";
import { freePort, startRedis } from "../test/support/stack.js";

const [, nodeRelease, debianRelease] = /^ARG BASE=\S*node:(\d+)-(\w+)-slim$/m.exec(
  readFileSync(join(ROOT, "Dockerfile"), "utf8"),
);
const work = temporaryFolder();
/** A store of its own leaves the machine's images alone. */
const STORE = ["--root", join(work, "store"), "--runroot", join(work, "run")];
// Needs no container runtime, and shares the machine's network.
process.env.BUILDAH_ISOLATION = "chroot";

const run = (command, ...args) =>
  execFileSync(command, args, { cwd: work, encoding: "utf8", stdio: "pipe", maxBuffer: 1e8 }).trim();
const buildah = (...args) => run("buildah", ...STORE, ...args);

function makeStandIn() {
  const base = buildah("from", "scratch");
  const root = join(work, "base");
  run("mmdebstrap", "--variant=apt", "--include=libatomic1,passwd", debianRelease, root);
  const node = `node-linux-${process.arch}`;
  run("npm", "install", "--prefix", work, "--no-audit", "--no-fund", "--ignore-scripts", `${node}@${nodeRelease}`);
  cpSync(join(work, "node_modules", node, "bin/node"), join(root, "usr/local/bin/node"));
  cpSync(dirname(dirname(realpathSync(run("which", "npm")))), join(root, "usr/local/lib/npm"), { recursive: true });
  buildah("copy", base, root, "/");
  buildah("run", base, "ln", "-s", "../lib/npm/bin/npm-cli.js", "/usr/local/bin/npm");
  buildah("run", base, "useradd", "--uid", "1000", "--create-home", "node");
  // npm in the image must reach the registry as this machine's does.
  buildah("config", "--env", `npm_config_registry=${run("npm", "config", "get", "registry")}`, base);
  const certificates = process.env.NODE_EXTRA_CA_CERTS;
  if (certificates && existsSync(certificates)) {
    buildah("copy", "--chmod", "644", base, realpathSync(certificates), "/etc/extra-certificates.pem");
    buildah("config", "--env", "NODE_EXTRA_CA_CERTS=/etc/extra-certificates.pem", base);
  }
  buildah("commit", "--rm", base, "localhost/stand-in");
}

/** Runs the image's entry point in a new container. `isHealthy` runs its health check there. */
function start(command, settings) {
  const container = buildah("from", "--pull-never", "localhost/raysonde");
  const { Entrypoint, Healthcheck } = JSON.parse(buildah("inspect", container)).Docker.config;
  const inside = [...STORE, "run", ...Object.entries(settings).map((pair) => `--env=${pair.join("=")}`), container];
  const isHealthy = () => spawnSync("buildah", [...inside, ...Healthcheck.Test.slice(1)]).status === 0;
  assert.ok(!isHealthy(), `the ${command} is not healthy before it starts`);
  return { ...launch("buildah", [...inside, ...Entrypoint, command], {}, { stdio: "pipe" }), isHealthy };
}

function checkContents() {
  const container = buildah("from", "--pull-never", "localhost/raysonde");
  const inside = (...command) => buildah("run", container, "--", ...command);
  assert.match(inside("node", "--version"), new RegExp(`^v${nodeRelease}\\.`));
  assert.equal(inside("id", "-un"), "node");
  inside("sh", "-c", 'touch "$RAYSONDE_DATA_DIR/writable" && test ! -e node_modules/typescript');
  assert.equal(inside("sh", "-c", 'grib_get -p edition "$(codes_info -s)/GRIB2.tmpl"'), "2");
}

async function checkService() {
  const [{ url: REDIS_URL }, port] = [await startRedis(), await freePort()];
  const containers = [start("api", { REDIS_URL, HOST: "127.0.0.1", PORT: port }), start("worker", { REDIS_URL })];
  try {
    for (const { isHealthy } of containers) await until(isHealthy);
    const url = `http://127.0.0.1:${port}`;
    const body = readFileSync(join(ROOT, "examples/esbjerg.json"));
    const post = { method: "POST", body, headers: { prefer: "wait=60" } };
    const job = await (await fetch(`${url}/v1/retrievals`, post)).json();
    assert.equal(job.result?.quality.grade, "good", JSON.stringify(job.error ?? job));
    for (const path of ["/", "/web/main.js", "/docs/json"]) assert.equal((await fetch(url + path)).status, 200, path);
  } finally {
    await Promise.all(containers.map(({ stop }) => stop()));
  }
}

try {
  makeStandIn();
  const options = ["--format=docker", "--pull-never", "--build-arg=BASE=localhost/stand-in"];
  buildah("build", ...options, "--tag=localhost/raysonde", ROOT);
  checkContents();
  await checkService();
  console.log(`The image builds on Node ${nodeRelease} with ecCodes; its API and worker are healthy and run a job.`);
} finally {
  spawnSync("buildah", [...STORE, "rm", "--all"]);
  await cleanUp();
}
