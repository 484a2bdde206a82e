--[[
Looks at some of the finished jobs and windows, and removes those that match.
  cursor                        of ZSCAN
  owner, stationId, olderThanMs  each if it is asked for
  dryRun
Gives the next cursor, then for each match its id, its kind, and the bytes that it takes.
]]
--@include parts/entries
local cursor, members = unpack(call('ZSCAN', key('expiry'), input.cursor, 'COUNT', 200))
local newestMs, found = nowMs() - (input.olderThanMs or 0), {}
for i = 1, #members, 2 do
  local id = members[i]
  local entry = recordOf(id)
  if entry.id and tonumber(entry.finishedMs) <= newestMs
    and entry.owner == (input.owner or entry.owner) and entry.stationId == (input.stationId or entry.stationId) then
    table.insert(found, {id, entry.revision and 'window' or 'job', call('STRLEN', key('result', id))})
    if not input.dryRun then removeFinished(id) end
  end
end
return {cursor, found}
