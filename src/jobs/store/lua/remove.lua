--[[
Removes a finished job with its result, its index entries and its idempotency key.
  id
]]
--@include parts/entries
removeFinished(input.id)
