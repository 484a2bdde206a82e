import type { Logger } from "pino";
import type { Settings } from "../../jobs/settings.js";

/** Resolves when the process is asked to stop, or the process that forked it is gone. */
export function stopRequested(): Promise<void> {
  // The handlers stay: under npm, one Ctrl-C arrives twice.
  return new Promise((resolve) => {
    for (const event of ["SIGINT", "SIGTERM", "SIGHUP", "disconnect"]) process.on(event, () => resolve());
    if (process.send && !process.connected) resolve();
  });
}

/** Ends the process on a fault, which the sockets that it has opened would otherwise keep alive. */
function exitOnFault(error: unknown): never {
  setImmediate(() => process.exit(1));
  throw error;
}

/** EX_CONFIG of sysexits.h: starting the process again cannot help. */
export const BAD_SETTING_EXIT_CODE = 78;

/** For a setting that proves wrong only once Redis has come. */
function exitOnBadSetting({ message }: Error): never {
  console.error(`raysonde: ${message}`);
  process.exit(BAD_SETTING_EXIT_CODE);
}

interface Part {
  close(): Promise<void>;
}

/** Runs one part of the service until it is asked to stop, then drains it. */
export async function runDaemon(
  name: string,
  start: (settings: Settings, log: Logger, report: (error: Error) => void) => Promise<Part>,
): Promise<void> {
  const stop = stopRequested();
  const [{ readSettings }, { createLog, outageReporter }, { checkDatabase }] = await Promise.all([
    import("../../jobs/settings.js"),
    import("../../jobs/log.js"),
    import("../../jobs/redis/connection.js"),
  ]);
  const settings = readSettings();
  const log = createLog(name, settings.logLevel);
  await checkDatabase(settings);
  const part = await start(settings, log, outageReporter(log, exitOnBadSetting)).catch(exitOnFault);
  await stop;
  log.info("draining");
  await part.close();
  log.info("stopped");
  // A client that is waiting for an absent Redis would hold the process for ever.
  process.exit(0);
}
