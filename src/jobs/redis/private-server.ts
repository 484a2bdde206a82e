import { type ChildProcess, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { access, constants, mkdir, realpath } from "node:fs/promises";
import { connect } from "node:net";
import { tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { diskTrouble } from "./capacity.js";
import { findServer } from "./find-server.js";

const CONFIG = fileURLToPath(new URL("../../../docker/redis.conf", import.meta.url));
/** The kernel's limit on a socket's path is 104 bytes on macOS and 108 on Linux. */
const LONGEST_SOCKET_PATH = 100;

// Redis cannot watch its parent. This shell ends it when our end of the pipe closes, as it does however we die.
const TETHER = `
exec 3<&0
"$SERVER" --include "$CONFIG" --dir "$FOLDER" --port 0 --unixsocket "$SOCKET" --unixsocketperm 600 \
  --maxmemory "$MEMORY" --logfile server.log &
server=$!
{ read -r _ <&3; kill $server; } 2>/dev/null &
watcher=$!
wait $server
status=$?
kill $watcher 2>/dev/null
wait
exit $status`;

interface PrivateServer {
  url: string;
  folder: string;
  memoryBytes: number;
  isRunning(): Promise<boolean>;
  /** Starts the server, and resolves once it listens. Ending the process's input stops it. */
  start(): Promise<ChildProcess>;
}

function listening(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    }).on("error", () => resolve(false));
  });
}

async function ownFolder(dataDir: string): Promise<string> {
  const folder = join(dataDir, "redis");
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await access(folder, constants.W_OK);
    return await realpath(folder);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Error(`Cannot write to ${folder} (${code}). Set RAYSONDE_DATA_DIR to a folder of your own.`);
  }
}

function socketOf(folder: string): string {
  const inside = join(folder, "socket");
  if (Buffer.byteLength(inside) <= LONGEST_SOCKET_PATH) return inside;
  return join(tmpdir(), `raysonde-${createHash("sha256").update(folder).digest("hex").slice(0, 16)}`);
}

/** A Redis for this user alone: on a Unix socket, with its append-only file in the data folder. */
export async function preparePrivateServer(dataDir: string): Promise<PrivateServer> {
  const folder = await ownFolder(dataDir);
  const program = await findServer(dataDir);
  const socket = socketOf(folder);
  const logFile = join(folder, "server.log");
  const memoryBytes = Math.floor(Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY) / 2);

  async function start(): Promise<ChildProcess> {
    // Two servers would corrupt one file. The last one may just be shutting down.
    for (let waited = 0; await listening(socket); waited++) {
      if (waited === 30) throw new Error(`Another Raysonde uses ${dataDir}. Stop it, or set RAYSONDE_DATA_DIR.`);
      await sleep(100);
    }
    const env = { SERVER: program.path, CONFIG, FOLDER: folder, SOCKET: socket, MEMORY: String(memoryBytes) };
    // Detached, so that Ctrl-C does not reach it before the workers have stored their last results.
    const child = spawn("/bin/sh", ["-c", TETHER], {
      env: { ...env, ...program.env },
      stdio: ["pipe", "ignore", "inherit"],
      detached: true,
    });
    while (!(await listening(socket))) {
      if (child.exitCode !== null || child.signalCode) {
        throw new Error(`Redis did not start. ${(await diskTrouble(folder)) ?? `See ${logFile}.`}`);
      }
      await sleep(20);
    }
    return child;
  }

  return { url: `unix://${socket}`, folder, memoryBytes, isRunning: () => listening(socket), start };
}
