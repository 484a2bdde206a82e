import { createHash, randomUUID } from "node:crypto";
import { mkdir, readdir, readFile, rename, rm, stat, utimes, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { MS_PER_DAY } from "../earth/constants.js";

const UNUSED_MS = 30 * MS_PER_DAY;

/**
 * Fetched files by name, and marks of what could not be fetched. Any number of processes may share it. A file's
 * modification time is when it was fetched, and its access time when it was last used.
 */
export class Cache {
  private readonly folder: string;

  /** It deletes what has long been unused, so it keeps to a subfolder of its own. */
  constructor(parent: string) {
    this.folder = join(parent, "igs-downloads");
  }

  async read(name: string): Promise<{ bytes: Buffer; fetchedMs: number } | undefined> {
    const path = join(this.folder, name);
    try {
      const [{ mtime }, bytes] = await Promise.all([stat(path), readFile(path)]);
      await utimes(path, new Date(), mtime).catch(() => {}); // it may be another user's
      return { bytes, fetchedMs: mtime.getTime() };
    } catch {
      return undefined;
    }
  }

  async write(name: string, bytes: Uint8Array | string): Promise<void> {
    const partial = join(this.folder, `${randomUUID()}.part`);
    await mkdir(this.folder, { recursive: true });
    try {
      await writeFile(partial, bytes, { flush: true });
      await rename(partial, join(this.folder, name));
    } finally {
      await rm(partial, { force: true });
    }
  }

  /** Notes something about an address, for others to find. Without the note they only ask again. */
  mark(url: string, note: string): Promise<void> {
    return this.write(markName(url), note).catch(() => {});
  }

  async markOf(url: string, withinMs: number): Promise<string | undefined> {
    const mark = await this.read(markName(url));
    return mark && Date.now() - mark.fetchedMs < withinMs ? String(mark.bytes) : undefined;
  }

  async prune(): Promise<void> {
    for (const name of await readdir(this.folder)) {
      const stats = await stat(join(this.folder, name)).catch(() => undefined);
      const keptMs = name.startsWith(".") ? MS_PER_DAY : UNUSED_MS;
      if (stats?.isFile() && Date.now() - stats.atimeMs > keptMs) await rm(join(this.folder, name), { force: true });
    }
  }
}

const markName = (url: string): string => `.${createHash("sha256").update(url).digest("hex").slice(0, 32)}`;
