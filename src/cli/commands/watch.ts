import type { Command } from "commander";
import { parseNumber } from "../input.js";
import { addReceiverOptions } from "../options/rinex.js";
import { addServiceOptions, parseSeconds } from "../options/service.js";
import type { WatchFlags } from "../watch/run.js";

const HELP = `
The API key, if one is needed, comes from RAYSONDE_API_KEY. The station's settings
are changed only where a flag gives one.

Exit codes:
  1   wrong arguments or key, or the record of sent files could not be written
  75  with --once, the service did not answer in time: run the same command again
  2   with --once, a file was refused
  0   all is well, or it was asked to stop

Example:
  raysonde watch /data/receiver --url http://127.0.0.1:3000`;

export function register(program: Command): void {
  const command = program
    .command("watch")
    .description("send a receiver's files to a live station as they are finished")
    .argument("<folder>", "where one receiver writes its RINEX files; subfolders count too");
  addReceiverOptions(addServiceOptions(command))
    .option("--window-s <seconds>", "length of the station's windows (default: 3600)", parseNumber)
    .option("--barometer-altitude-m <metres>", "above sea level (default: the weather file's)", parseNumber)
    .option("--settle-s <seconds>", "a file is finished when it has not changed for this long", parseSeconds, 10)
    .option("--since <time>", "pass over files last changed before this, as in 2026-06-01")
    .option("--state <file>", "the record of what was sent (default: in ~/.local/state/raysonde)")
    .option("--once", "send what is finished and stop, as from cron")
    .option("-t, --timeout <seconds>", "with --once, give up after this long", parseSeconds, 900)
    .addHelpText("after", HELP)
    .action(async (folder: string, flags: WatchFlags) => {
      const { watchFolder } = await import("../watch/run.js");
      process.exitCode = await watchFolder(folder, flags);
    });
}
