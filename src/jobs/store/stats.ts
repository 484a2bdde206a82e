import type { Redis } from "ioredis";
import { problemName } from "../problems.js";
import { PREFIX } from "../redis/connection.js";
import { LANES, type Lane } from "../settings.js";
import { script } from "./lua.js";
import type { JobRecord, Outcome } from "./record.js";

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

const heartbeatScript = script<null>(`
local now = nowMs()
for i = 3, #ARGV do
  call('ZREMRANGEBYSCORE', key('workers', ARGV[i]), 0, digits(now))
  call('ZADD', key('workers', ARGV[i]), digits(now + ARGV[2]), ARGV[1])
end`);

const laneScript = script<number[]>(`
local open = key('open', ARGV[1])
local oldest = call('ZRANGE', open, 0, 0, 'WITHSCORES')[2]
local workers = call('ZCOUNT', key('workers', ARGV[1]), '(' .. digits(nowMs()), '+inf')
return {call('ZCARD', open), oldest and math.max(0, nowUs() - oldest) or 0, workers}`);

/** Says that a worker serves these lanes, or that it no longer does. */
export const heartbeat = (redis: Redis, workerId: string, lanes: Lane[], alive: boolean): Promise<null> =>
  heartbeatScript(redis, workerId, alive ? HEARTBEAT_LIFE_MS : 0, ...lanes);

export interface LaneState {
  lane: Lane;
  /** Jobs accepted or running. */
  depth: number;
  oldestAgeS: number;
  workerCount: number;
}

export async function laneState(redis: Redis, lane: Lane): Promise<LaneState> {
  const [depth, ageUs, workerCount] = await laneScript(redis, lane);
  return { lane, depth, oldestAgeS: ageUs / 1e6, workerCount };
}

export interface Stats {
  lanes: LaneState[];
  tally: Tally;
}

export async function readStats(redis: Redis): Promise<Stats> {
  const lanes = await Promise.all(LANES.map((lane) => laneState(redis, lane)));
  const counters = Object.entries(await redis.hgetall(`${PREFIX}stats`));
  return { lanes, tally: Object.fromEntries(counters.map(([name, value]) => [name, Number(value)])) };
}
