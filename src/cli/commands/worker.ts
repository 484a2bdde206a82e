import type { Command } from "commander";
import { runDaemon } from "../service/daemon.js";

export function register(program: Command): void {
  program
    .command("worker")
    .description("run a worker alone; start one for each core that retrievals should use")
    .addHelpText(
      "after",
      `
Settings come from the environment: REDIS_URL, RAYSONDE_LANES and more (docs/operations.md).

Example:
  REDIS_URL=redis://127.0.0.1:6379 raysonde worker`,
    )
    .action(() =>
      runDaemon("worker", async (settings, log, report) => {
        const { startWorker } = await import("../../jobs/worker.js");
        return startWorker(settings, log, report);
      }),
    );
}
