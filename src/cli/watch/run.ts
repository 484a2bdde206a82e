import { existsSync, realpathSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../errors.js";
import { attempt, given } from "../input.js";
import type { ReceiverFlags } from "../options/rinex.js";
import { stopRequested } from "../service/daemon.js";
import { EXIT, OutOfTime, oneLine, ServiceClient, sha256 } from "../service-client.js";
import { Folder, isSameVersion, type Version } from "./folder.js";
import { Journal } from "./journal.js";
import { examine, type Found, isProduct, piecesOf } from "./pieces.js";
import { complain, namesOf, Sender } from "./sender.js";

export interface WatchFlags extends ReceiverFlags {
  url: string;
  stationId?: string;
  prior?: string;
  windowS?: number;
  barometerAltitudeM?: number;
  settleS: number;
  since?: string;
  state?: string;
  once?: boolean;
  timeout: number;
}

/** A file whose last observation is younger than this is still being logged, however long the receiver pauses. */
const LOGGING_S = 120;
const LONGEST_PAUSE_MS = 5000;

function journalFile(folder: string, url: string, { state, stationId }: WatchFlags): string {
  const home = process.env.XDG_STATE_HOME || join(homedir(), ".local", "state");
  return resolve(
    state ?? join(home, "raysonde", `watch-${sha256([folder, url, stationId].join("\n")).slice(0, 16)}.jsonl`),
  );
}

const isBeingLogged = ({ span }: Found): boolean =>
  span !== undefined && Math.abs(Date.now() / 1000 - span.untilUnixS) < LOGGING_S;

/** Tells of a trouble once, however many scans meet it. */
function tolerance(): <T>(subject: string, act: () => T) => T | undefined {
  const told = new Map<string, string>();
  return (subject, act) => {
    try {
      const value = act();
      told.delete(subject);
      return value;
    } catch (error) {
      const { message } = error as Error;
      if (told.get(subject) !== message) complain(`${message} Trying again.`);
      told.set(subject, message);
      return undefined;
    }
  };
}

async function watch(path: string, flags: WatchFlags): Promise<number> {
  const { stationId, prior, windowS, positionM, systems, barometerAltitudeM, settleS, once } = flags;
  const root = attempt("read", path, () => realpathSync(path));
  if (!statSync(root).isDirectory()) throw new InputError(`${path} is not a folder.`);
  const sinceMs = flags.since === undefined ? Number.NEGATIVE_INFINITY : Date.parse(flags.since);
  if (Number.isNaN(sinceMs)) throw new InputError("--since must be a date or a time, as in 2026-06-01T12:00Z.");
  const client = new ServiceClient(flags.url, once ? flags.timeout : Number.POSITIVE_INFINITY, (reason) =>
    complain(`The service is not ready (${reason}). Trying again; nothing is lost.`),
  );
  const record = journalFile(root, client.url, flags);
  const journal = new Journal(record, existsSync);
  const sender = new Sender(
    client,
    journal,
    stationId,
    given({ prior, windowS, positionM, systems, barometerAltitudeM }),
  );
  const folder = new Folder(root, 1000 * settleS);
  const tolerating = tolerance();
  const isWanted = (version: Version) =>
    version.path !== record && version.changedMs >= sinceMs && !journal.has(version);
  console.log(oneLine(`Watching ${root}. The record of sent files is ${record}.`));

  let examined = new Map<string, Found>();
  function examineNew(version: Version): Found[] {
    const known = examined.get(version.path);
    if (known && isSameVersion(version, known)) return [known];
    const outcome = tolerating(version.path, () => ({ found: examine(version) }));
    if (outcome && !outcome.found && journal.passOver(version)) {
      complain(`${namesOf([version])} is no RINEX, weather or product file, and is not sent.`);
    }
    return outcome?.found ? [outcome.found] : [];
  }

  for (let waitedS = 0; ; ) {
    const scan = tolerating(root, () => folder.scan(isWanted));
    const found = scan?.quiet.flatMap(examineNew) ?? [];
    examined = new Map(found.map((file) => [file.path, file]));
    const finished = found.filter((file) => !isBeingLogged(file));
    const isNamed = await sender.setUp(found);
    for (const piece of piecesOf(isNamed ? finished : finished.filter(isProduct))) await sender.send(piece);
    if (once && (!scan?.changing.length || waitedS > settleS)) return scan && !sender.refusedCount ? 0 : EXIT.refused;
    const pauseMs = Math.min(250 * settleS, LONGEST_PAUSE_MS);
    await sleep(pauseMs);
    waitedS += pauseMs / 1000;
  }
}

/** Runs until it is stopped, or with `once` until all that is finished has been sent. Gives the exit code. */
export async function watchFolder(path: string, flags: WatchFlags): Promise<number> {
  // It may stop at any point: a post that was under way is found again by its key.
  stopRequested().then(() => process.exit(flags.once ? EXIT.tryLater : 0));
  try {
    return await watch(path, flags);
  } catch (error) {
    if (error instanceof OutOfTime) process.exitCode = EXIT.tryLater;
    throw error;
  }
}
