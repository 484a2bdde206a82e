// Healthy: a worker has lately touched its heartbeat file, or else the API answers. An outage of Redis is no
// reason to restart either, so this asks only whether the process lives.
import { stat } from "node:fs/promises";

const { RAYSONDE_HEARTBEAT_FILE: file, PORT: port } = process.env;
const heartbeat = await stat(file).catch(() => undefined);
const healthy = heartbeat
  ? Date.now() - heartbeat.mtimeMs < 10_000
  : (await fetch(`http://127.0.0.1:${port}/healthz`, { signal: AbortSignal.timeout(4000) }).catch(() => {}))?.ok;
process.exit(healthy ? 0 : 1);
