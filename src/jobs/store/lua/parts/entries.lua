-- What has finished: jobs and stations' windows. Both are listed, and expire, alike.

local function listFinished(entry)
  local id, owner, station, position = entry.id, entry.owner, entry.stationId, entry.finishedPosition
  call('ZADD', key('expiry'), entry.expiresMs, id)
  call('ZADD', key('finished', owner), position, id)
  if not station then return end
  call('ZADD', key('finished', owner, station), position, id)
  if entry.usableMs then call('ZADD', key('latest', owner, station), entry.usableMs, entry.position .. ' ' .. id) end
  if entry.revision then call('ZADD', key('windows', owner, station), entry.firstMs, id) end
end

local function removeFinished(id)
  local entry = recordOf(id)
  call('ZREM', key('expiry'), id)
  if not entry.id then return end
  local owner, station = entry.owner, entry.stationId
  call('UNLINK', key('job', id), key('result', id))
  if entry.idempotencyKey then call('UNLINK', entry.idempotencyKey) end
  for _, list in ipairs({'accepted', 'finished'}) do call('ZREM', key(list, owner), id) end
  if not station then return end
  for _, list in ipairs({'accepted', 'finished', 'windows'}) do call('ZREM', key(list, owner, station), id) end
  call('ZREM', key('latest', owner, station), entry.position .. ' ' .. id)
end
