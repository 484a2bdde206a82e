--[[
Opens every script. `input` is the script's named inputs; `--@include NAME` adds another file of this folder.

The keys, after the prefix. BullMQ only hands out ids; what a job is and how it ended is here.

  job:ID                      hash: the record of a job, or of a station's window (record.ts)
  input:ID, files:ID          until the job ends: its request, and the list of its files (input.ts)
  result:ID                   gzipped JSON
  open:LANE[:OWNER]           unfinished jobs by position
  in-order:OWNER:STATION      the unfinished jobs of a station that run one after another
  turns:LANE                  hash: each owner's last turn, and at ":now" the one being served
  accepted:OWNER[:STATION]    jobs by position of acceptance
  finished:OWNER[:STATION]    jobs and windows by position of finishing
  latest:OWNER:STATION        jobs and windows by the time of their last usable profile
  windows:OWNER:STATION       a station's windows by time
  expiry                      finished jobs and windows by the time of removal
  key:OWNER:HASH              the job of an idempotency key, or the fingerprint of a batch
  piece:HASH                  a piece of a file, under the SHA-256 of its bytes
  hold:HOLDER, holders        set: the pieces that a job, product or station needs; hash: how many need each
  uploads                     holders that are not jobs yet, by the time at which they lapse
  pending                     hash: the bytes that each upload and unfinished job added, and at "total" their sum
  staged:TOKEN                a large value on its way into a script
  priors:OWNER                hash: name to the id of the job that built the prior; prior-names:OWNER sorts them
  prior:ID, prior-data:ID     a prior's summary and contents, kept while its name or an unfinished job holds it
  prior-season:ID             the statistics last computed from it (run/priors.ts)
  products:OWNER              hash: id to description; product-ids:OWNER sorts them, and so by the end of their span
  product-expiry              "OWNER ID" by the time of removal
  products-changed            hash: when each owner last stored a product
  station:OWNER:ID            hash: revision, settings, summary and files; station-state:OWNER:ID is its state
  stations:OWNER              their ids; stations-quiet has "OWNER ID" by the time at which each counts as quiet
  stations-awaiting:OWNER     by the time from which they await products; stations-due has those whose products came
  position, stats, workers:LANE
]]
local call = redis.call
local input = cjson.decode(ARGV[1])

for _, staged in ipairs(input.stagedKeys) do
  if call('EXISTS', staged) == 0 then return redis.error_reply('ERR A staged value was lost before it was used.') end
end

local function key(...) return input.prefix .. table.concat({...}, ':') end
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

-- Stores an input of bytes. A large one was sent ahead in pieces, and is only renamed.
local function putBytes(target, bytes)
  if bytes.argument then return call('SET', target, ARGV[bytes.argument]) end
  call('RENAME', bytes.staged, target)
  call('PERSIST', target)
end

local function putFields(target, fields)
  local list = {}
  for name, value in pairs(fields) do
    table.insert(list, name)
    table.insert(list, value)
  end
  call('HSET', target, unpack(list))
end

local function fieldsOf(id) return call('HGETALL', key('job', id)) end

local function recordOf(id)
  local list, record = fieldsOf(id), {}
  for i = 1, #list, 2 do record[list[i]] = list[i + 1] end
  return record
end

local function isOpen(status) return status == 'accepted' or status == 'running' end
