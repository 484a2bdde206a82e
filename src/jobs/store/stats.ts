import type { Redis } from "ioredis";
import { problemName } from "../problems.js";
import { type Memory, readMemory } from "../redis/capacity.js";
import { keyOf } from "../redis/connection.js";
import { LANES, type Lane } from "../settings.js";
import type { Outcome } from "./outcome.js";
import type { JobRecord } from "./record.js";
import { script } from "./script.js";

/** Counters by `figure|kind|label`. They live in Redis, so that any API can report on all the workers. */
export type Tally = Record<string, number>;

export const DURATION_BOUNDS_S = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 15, 60, 300, 1800];

/** A worker counts as alive for this long after its last heartbeat. */
const HEARTBEAT_LIFE_MS = 6000;

export function tallyOf({ kind }: JobRecord, outcome: Outcome, runS?: number): Tally {
  const tally: Tally = { [`finished|${kind}|${outcome.status}`]: 1 };
  if (outcome.status === "failed") tally[`failures|${kind}|${problemName(outcome.error)}`] = 1;
  if (outcome.status === "successful") {
    for (const [grade, count] of Object.entries(outcome.grades)) tally[`grades|${kind}|${grade}`] = count;
  }
  if (runS !== undefined) {
    tally[`runs|${kind}|${DURATION_BOUNDS_S.find((bound) => runS <= bound) ?? "+Inf"}`] = 1;
    tally[`runSeconds|${kind}`] = runS;
  }
  return tally;
}

const heartbeatScript = script<null>("heartbeat");
const laneScript = script<number[]>("lane");

/** Says that a worker serves these lanes, or that it no longer does. */
export const heartbeat = (redis: Redis, workerId: string, lanes: Lane[], alive: boolean): Promise<null> =>
  heartbeatScript(redis, { workerId, lanes, lifeMs: alive ? HEARTBEAT_LIFE_MS : 0 });

export interface LaneState {
  lane: Lane;
  /** Jobs accepted or running. */
  depth: number;
  oldestAgeS: number;
  workerCount: number;
}

export async function laneState(redis: Redis, lane: Lane): Promise<LaneState> {
  const [depth, ageUs, workerCount] = await laneScript(redis, { lane });
  return { lane, depth, oldestAgeS: ageUs / 1e6, workerCount };
}

export interface Stats {
  lanes: LaneState[];
  tally: Tally;
  memory?: Memory;
  /** Of uploads and unfinished jobs. */
  pendingBytes: number;
  quietStationCount: number;
}

export async function readStats(redis: Redis): Promise<Stats> {
  const [lanes, counters, memory, pending, quietStationCount] = await Promise.all([
    Promise.all(LANES.map((lane) => laneState(redis, lane))),
    redis.hgetall(keyOf("stats")),
    readMemory(redis),
    redis.hget(keyOf("pending"), "total"),
    redis.zcount(keyOf("stations-quiet"), 0, Date.now()),
  ]);
  const tally = Object.fromEntries(Object.entries(counters).map(([name, value]) => [name, Number(value)]));
  return { lanes, tally, memory, pendingBytes: Number(pending), quietStationCount };
}
