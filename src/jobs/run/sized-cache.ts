/** Drops what was least lately used to stay within a size. The newest entry stays, however large it is. */
export class SizedCache<Entry extends { sizeBytes: number }> {
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly mostBytes: number) {}

  get(key: string): Entry | undefined {
    return this.entries.get(key);
  }

  /** Stores an entry, or marks it as just used. */
  keep(key: string, entry: Entry): Entry {
    this.entries.delete(key);
    let totalBytes = entry.sizeBytes;
    for (const { sizeBytes } of this.entries.values()) totalBytes += sizeBytes;
    for (const [oldest, { sizeBytes }] of this.entries) {
      if (totalBytes <= this.mostBytes) break;
      this.entries.delete(oldest);
      totalBytes -= sizeBytes;
    }
    this.entries.set(key, entry);
    return entry;
  }
}
