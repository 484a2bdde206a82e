-- A piece of a file lives for as long as anything holds it.

local function holdPiece(holder, hash)
  if call('SADD', key('hold', holder), hash) == 1 then call('HINCRBY', key('holders'), hash, 1) end
end

local function dropPiece(hash)
  if tonumber(call('HGET', key('holders'), hash) or 0) > 1 then return call('HINCRBY', key('holders'), hash, -1) end
  call('HDEL', key('holders'), hash)
  call('UNLINK', key('piece', hash))
end

local function addPending(holder, sizeBytes)
  call('HINCRBY', key('pending'), holder, sizeBytes)
  call('HINCRBY', key('pending'), 'total', sizeBytes)
end

local function release(holder)
  local hashes, pendingBytes = call('SMEMBERS', key('hold', holder)), call('HGET', key('pending'), holder)
  call('UNLINK', key('hold', holder))
  for _, hash in ipairs(hashes) do dropPiece(hash) end
  if not pendingBytes then return end
  call('HDEL', key('pending'), holder)
  if call('HINCRBY', key('pending'), 'total', digits(0 - pendingBytes)) <= 0 then call('UNLINK', key('pending')) end
end

-- Makes a holder hold these pieces and no others.
local function holdOnly(holder, hashes)
  local before = call('SMEMBERS', key('hold', holder))
  call('UNLINK', key('hold', holder))
  for _, hash in ipairs(hashes) do holdPiece(holder, hash) end
  for _, hash in ipairs(before) do dropPiece(hash) end
end
