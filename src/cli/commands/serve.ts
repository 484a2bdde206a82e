import type { Command } from "commander";
import { stopRequested } from "../service/daemon.js";

export function register(program: Command): void {
  program
    .command("serve")
    .description("run the whole service: the API, workers and, unless REDIS_URL is set, a private Redis")
    .addHelpText(
      "after",
      `
Settings come from the environment: PORT, HOST, REDIS_URL, RAYSONDE_DATA_DIR, RAYSONDE_API_KEYS,
RAYSONDE_WORKERS and more (docs/operations.md).

Example:
  PORT=8080 RAYSONDE_WORKERS=4 raysonde serve`,
    )
    .action(async () => {
      const stop = stopRequested();
      const { serveUntil } = await import("../service/supervisor.js");
      await serveUntil(stop);
    });
}
