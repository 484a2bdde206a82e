// The real worker, with the module named on the command line in its sandboxes.
import { runDaemon } from "../../dist/cli/service/daemon.js";
import { startWorker } from "../../dist/jobs/worker.js";

await runDaemon("worker", async (settings, log, report) =>
  startWorker(settings, log, report, new URL(process.argv[2])),
);
