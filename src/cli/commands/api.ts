import type { Command } from "commander";
import { runDaemon } from "../service/daemon.js";

export function register(program: Command): void {
  program
    .command("api")
    .description("run the HTTP API alone, beside any number of others on one Redis")
    .addHelpText(
      "after",
      `
Settings come from the environment: REDIS_URL, PORT, HOST, RAYSONDE_API_KEYS and more (docs/operations.md).

Example:
  REDIS_URL=redis://127.0.0.1:6379 PORT=8080 raysonde api`,
    )
    .action(() =>
      runDaemon("api", async (settings, log, report) => {
        const { startApi } = await import("../../http/server.js");
        const api = await startApi(settings, log, report);
        if (process.connected) process.send?.({ url: api.url }); // for `raysonde serve`
        return api;
      }),
    );
}
