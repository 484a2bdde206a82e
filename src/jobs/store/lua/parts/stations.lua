--@include parts/holds
--@include parts/entries

local function stationRevision(owner, id) return call('HGET', key('station', owner, id), 'revision') or '0' end

-- A position, so that a station that was deleted and made again never has a revision twice.
local function reviseStation(owner, id)
  call('HSET', key('station', owner, id), 'revision', nextPosition())
  call('HSETNX', key('station', owner, id), 'createdMs', digits(nowMs()))
  call('ZADD', key('stations', owner), 0, id)
end

local function windowId(job, timeMs) return 'window:' .. job.owner .. ':' .. digits(timeMs) .. ':' .. job.stationId end

-- A window takes the place of the stored one, and joins the end of the list of profiles.
local function storeWindow(job, window, expiresMs)
  local entry = window.fields
  entry.id = windowId(job, entry.firstMs)
  local old = recordOf(entry.id)
  removeFinished(entry.id)
  entry.owner, entry.stationId, entry.kind, entry.jobId = job.owner, job.stationId, job.kind, job.id
  entry.createdMs, entry.finishedMs, entry.expiresMs = old.createdMs or job.finishedMs, job.finishedMs, expiresMs
  entry.position = nextPosition()
  entry.finishedPosition = entry.position
  putFields(key('job', entry.id), entry)
  putBytes(key('result', entry.id), window.result)
  listFinished(entry)
end

local function storeStation(job, change, expiresMs)
  local owner, id = job.owner, job.stationId
  local member = owner .. ' ' .. id
  reviseStation(owner, id)
  putFields(key('station', owner, id), {summary = change.summary, files = change.files})
  putBytes(key('station-state', owner, id), change.state)
  holdOnly('station:' .. owner .. ':' .. id, change.pieces)
  for _, timeMs in ipairs(change.removedMs) do removeFinished(windowId(job, timeMs)) end
  for _, window in ipairs(change.windows) do storeWindow(job, window, expiresMs) end
  if change.quietAtMs then call('ZADD', key('stations-quiet'), change.quietAtMs, member) end

  call('ZREM', key('stations-awaiting', owner), id)
  if not change.awaitsProductsFromMs then return end
  -- Products that came while the job ran may be the ones that it awaits.
  if tonumber(call('HGET', key('products-changed'), owner) or 0) >= tonumber(job.startedMs) then
    call('ZADD', key('stations-due'), nextPosition(), member)
  else
    call('ZADD', key('stations-awaiting', owner), change.awaitsProductsFromMs, id)
  end
end
