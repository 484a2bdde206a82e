import { homedir } from "node:os";
import { join } from "node:path";
import { type Command, Option } from "commander";
import { DEFAULT_MIRROR_URL } from "../../download/mirror.js";
import type { NamedBytes } from "../../formats/text/decode.js";
import { printable } from "../../wording/text.js";
import { streamInputs } from "../input.js";

export interface DownloadFlags {
  download?: boolean;
  mirrorUrl: string;
  cacheDir: string;
}

export const addDownloadOptions = (command: Command): Command =>
  command
    .option("--download", "fetch the best orbits, clocks and ANTEX for the observations' dates")
    .addOption(
      new Option("--mirror-url <url>", "the IGS archive to fetch from")
        .env("RAYSONDE_MIRROR_URL")
        .default(DEFAULT_MIRROR_URL),
    )
    .addOption(
      new Option("--cache-dir <folder>", "where downloads are kept")
        .env("RAYSONDE_CACHE_DIR")
        .default(join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "raysonde"), "~/.cache/raysonde"),
    );

/** The products that `--download` asks for, if it does. What is fetched, and what is not, is told on standard error. */
export async function loadDownloads(paths: string[], flags: DownloadFlags): Promise<NamedBytes[]> {
  if (!flags.download) return [];
  const [{ downloadProducts }, { surveyFiles }] = await Promise.all([
    import("../../download/index.js"),
    import("../../gnss/survey.js"),
  ]);
  const { span, kinds } = surveyFiles(streamInputs(paths));
  // The run itself says what is wrong with files that hold no observations.
  if (!span) return [];
  const { files, flags: problems } = await downloadProducts(span, {
    mirrorUrl: flags.mirrorUrl,
    cacheDir: flags.cacheDir,
    // Orbits that were given may be of another day or a poorer grade. The run takes the best.
    have: kinds.filter((kind) => kind !== "orbits"),
    onFetched: ({ name }) => console.error(`raysonde: fetched ${name}`),
  });
  for (const { detail } of problems) console.error(`raysonde: ${printable(detail)}`);
  return files;
}
