import { type AddressInfo, isIPv6 } from "node:net";
import type { Logger } from "pino";
import { JobClient } from "../jobs/client.js";
import type { Settings } from "../jobs/settings.js";
import { buildApp } from "./app.js";

/** An address at which this machine reaches a server on that host. */
function urlOf(host: string, port: number): string {
  const reachable = { "0.0.0.0": "127.0.0.1", "::": "::1" }[host] ?? host;
  return `http://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${port}`;
}

/** Listens, whether or not Redis is there yet. Closing lets the requests in hand finish. */
export async function startApi(
  settings: Settings,
  log: Logger,
  report: (error: Error) => void,
): Promise<{ url: string; close(): Promise<void> }> {
  const { host, port, drainMs } = settings;
  const jobs = new JobClient(settings, log, report);
  const app = await buildApp(settings, jobs, log);
  await app.listen({ host, port }).catch((error: NodeJS.ErrnoException) => {
    const reason = error.code === "EADDRINUSE" ? "the port is in use" : error.message;
    throw new Error(`Cannot listen on ${host}:${port}: ${reason}. Set PORT or HOST.`);
  });

  async function close(): Promise<void> {
    jobs.releaseWaiters();
    // Node closes only the connections that are idle when it is told to, not those that fall idle later.
    const tidy = setInterval(() => app.server.closeIdleConnections(), 50);
    const cut = setTimeout(() => app.server.closeAllConnections(), drainMs);
    await app.close();
    clearInterval(tidy);
    clearTimeout(cut);
    jobs.close();
  }
  return { url: urlOf(host, (app.server.address() as AddressInfo).port), close };
}
