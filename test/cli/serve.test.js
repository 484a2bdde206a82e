import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test } from "vitest";
import { clientOf, example, gate, retrievalAt, UNRULY_TASKS } from "../support/client.js";
import { cleanUp, launch, ROOT, raysonde, startService, temporaryFolder, until } from "../support/service.js";
import { startStack } from "../support/stack.js";

afterEach(cleanUp);

function inspect(pid) {
  try {
    const [state, parent] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ");
    const command = readFileSync(`/proc/${pid}/cmdline`, "utf8").replaceAll("\0", " ");
    return state === "Z" ? undefined : { pid: Number(pid), parent: Number(parent), command };
  } catch {
    return undefined;
  }
}

function descendants(pid, all = readdirSync("/proc").flatMap((name) => (/^\d+$/.test(name) && inspect(name)) || [])) {
  return all.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...descendants(child.pid, all)]);
}
const living = (processes) => processes.filter(({ pid }) => inspect(pid));

describe.skipIf(!existsSync("/proc/self/stat"))("processes", () => {
  test("npm start leaves none after Ctrl-C or SIGTERM, and a profile outlasts the restart", async () => {
    // Too long a path for a socket, and with a space.
    const dataDir = join(temporaryFolder(), "my data".padEnd(100, "a"));
    let job;
    for (const stop of [(pid) => process.kill(-pid, "SIGINT"), (pid) => process.kill(pid, "SIGTERM")]) {
      const npm = launch("npm", ["start"], { PORT: "0", RAYSONDE_DATA_DIR: dataDir }, { cwd: ROOT, detached: true });
      const [, url] = await npm.printed(/Raysonde is ready at (http:\/\/127\.0\.0\.1:\d+)/);
      const api = clientOf({ url });
      job ??= await api.run(example("esbjerg.json"));
      expect(job.status).toBe("successful");
      expect(await api.job(job.id)).toEqual(job);

      const processes = descendants(npm.pid);
      expect(processes.map(({ command }) => command).join("\n")).toMatch(/(redis|valkey)-server/);
      stop(npm.pid);
      await npm.exited;
      expect(living(processes)).toEqual([]);
      expect(npm.output()).not.toMatch(/starting it again|"level":[45]0/);
    }
  });

  test("serve restarts each part that dies, and takes them all along when it is killed", async () => {
    const service = await startService({ RAYSONDE_LOCK_S: "2" });
    const api = clientOf(service);
    for (const part of [/-server (?!.*SERVER)/, /main\.js api/, /main\.js worker/]) {
      const { id } = await until(() => api.accept(retrievalAt("S")));
      const [victim] = descendants(service.pid).filter(({ command }) => part.test(command));
      process.kill(victim.pid, "SIGKILL");
      await until(async () => (await api.job(id)).status === "successful");
      await until(async () => (await api.run(retrievalAt("S"))).status === "successful");
    }
    const processes = descendants(service.pid);
    service.signal("SIGKILL");
    await until(() => !living(processes).length);
  });

  test("a sandbox that is deep in a job ends with its worker", async () => {
    const stack = await startStack({}, UNRULY_TASKS);
    const api = clientOf(stack.api);
    await api.blocked((await api.accept(retrievalAt(gate().station))).id);
    const sandboxes = descendants(stack.worker.pid);
    expect(sandboxes).toHaveLength(1);
    await stack.worker.stop("SIGKILL");
    await until(() => !living(sandboxes).length);
  });
});

test("serve refuses a data folder or a port that is in use", async () => {
  const dataDir = temporaryFolder();
  const first = await startService({ RAYSONDE_DATA_DIR: dataDir });
  const sameFolder = raysonde(["serve"], { PORT: "0", RAYSONDE_DATA_DIR: dataDir });
  const samePort = raysonde(["serve"], { PORT: new URL(first.url).port, RAYSONDE_DATA_DIR: temporaryFolder() });
  expect(await Promise.all([sameFolder.exited, samePort.exited])).toEqual([1, 1]);
  expect(sameFolder.output()).toMatch(/^raysonde: Another Raysonde uses/);
  expect(samePort.output()).toMatch(/raysonde: Cannot listen on .* the port is in use/);
  expect((await clientOf(first).run(retrievalAt("S"))).status).toBe("successful");
});

test("with no Redis to be had, serve names the command that gets one", async () => {
  const empty = join(temporaryFolder(), "bin");
  mkdirSync(empty);
  const service = raysonde(["serve"], { PATH: empty, RAYSONDE_DATA_DIR: temporaryFolder() });
  expect(await service.exited).toBe(1);
  expect(service.output()).toMatch(/^raysonde: No Redis server was found.*install one with: \w+ [^\n]+\n$/);
});

test.each(["serve", "api", "worker", "submit"])("%s --help has an example", async (command) => {
  const help = raysonde([command, "--help"]);
  expect(await help.exited).toBe(0);
  expect(help.output()).toMatch(new RegExp(`Example:\n.*raysonde ${command}`));
});
