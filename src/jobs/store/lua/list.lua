--[[
A page of records.
  index        the key of the list
  position     to go on from, as text; newest says which way
  limit        of jobs; or, with profiles, of the profiles that the jobs and windows hold
  mostScanned
  lanes
  kind, status, fromMs, toMs, sinceUs   filters, each if it is asked for
Gives the records, the position reached, and 1 if there may be more.
]]
local position, floor = input.position, input.sinceUs or 0

if isOpen(input.status) then
  local oldestOpen = math.huge
  for _, lane in ipairs(input.lanes) do
    oldestOpen = math.min(oldestOpen, call('ZRANGE', key('open', lane), 0, 0, 'WITHSCORES')[2] or math.huge)
  end
  floor = math.max(floor, oldestOpen)
end

-- How many items an entry puts on the page.
local function weight(id)
  local kind, status, created, first, last, profiles, revision = unpack(call('HMGET', key('job', id),
    'kind', 'status', 'createdMs', 'firstMs', 'lastMs', 'profileCount', 'revision'))
  if not kind or kind ~= (input.kind or kind) or status ~= (input.status or status) then return 0 end
  if input.fromMs and tonumber(last or created) < input.fromMs then return 0 end
  if input.toMs and tonumber(first or created) >= input.toMs then return 0 end
  if input.profiles then return tonumber(profiles or 0) end
  return revision and 0 or 1
end

local function nextEntries()
  if input.newest then
    return call('ZREVRANGEBYSCORE', input.index, '(' .. position, digits(floor), 'WITHSCORES', 'LIMIT', 0, 250)
  end
  local from = digits(math.max(floor, position + 1))
  return call('ZRANGEBYSCORE', input.index, from, '+inf', 'WITHSCORES', 'LIMIT', 0, 250)
end

local records, count, scanned = {}, 0, 0
repeat
  local entries = nextEntries()
  for i = 1, #entries, 2 do
    if count >= input.limit or scanned == input.mostScanned then return {records, position, 1} end
    local added = weight(entries[i])
    if added > 0 then table.insert(records, fieldsOf(entries[i])) end
    count, scanned, position = count + added, scanned + 1, digits(entries[i + 1])
  end
until #entries == 0
return {records, position, 0}
