import { execFile } from "node:child_process";
import { access, constants, mkdir, mkdtemp, readdir, rename, rm } from "node:fs/promises";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";

interface ServerProgram {
  path: string;
  /** Variables that it needs beside ours. */
  env: Record<string, string>;
}

const allows = (path: string, mode: number) =>
  access(path, mode).then(
    () => true,
    () => false,
  );

async function onPath(name: string): Promise<string | undefined> {
  for (const folder of (process.env.PATH ?? "").split(delimiter).filter(Boolean)) {
    if (await allows(join(folder, name), constants.X_OK)) return join(folder, name);
  }
  return undefined;
}

async function run(command: string, args: string[], cwd: string): Promise<string> {
  const env = { ...process.env, LC_ALL: "C" };
  return (await promisify(execFile)(command, args, { cwd, env, timeout: 180_000 })).stdout;
}

/** Downloads the distribution's Redis, and whichever of its libraries the system lacks. */
async function download(folder: string, aptOptions: string[]): Promise<void> {
  const simulate = ["install", "--simulate", "--reinstall", "--no-install-recommends", "redis-server", "redis-tools"];
  const plan = await run("apt-get", [...aptOptions, ...simulate], folder);
  const packages = [...plan.matchAll(/^Inst (\S+)/gm)].map(([, name]) => name);
  await run("apt-get", [...aptOptions, "download", ...packages], folder);
}

async function unpackInto(target: string): Promise<void> {
  const work = await mkdtemp(`${target}-`);
  try {
    await download(work, []).catch(async () => {
      // The system's package lists are missing or old, and only root may renew them: fetch our own.
      await mkdir(join(work, "lists/partial"), { recursive: true });
      const own = ["-o", `Dir::State::Lists=${work}/lists`, "-o", `Dir::Cache=${work}`, "-o", "Debug::NoLocking=1"];
      await run("apt-get", [...own, "update"], work);
      await download(work, own);
    });
    for (const name of await readdir(work)) if (name.endsWith(".deb")) await run("dpkg", ["-x", name, "root"], work);
    await rename(join(work, "root"), target).catch((error) => {
      if (error.code !== "ENOTEMPTY") throw error; // else another process got there first
    });
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}

async function cacheFolder(fallback: string): Promise<string> {
  try {
    const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "raysonde");
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
    return folder;
  } catch {
    return fallback;
  }
}

async function unpacked(fallbackFolder: string): Promise<ServerProgram> {
  const root = join(await cacheFolder(fallbackFolder), "redis-server");
  const path = join(root, "usr/bin/redis-server");
  if (!(await allows(path, constants.X_OK))) {
    console.error(`No Redis is installed. Unpacking the system's package into ${root}…`);
    await unpackInto(root);
  }
  const libraries = join(root, "usr/lib");
  const folders = (await readdir(libraries).catch(() => [])).map((name) => join(libraries, name));
  return { path, env: { LD_LIBRARY_PATH: [libraries, ...folders].join(delimiter) } };
}

/** A Redis server from PATH; else, on Debian and Ubuntu, one unpacked without root into the user's cache. */
export async function findServer(fallbackFolder: string): Promise<ServerProgram> {
  const path = (await onPath("redis-server")) ?? (await onPath("valkey-server"));
  if (path) return { path, env: {} };
  const missing = (command: string, why = "") =>
    new Error(`No Redis server was found${why}. Set REDIS_URL, or install one with: ${command}`);
  if (await onPath("apt-get")) {
    return unpacked(fallbackFolder).catch((error) => {
      const reason = String(error.stderr || error.message).trim();
      throw missing("sudo apt-get install redis-server", `, and unpacking one failed (${reason.split("\n").at(-1)})`);
    });
  }
  if (process.platform === "darwin") throw missing("brew install redis");
  if (await onPath("dnf")) throw missing("sudo dnf install valkey");
  if (await onPath("apk")) throw missing("sudo apk add redis");
  if (await onPath("pacman")) throw missing("sudo pacman -S valkey");
  throw missing("docker run -d -p 127.0.0.1:6379:6379 redis:7 --appendonly yes (and REDIS_URL=redis://127.0.0.1:6379)");
}
