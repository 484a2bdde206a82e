local function releasePrior(id)
  if tonumber(call('HGET', key('prior', id), 'holders') or 0) > 1 then
    return call('HINCRBY', key('prior', id), 'holders', -1)
  end
  call('UNLINK', key('prior', id), key('prior-data', id), key('prior-season', id))
end

-- Of two priors for one name, the one accepted later stays.
local function storePrior(job, prior)
  local old = call('HGET', key('priors', job.owner), job.builds)
  if old and tonumber(call('HGET', key('prior', old), 'position')) > tonumber(job.position) then return end
  putFields(key('prior', job.id),
    {summary = prior.summary, holders = 1, position = job.position, updatedMs = job.finishedMs})
  putBytes(key('prior-data', job.id), prior.data)
  call('HSET', key('priors', job.owner), job.builds, job.id)
  call('ZADD', key('prior-names', job.owner), 0, job.builds)
  if old then releasePrior(old) end
end
