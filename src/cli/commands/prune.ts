import { type Command, InvalidArgumentError } from "commander";

const MS_PER_UNIT: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

function ageMs(text: string): number {
  const [, count, unit] = /^(\d+(?:\.\d+)?) ?([smhdw]?)$/.exec(text) ?? [];
  if (!count) throw new InvalidArgumentError("Expected days, or a number with s, m, h, d or w, as in 36h.");
  return Math.round(Number(count) * MS_PER_UNIT[unit || "d"]);
}

interface Flags {
  olderThan?: number;
  owner?: string;
  station?: string;
  dryRun?: boolean;
}

export function register(program: Command): void {
  program
    .command("prune")
    .description("free room in Redis: remove finished jobs and stations' profiles that meet every condition given")
    .option("--older-than <age>", "finished longer ago than this, as in 7d or 36h; 0 for any age", ageMs)
    .option("--owner <name>", "of this owner; without keys everything is owned by local")
    .option("--station <id>", "of this station")
    .option("--dry-run", "count them, and remove nothing")
    .addHelpText(
      "after",
      `
It works on the Redis at REDIS_URL, or else on the one in RAYSONDE_DATA_DIR, whether or not the service runs.
Unfinished jobs, priors, products and what a station carries forward are left alone.

Example:
  raysonde prune --older-than 7d --dry-run`,
    )
    .action(async ({ olderThan: olderThanMs, owner, station: stationId, dryRun }: Flags) => {
      if (olderThanMs === undefined && owner === undefined && stationId === undefined) {
        throw new Error("Give --older-than, --owner or --station. To remove all that has finished: --older-than 0.");
      }
      const { pruneService } = await import("../service/prune.js");
      console.log(await pruneService({ olderThanMs, owner, stationId, dryRun }));
    });
}
