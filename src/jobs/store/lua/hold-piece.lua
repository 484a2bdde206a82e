--[[
Holds a piece of a file. Its bytes follow outside Lua, by a SET that succeeds only while the piece is held.
  holder     an upload, or an unfinished job
  hash, sizeBytes
  leaseMs    with the first piece of an upload: opens it
Gives 'present', 'wanted', 'lapsed', or the lack of room.
]]
--@include parts/holds
--@include parts/room
local holder, piece = input.holder, key('piece', input.hash)
local present = call('STRLEN', piece) > 0
local isJob = isOpen(call('HGET', key('job', holder), 'status'))
if not (isJob or input.leaseMs or call('ZSCORE', key('uploads'), holder)) then return 'lapsed' end
-- The room that is kept back is for accepted jobs.
local lack = not present and not isJob and lackOfRoom(input.sizeBytes, holder)
if lack then return lack end

if input.leaseMs then call('ZADD', key('uploads'), digits(nowMs() + input.leaseMs), holder) end
holdPiece(holder, input.hash)
if present then return 'present' end
call('SET', piece, '')
addPending(holder, input.sizeBytes)
return 'wanted'
