import type { Redis } from "ioredis";
import type { NamedPage } from "../../schemas/listing.js";
import { keyOf } from "../redis/connection.js";
import type { StoredFile } from "./files.js";
import { nameRange, pageByName } from "./paging.js";
import { type Entry, readRecord } from "./record.js";
import { script } from "./script.js";

/** What a job finds of its station. All but the files are absent until they are first stored. */
export interface StationMemory {
  settings?: unknown;
  summary?: unknown;
  state?: Buffer;
  files: StoredFile[];
}

export interface StationRecord {
  id: string;
  settings?: unknown;
  /** What its last job left for the lists. */
  summary?: unknown;
  createdMs: number;
  stateBytes: number;
}

export interface WindowQuery {
  /** Bounds on a window's middle; the second is not included. */
  fromMs?: number;
  toMs?: number;
  newest?: boolean;
  limit: number;
}

type Text = Buffer | null;

const putScript = script<null>("put-station");
const deleteScript = script<Buffer>("delete-station");
const listScript = script<[Buffer, Text, Text, Buffer, number][]>("list-stations");
const windowsScript = script<Buffer[][]>("list-windows");
const settleScript = script<null>("settle-due");

const parsed = (json: Text | string) => (json ? JSON.parse(String(json)) : undefined);

export async function readStation(redis: Redis, owner: string, id: string): Promise<[revision: string, StationMemory]> {
  // The revision is read first: whatever changes after it makes the job run again.
  const [[revision, settings, summary, files], state] = await Promise.all([
    redis.hmget(keyOf("station", owner, id), "revision", "settings", "summary", "files"),
    redis.getBuffer(keyOf("station-state", owner, id)),
  ]);
  const memory = { settings: parsed(settings), summary: parsed(summary), files: parsed(files) ?? [] };
  return [revision ?? "0", { ...memory, state: state ?? undefined }];
}

export const putStation = (
  redis: Redis,
  owner: string,
  id: string,
  settings: unknown,
  quietAtMs: number,
): Promise<null> => putScript(redis, { owner, id, settings: JSON.stringify(settings), quietAtMs });

/** With its state and windows. Says whether there was one. */
export async function deleteStation(redis: Redis, owner: string, id: string): Promise<boolean> {
  for (;;) {
    const verdict = String(await deleteScript(redis, { owner, id, step: 200 }));
    if (verdict !== "more") return verdict === "deleted";
  }
}

async function stationsIn(redis: Redis, owner: string, range: object): Promise<StationRecord[]> {
  return (await listScript(redis, { owner, ...range })).map(([id, settings, summary, createdMs, stateBytes]) => ({
    id: String(id),
    settings: parsed(settings),
    summary: parsed(summary),
    createdMs: Number(String(createdMs)),
    stateBytes,
  }));
}

export const getStation = async (redis: Redis, owner: string, id: string): Promise<StationRecord | undefined> =>
  (await stationsIn(redis, owner, { from: `[${id}`, to: `[${id}`, limit: 1 }))[0];

export const listStations = async (
  redis: Redis,
  owner: string,
  limit: number,
  cursor?: string,
): Promise<NamedPage<StationRecord>> =>
  pageByName(await stationsIn(redis, owner, nameRange(limit, cursor)), limit, ({ id }) => id);

export async function listWindows(
  redis: Redis,
  owner: string,
  stationId: string,
  query: WindowQuery,
): Promise<Entry[]> {
  const { fromMs, toMs, newest, limit } = query;
  const range = { from: String(fromMs ?? "-inf"), to: toMs === undefined ? "+inf" : `(${toMs}` };
  return (await windowsScript(redis, { owner, stationId, ...range, newest, limit })).map(readRecord);
}

interface DueStation {
  owner: string;
  stationId: string;
  /** Tells one arrival of products from the next. */
  position: string;
}

/** Stations for which products have come that they awaited. */
export async function dueStations(redis: Redis, count: number): Promise<DueStation[]> {
  const members = await redis.zrange(keyOf("stations-due"), 0, String(count - 1));
  const positions = members.length ? await redis.zmscore(keyOf("stations-due"), ...members) : [];
  return members.flatMap((member, i) => {
    const at = member.indexOf(" ");
    const position = positions[i];
    return position ? { owner: member.slice(0, at), stationId: member.slice(at + 1), position } : [];
  });
}

export const settleDue = (redis: Redis, { owner, stationId, position }: DueStation): Promise<null> =>
  settleScript(redis, { member: `${owner} ${stationId}`, position });
