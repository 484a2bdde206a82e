--[[
The descriptions of an owner's products, by id.
  owner
  from, to  bounds on the id, as ZRANGEBYLEX takes them
  limit
]]
local found = call('ZRANGEBYLEX', key('product-ids', input.owner), input.from, input.to, 'LIMIT', 0, input.limit)
for i, id in ipairs(found) do found[i] = call('HGET', key('products', input.owner), id) end
return found
