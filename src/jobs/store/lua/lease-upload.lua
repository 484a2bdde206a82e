--[[
Keeps an upload's pieces for longer, or lets them go. It does nothing to an upload that has become a job.
  id
  leaseMs  0 lets them go
]]
--@include parts/holds
if input.leaseMs > 0 then return call('ZADD', key('uploads'), 'XX', digits(nowMs() + input.leaseMs), input.id) end
if call('ZREM', key('uploads'), input.id) == 1 then release(input.id) end
