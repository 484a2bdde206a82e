import { setTimeout as sleep } from "node:timers/promises";
import { VERSION } from "../version.js";

/** The open archive of the BKG, Germany's agency for cartography and geodesy. */
export const DEFAULT_MIRROR_URL = "https://igs.bkg.bund.de/root_ftp/IGS";

/** The largest product, the antennas, has some tens of megabytes. */
const MOST_BYTES = 256 * 2 ** 20;
const SILENCE_MS = 30_000;
const PAUSES_MS = [500, 2000];
/** Object stores answer 403 for a file that they lack. */
const ABSENT = [403, 404, 410];

/** The address of a mirror's root, without its last slash. */
export function checkMirrorUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.search && !url.hash)
    return url.href.replace(/\/+$/, "");
  throw new Error(`The mirror must be an http or https address with no login, like ${DEFAULT_MIRROR_URL}.`);
}

/** An answer that a second try would not change. */
class Hopeless extends Error {}

async function fetchOnce(url: string, signal: AbortSignal | undefined): Promise<Buffer | undefined> {
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(new Error(`no answer for ${SILENCE_MS / 1000} s`)), SILENCE_MS);
  try {
    const { ok, status, body } = await fetch(url, {
      headers: { "user-agent": `Raysonde/${VERSION}` },
      signal: signal ? AbortSignal.any([signal, silence.signal]) : silence.signal,
    });
    if (ABSENT.includes(status)) return undefined;
    if (!ok) throw new (status >= 500 || status === 408 || status === 429 ? Error : Hopeless)(`HTTP ${status}`);
    const pieces: Uint8Array[] = [];
    let size = 0;
    for await (const piece of body ?? []) {
      timer.refresh();
      pieces.push(piece);
      size += piece.length;
      if (size > MOST_BYTES) throw new Hopeless(`it is over ${MOST_BYTES} bytes`);
    }
    return Buffer.concat(pieces);
  } finally {
    clearTimeout(timer);
    silence.abort(); // frees the connection of a body that was not read
  }
}

/** A file's bytes, or undefined if the mirror lacks it. Throws the cause if three tries bring no answer. */
export async function fetchFile(url: string, signal?: AbortSignal): Promise<Buffer | undefined> {
  for (let tries = 0; ; tries++) {
    try {
      return await fetchOnce(url, signal);
    } catch (error) {
      signal?.throwIfAborted();
      const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
      if (error instanceof Hopeless || tries === PAUSES_MS.length)
        throw new Error(cause?.message || cause?.code || message);
      await sleep(PAUSES_MS[tries], undefined, { signal });
    }
  }
}
