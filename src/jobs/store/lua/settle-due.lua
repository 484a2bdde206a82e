--[[
Notes that a due station has its job, unless more products have come since.
  member, position
]]
if tonumber(call('ZSCORE', key('stations-due'), input.member) or 0) == tonumber(input.position) then
  call('ZREM', key('stations-due'), input.member)
end
