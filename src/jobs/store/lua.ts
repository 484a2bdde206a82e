import { createHash } from "node:crypto";
import type { Redis } from "ioredis";
import { PREFIX } from "../redis/connection.js";

/*
 * The keys, after the prefix. BullMQ only hands out ids; what a job is and how it ended is here.
 *
 *   job:ID                     hash: the record (record.ts)
 *   input:ID, result:ID        bytes: the input until the job ends (input.ts), then its gzipped JSON result
 *   open:LANE                  unfinished jobs by position
 *   accepted:OWNER[:STATION]   jobs by position of acceptance
 *   finished:OWNER[:STATION]   jobs by position of finishing
 *   latest:OWNER:STATION       jobs by the time of their last usable profile
 *   expiry                     finished jobs by the time of removal
 *   key:OWNER:HASH             the job of an idempotency key, or the fingerprint of a batch
 *   priors:OWNER               hash: name to the id of the job that built the prior
 *   prior:ID                   hash: a prior, kept while its name or an unfinished job holds it
 *   position, stats, workers:LANE
 */
const HELPERS = `
local call = redis.call
local function key(...) return '${PREFIX}' .. table.concat({...}, ':') end
local function digits(number) return string.format('%.0f', number) end

local function nowUs()
  local time = call('TIME')
  return time[1] * 1e6 + time[2]
end
local function nowMs() return math.floor(nowUs() / 1000) end

-- Strictly rising. It follows the clock, so it stays ahead of every cursor even if Redis loses its last writes.
local function nextPosition()
  local position = digits(math.max(nowUs(), (call('GET', key('position')) or 0) + 1))
  call('SET', key('position'), position)
  return position
end

local function toTable(list, first)
  local fields = {}
  for i = first, #list, 2 do fields[list[i]] = list[i + 1] end
  return fields
end
local function fieldsOf(id) return call('HGETALL', key('job', id)) end
local function isOpen(status) return status == 'accepted' or status == 'running' end

local function releasePrior(id)
  if call('HINCRBY', key('prior', id), 'holders', -1) <= 0 then call('UNLINK', key('prior', id)) end
end
`;

export type Argument = string | number | Buffer;
export type Reply = Buffer | number | null | Reply[];

/** A Lua script, which Redis runs as one step, as a function. Its text replies come as bytes. */
export function script<T extends Reply>(body: string): (redis: Redis, ...args: Argument[]) => Promise<T> {
  const lua = HELPERS + body;
  const name = `raysonde${createHash("sha1").update(lua).digest("hex")}`;
  return (redis, ...args) => {
    if (!(name in redis)) redis.defineCommand(name, { lua, numberOfKeys: 0 });
    return (redis as unknown as Record<string, (...args: Argument[]) => Promise<T>>)[`${name}Buffer`](...args);
  };
}
