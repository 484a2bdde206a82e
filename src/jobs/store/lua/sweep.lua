--[[
Removes some of the jobs, windows and products whose time has passed, and the uploads of an API that has died.
  step  the most of each sort
Gives 1 if there may be more.
]]
--@include parts/holds
--@include parts/entries
--@include parts/products
local more = 0
local function overdue(index, most)
  local members = call('ZRANGEBYSCORE', key(index), 0, digits(nowMs()), 'LIMIT', 0, most)
  if #members == most then more = 1 end
  return ipairs(members)
end

for _, id in overdue('expiry', input.step) do removeFinished(id) end
-- These may have a thousand pieces each.
for _, member in overdue('product-expiry', 10) do removeProduct(string.match(member, '(%S+) (.*)')) end
for _, id in overdue('uploads', 10) do
  call('ZREM', key('uploads'), id)
  release(id)
end
return more
