-- New work stops at this share of maxmemory: at the limit itself the workers could not take up what was accepted.
local FULL_SHARE = 0.9

-- Nothing if so many bytes fit. Else 'crowded' if they will once others' uploads and jobs have ended, or 'full'.
local function lackOfRoom(sizeBytes, holder)
  local info = redis.pcall('INFO', 'memory')
  if type(info) ~= 'string' then return nil end
  local limit = tonumber(string.match(info, '\nmaxmemory:(%d+)') or 0)
  local excess = string.match(info, 'used_memory:(%d+)') + sizeBytes - FULL_SHARE * limit
  if limit == 0 or excess < 0 then return nil end
  local total, own = unpack(call('HMGET', key('pending'), 'total', holder or ''))
  -- Half, since a job leaves a result in place of its input.
  return excess < ((total or 0) - (own or 0)) / 2 - 2 ^ 20 and 'crowded' or 'full'
end
